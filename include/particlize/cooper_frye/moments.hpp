#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/angles/species_quadrature.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"

namespace particlize {

/// The moments of all species in a cell, in its rest frame and with upper indices.
struct Moments {
  FourTensor stress = FourTensor::Zero();               ///< T^{mu nu} in GeV/fm^3
  FourVector baryon_current = FourVector::Zero();       ///< J_B^mu in 1/fm^3
  FourVector strangeness_current = FourVector::Zero();  ///< 1/fm^3
  FourVector charge_current = FourVector::Zero();       ///< 1/fm^3
  FourVector particle_current = FourVector::Zero();     ///< of all hadrons, 1/fm^3
};

/// What hydrodynamics asks for: T^{mu nu} = diag(e, P + Pi, P + Pi, P + Pi) + pi and J_B = (nB, V).
inline Moments fluid_moments(const FluidState& state, const Coefficients& equilibrium) {
  Moments m;
  m.stress(0, 0) = equilibrium.e;
  m.baryon_current[0] = equilibrium.nB;
  m.strangeness_current[0] = equilibrium.nS;
  m.charge_current[0] = equilibrium.nQ;
  m.particle_current[0] = equilibrium.n;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      m.stress(i + 1, j + 1) = state.shear(i, j) + (i == j ? equilibrium.P + state.bulk : 0);
    m.baryon_current[i + 1] = state.diffusion[i];
  }
  return m;
}

/// The moments that a policy really returns, and whether its stand-in had to serve.
struct KineticMoments : Moments {
  CellReport report;
};

namespace detail {

/// Sums the moments of a local distribution over a gas, each kind of species once.
class GasQuadrature {
 public:
  GasQuadrature(const HadronList& list, const Distinctions& distinctions, int order)
      : kinds_(list, distinctions), charges_(kinds_.representatives.size()), quadrature_(order) {
    for (std::size_t i = 0; i < list.size(); ++i) {
      const Hadron& h = list[i];
      const std::size_t kind = kinds_.kind_of[i];
      charges_[kind].add(h.degeneracy, {1.0 * h.baryon, 1.0 * h.strangeness, 1.0 * h.charge, 1});
    }
  }

  template <class Local>
  Moments operator()(const Local& local, const FourVector* outflow) const {
    Moments m;
    for (std::size_t kind = 0; kind < charges_.size(); ++kind) {
      const Hadron& hadron = *kinds_.representatives[kind];
      add(m, charges_[kind], 1.0 / hadron.degeneracy * quadrature_(local.of(hadron), outflow));
    }
    return m;
  }

 private:
  static void add(Moments& m, const Array<4>& charges, const SpeciesMomentSums& sums) {
    for (int mu = 0, k = 4; mu < 4; ++mu) {
      m.baryon_current[mu] += charges[0] * sums[mu];
      m.strangeness_current[mu] += charges[1] * sums[mu];
      m.charge_current[mu] += charges[2] * sums[mu];
      m.particle_current[mu] += charges[3] * sums[mu];
      for (int nu = mu; nu < 4; ++nu) m.stress(nu, mu) = m.stress(mu, nu) += charges[3] * sums[k++];
    }
  }

  Kinds kinds_;
  std::vector<Array<4>> charges_;  // of each kind: the sums of g B, g S, g Q and g
  SpeciesQuadrature quadrature_;
};

/// The orders of the rules, each with about 2 or 3 times the points of the last.
inline constexpr std::array<int, 12> quadrature_orders{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96};

/// The largest difference, of T^{mu nu} relative to e/3 and of the currents relative to n.
inline double difference(const Moments& a, const Moments& b) {
  double stress = 0;
  double current = 0;
  for (int mu = 0; mu < 4; ++mu) {
    for (int nu = 0; nu < 4; ++nu) stress = max(stress, std::abs(a.stress(mu, nu) - b.stress(mu, nu)));
    for (const auto member : {&Moments::baryon_current, &Moments::strangeness_current,
                              &Moments::charge_current, &Moments::particle_current}) {
      current = max(current, std::abs((a.*member)[mu] - (b.*member)[mu]));
    }
  }
  return max(3 * stress / std::abs(a.stress(0, 0)), current / std::abs(a.particle_current[0]));
}

}  // namespace detail

/// The T^{mu nu} and currents that a policy returns for one state, to Options::tolerance times e/3 and n. The
/// geometry only enters the test for breakdown. A skipped or dropped cell gives zero.
template <class Policy>
KineticMoments moments(const HadronGas& gas, const FluidState& state, const Options& options = {},
                       const Policy& policy = {}, Geometry geometry = Geometry::boost_invariant) {
  using Prepared = detail::PreparedSurface<typename detail::RequirePolicy<Policy>::Type>;
  Options alone = options;
  alone.team = &Team::alone();
  const Prepared prepared(gas, Surface(geometry, {Cell{{}, {}, FourVector(1, 0, 0, 0), state}}), alone,
                          policy);
  if (prepared.cells().empty()) return {{}, prepared.report()};
  Moments coarse;
  for (const int order : detail::quadrature_orders) {
    const detail::GasQuadrature quadrature(gas.hadrons(), prepared.distinctions(), order);
    const Moments fine =
        Prepared::visit(*prepared.cells()[0], [&](const auto& local) { return quadrature(local, nullptr); });
    if (detail::difference(fine, coarse) <= options.tolerance) return {fine, prepared.report()};
    coarse = fine;
  }
  throw ConvergenceError(detail::text("the moments did not reach the tolerance ", options.tolerance));
}

}  // namespace particlize
