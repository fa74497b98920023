#pragma once

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <optional>
#include <utility>

#include "particlize/thermal/bulk_matching.hpp"
#include "particlize/thermal/detail/gas/velocity_rule.hpp"

// Defines match_bulk() of thermal/bulk_matching.hpp, for the PTB model. PTB scales all momenta of a gas at mu
// = 0 by 1 + lambda and its densities by z, such that it keeps its energy density e and gets the pressure P +
// Pi. L20 and L21 are the energy density and the pressure at z = 1. Newton's method finds lambda, with both
// as sums over xi = p/m (velocity_rule.hpp). `coarse` gives about 1e-8 instead of 1e-10, in less time.
// See "Deformed models" in docs/physics.md.
namespace particlize::detail {

/// Solves e = z L20 and P + Pi = z L21 for s = (1 + lambda)^2. The factor z drops out of the ratio
/// 3 L21/(L20 - 3 L21), which is almost proportional to s.
PARTICLIZE_INLINE std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature,
                                                        const Coefficients& c, double bulk, bool coarse) {
  const double pressure = c.P + bulk;
  const double trace = c.e - 3 * pressure;
  if (!(pressure > 0 && trace > 0)) return std::nullopt;
  if (bulk == 0) return BulkScaling{0, 1};

  const auto rule = velocity_rule(gas, temperature, {}, coarse);
  double last_s = 0;
  double mass_term = 0;      // L20 - 3 L21
  double momentum_term = 0;  // 3 L21
  const auto mismatch_and_slope = [&](double s) {
    last_s = s;
    mass_term = momentum_term = 0;
    double fall = 0;  // -2 s times the slope of mass_term
    for (const VelocityNode& node : rule) {
      const double p2 = s * node.xi * node.xi;
      const double inverse_gamma2 = 1 / (1 + p2);
      const double weight = node.sums[mass_sum::energy] * std::sqrt(inverse_gamma2);
      mass_term += weight;
      momentum_term += weight * p2;
      fall += weight * p2 * inverse_gamma2;
    }
    const double ratio = momentum_term / mass_term * trace / (3 * pressure);
    return std::pair(ratio - 1, ratio * (1 + fall / momentum_term + fall / mass_term) / (2 * s));
  };
  // The iteration ends with a step below 2^(1 - bits), and the error is about the square of that.
  const int bits = coarse ? 14 : 22;
  constexpr std::uintmax_t most_steps = 100;
  std::uintmax_t steps = most_steps;
  const double guess = pressure / c.P * (c.e - 3 * c.P) / trace;
  const double s =
      boost::math::tools::newton_raphson_iterate(mismatch_and_slope, guess, 0.0, 1e6 * guess, bits, steps);
  if (steps >= most_steps)
    throw ConvergenceError(
        text("the PTB matching did not converge at T = ", temperature, " GeV, Pi/P = ", bulk / c.P));
  const double L20 = mass_term + momentum_term * (1 + (s - last_s) / (2 * last_s));  // after that last step
  return BulkScaling{std::sqrt(s) - 1, c.e / L20};
}

}  // namespace particlize::detail
