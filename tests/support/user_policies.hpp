#pragma once

#include <particlize.hpp>

// Policies as a user would write them, outside the library.
namespace support {

namespace pz = particlize;

/// Chapman-Enskog's shear term as a generic function, which the library cannot look into.
struct OwnShear {
  static auto prepare(const pz::LocalState& cell) {
    const pz::Matrix3 c = cell.shear / (2 * cell.coefficients.beta_pi * cell.temperature);
    return pz::LinearizedLocal(
        {cell.temperature, cell.alpha},
        [c](const pz::Hadron&, auto energy, const auto& p) { return dot(p, c * p) / energy; });
  }
};

/// Equilibrium with a weight on each strange quark, and another on the pi+.
struct Strangeness {
  double gamma = 0.8;
  double pion = 1;

  [[nodiscard]] auto prepare(const pz::LocalState& cell) const {
    return pz::DeformedLocal(pz::Deformation(), cell.temperature, cell.alpha, [*this](const pz::Hadron& h) {
      return h.pdg == 211 ? pion : std::pow(gamma, std::abs(h.strangeness));
    });
  }
};

/// Equilibrium in the momenta A^-1 p, with the equilibrium density.
struct FixedMatrix {
  pz::Matrix3 A = pz::isotropic(1);

  [[nodiscard]] pz::DeformedLocal<> prepare(const pz::LocalState& cell) const {
    return {pz::Deformation(A), cell.temperature, cell.alpha, 1 / A.determinant()};
  }
};

/// Uses neither shape. It is `height` times a Boltzmann distribution at 0.9 T, and claims to lie below one at
/// T.
struct OwnShape {
  struct Species {
    pz::Deformed bound;
    double height;

    template <class Real>
    Real operator()(const pz::Momentum<Real>& p) const {
      return height * bound.weight *
             pz::exp(bound.alpha - pz::on_shell_energy(bound.mass, p) / (0.9 * bound.temperature));
    }
    [[nodiscard]] pz::Envelope envelope() const { return {bound}; }
  };
  struct Local {
    pz::DeformedLocal<> bound;
    double height;
    [[nodiscard]] Species of(const pz::Hadron& hadron) const { return {bound.of(hadron), height}; }
  };

  double height = 0.9;
  [[nodiscard]] Local prepare(const pz::LocalState& cell) const {
    return {pz::Equilibrium::prepare(cell), height};
  }
};

}  // namespace support
