#pragma once

#include <cmath>

#include "particlize/cooper_frye/detail/fluxes/gas_quadrature.hpp"
#include "particlize/cooper_frye/moments.hpp"

// The body of moments(): the T^{mu nu} and the currents that a policy's distribution has in one cell, summed
// over the gas. They are integrated over all momenta by rules of rising order (GasQuadrature), until two in a
// row agree within the tolerance.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// The largest difference between two sets of moments. That of T^{mu nu} is relative to e/3, and that of the
/// currents to the density n of hadrons; e and n are those of `a`.
inline double relative_difference(const Moments& a, const Moments& b) {
  double stress = 0;
  double current = 0;
  for (int mu = 0; mu < 4; ++mu) {
    for (int nu = 0; nu < 4; ++nu) stress = max(stress, std::abs(a.stress(mu, nu) - b.stress(mu, nu)));
    for (const auto member : {&Moments::baryon_current, &Moments::strangeness_current,
                              &Moments::charge_current, &Moments::particle_current}) {
      current = max(current, std::abs((a.*member)[mu] - (b.*member)[mu]));
    }
  }
  if (stress == 0 && current == 0) return 0;
  return max(3 * stress / std::abs(a.stress(0, 0)), current / std::abs(a.particle_current[0]));
}

PARTICLIZE_INLINE KineticMoments converged_moments(const PreparedSurface& surface) {
  if (surface.cells.empty()) return {{}, surface.report};
  Moments coarse;  // the result of the order before; zero at first
  for (const int order : quadrature_orders) {
    const GasQuadrature quadrature(surface.gas.hadrons(), surface.distinctions, order);
    const Moments fine = quadrature(*surface.cells[0], surface.steps);
    if (relative_difference(fine, coarse) <= surface.options.tolerance) return {fine, surface.report};
    coarse = fine;
  }
  throw ConvergenceError(text("the moments did not reach the tolerance ", surface.options.tolerance));
}

}  // namespace particlize::detail
