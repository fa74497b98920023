#pragma once

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>

#include "particlize/thermal/integrals.hpp"

// Defines the anisotropic moment J_krqs of ThermalIntegrals (thermal/integrals.hpp), by direct quadrature in
// |p'| and cos theta'. With p = A p' and A = diag(alpha_perp, alpha_perp, alpha_L), it is
//     det A/(2q)!! Sum_n Integral d^3p'/(2 pi hbar c)^3 E^(k - r - 2q - 1) pz^r pT^(2q) E'^s f fbar,
// where f is thermal in the energy E' of p', and fbar = 1 - Theta f/g. The matching itself takes the faster
// route of anisotropic_moments.hpp. See "Misprints in the paper" in docs/physics.md.
namespace particlize {

PARTICLIZE_INLINE double ThermalIntegrals::J(int k, int r, int q, int s, double alpha_perp,
                                             double alpha_L) const {
  if (!(alpha_perp > 0 && alpha_L > 0 && std::isfinite(alpha_perp + alpha_L)))
    throw InputError(
        text("alpha_perp and alpha_L are ", alpha_perp, " and ", alpha_L, ", expected positive numbers"));
  if (r % 2 != 0) return 0;
  double total = 0;
  for (const detail::MassState& hadron : states_) {
    total += detail::thermal_integral(
        hadron, temperature_, alpha_.of(hadron), [&](double e, double p, double fbar) {
          const auto at_angle = [&](double c) {
            const double pz2 = detail::square(alpha_L * p * c);
            const double pt2 = detail::square(alpha_perp * p) * (1 - c * c);
            const double energy = std::sqrt(hadron.mass * hadron.mass + pz2 + pt2);
            return std::pow(energy, k - r - 2 * q - 1) * std::pow(pz2, r / 2) * std::pow(pt2, q);
          };
          using Rule = boost::math::quadrature::gauss_kronrod<double, 31>;
          return std::pow(e, s + 1) * fbar * Rule::integrate(at_angle, 0.0, 1.0, 20, 1e-12);
        });
  }
  return alpha_perp * alpha_perp * alpha_L * total / detail::double_factorial(2 * q);
}

}  // namespace particlize
