#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/distributions/chapman_enskog.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/local_state.hpp"
#include "particlize/distributions/momentum_form.hpp"
#include "particlize/thermal/max_entropy_matching.hpp"

namespace particlize {

/// The maximum-entropy distributions of all species in a cell.
class MaxEntropyLocal {
 public:
  /// f = g / (exp[E beta(v) - b alpha(v) - S alpha_S - Q alpha_Q] + Theta) for one species.
  struct Species {
    const MaxEntropyLocal* local;
    const Hadron* hadron;

    template <class Real>
    Real operator()(const Momentum<Real>& p) const {
      const Real exponent = local->form_(*hadron, on_shell_energy(hadron->mass, p), p);
      const Real boltzmann = exp(local->alpha_.of(*hadron) - exponent);
      return 1.0 * hadron->degeneracy * boltzmann / (1 + hadron->theta() * boltzmann);
    }

    [[nodiscard]] Envelope envelope() const {
      const double alpha =
          local->alpha_.of(*hadron) + std::abs(hadron->baryon) * local->form_.baryon_momentum.norm();
      return {{&local->bound_map_, hadron->mass, hadron->theta(), 0, 1.0 * hadron->degeneracy,
               local->bound_temperature_, alpha}};
    }
  };

  MaxEntropyLocal(const Multipliers& m, const LocalState& cell)
      : alpha_{m.alpha, cell.alpha.strangeness, cell.alpha.charge},
        form_{true, m.beta, m.beta_vector, m.beta_tensor, 0, -1.0 * m.alpha_vector} {
    find_bound(m, isotropic(cell.coefficients.P + cell.bulk) + cell.shear, cell.coefficients.e);
  }

  /// The distribution of one species. It refers to this object and to the hadron.
  [[nodiscard]] Species of(const Hadron& hadron) const& { return {this, &hadron}; }
  void of(const Hadron&) const&& = delete;

 private:
  /// A deformed exponent below E beta(v). First d.v >= -epsilon - (d.v)^2 / (4 epsilon) removes the vector,
  /// which leaves beta + s with s = v.C.v. Then (beta + s)^2 lies above its tangent at a typical s0.
  void find_bound(const Multipliers& m, const Matrix3& stress, double energy_density) {
    const double epsilon = 0.35 * m.beta_vector.norm();
    const double beta = m.beta - epsilon;
    Matrix3 C = m.beta_tensor;
    double typical = 0;  // the mean of s, weighted with the energy
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        if (epsilon > 0) C(i, j) -= m.beta_vector[i] * m.beta_vector[j] / (4 * epsilon);
        typical += C(i, j) * stress(i, j) / energy_density;
      }
    }
    const detail::PrincipalAxes axes(C);
    const double least_beta = detail::minimum_on_ball(m.beta, m.beta_vector, m.beta_tensor);
    if (beta + std::fmin(axes.least(), 0.0) < least_beta / 2) {  // an undeformed bound is better
      bound_temperature_ = 1 / least_beta;
      return;
    }
    const double s0 = std::min({typical, beta / 2, (beta + 3 * axes.least()) / 2});
    const auto scale = [&](int i) { return 1 / std::sqrt(1 + 2 * axes.values()[i] / (beta - s0)); };
    bound_temperature_ = 1 / std::sqrt(beta * beta - s0 * s0);
    bound_map_ = Deformation(axes.restore(diagonal_matrix(scale(0), scale(1), scale(2))));
  }

  Potentials alpha_;
  MomentumForm form_;
  double bound_temperature_ = 0;
  Deformation bound_map_;
};

/// The maximum-entropy distribution of Everett, Chattopadhyay and Heinz (arXiv:2101.01130): positive, and
/// exact in all 14 components of T^{mu nu} and J_B^mu.
struct MaxEntropy {
  static constexpr bool flavour_blind = true;
  using StandIn = ChapmanEnskog;

  static OrBreakdown<MaxEntropyLocal> prepare(const LocalState& cell) {
    if (!detail::stress_is_kinetic(cell, cell.coefficients)) return Breakdown{"a pressure is out of range"};
    // A spectrum at high pT feels the multipliers some 30 times more strongly than the moments do.
    const auto multipliers =
        detail::match_max_entropy(cell.gas, cell, cell.coefficients, max(cell.tolerance / 30, 1e-10));
    if (!multipliers) return Breakdown{"no multipliers give these moments"};
    return MaxEntropyLocal(*multipliers, cell);
  }
};

}  // namespace particlize
