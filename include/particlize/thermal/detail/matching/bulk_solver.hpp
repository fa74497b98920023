#pragma once

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/thermal/bulk_matching.hpp"
#include "particlize/thermal/detail/gas/velocity_rule.hpp"

// Defines match_bulk() of thermal/bulk_matching.hpp, for the PTB model. PTB scales all momenta of a gas at mu
// = 0 by 1 + lambda and its densities by z, such that it keeps its energy density e and gets the pressure P +
// Pi. L20 and L21 are the energy density and the pressure at z = 1. Newton's method finds lambda, with both
// as sums over xi = p/m (velocity_rule.hpp). `coarse` gives about 1e-8 instead of 1e-10, mostly from a table.
// See "Deformed models" in docs/physics.md.
namespace particlize::detail {

/// Solves e = z L20 and P + Pi = z L21 for s = (1 + lambda)^2. The factor z drops out of the ratio
/// 3 L21/(L20 - 3 L21), which is almost proportional to s.
/// `wanted_ratio` is the wanted value of that, and `guess` the s that would give it if it were. z comes out
/// over e.
inline BulkScaling solve_bulk(const std::vector<VelocityNode>& rule, double wanted_ratio, double guess,
                              int bits) {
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
    const double ratio = momentum_term / mass_term / wanted_ratio;
    return std::pair(ratio - 1, ratio * (1 + fall / momentum_term + fall / mass_term) / (2 * s));
  };
  // The iteration ends with a step below 2^(1 - bits), and the error is about the square of that.

  constexpr std::uintmax_t most_steps = 100;
  std::uintmax_t steps = most_steps;

  const double s =
      boost::math::tools::newton_raphson_iterate(mismatch_and_slope, guess, 0.0, 1e6 * guess, bits, steps);
  if (steps >= most_steps)
    throw ConvergenceError(
        text("the PTB matching did not converge at 3 (P + Pi)/(e - 3 P - 3 Pi) = ", wanted_ratio));
  const double L20 = mass_term + momentum_term * (1 + (s - last_s) / (2 * last_s));  // after that last step
  return {std::sqrt(s) - 1, 1 / L20};
}

/// The bits of that iteration for 1e-8 and for 1e-10.
inline constexpr int coarse_bulk_bits = 14, fine_bulk_bits = 22;

/// The table covers |ln guess| up to this, which is about -0.65 < Pi/P < 0.7. Its functions are analytic in
/// the strip |Im ln guess| < pi, so that 16 terms give 1e-10.
inline constexpr double bulk_table_range = 1.5;

/// The Chebyshev series in ln guess of lambda (0) or of z (1), at one temperature.
inline Array<16> bulk_series(const GasTables& gas, double temperature, std::size_t which) {
  const auto rule = velocity_rule(gas, temperature, {});
  const MomentRows sums = gas.equilibrium().sums<1>(temperature, {}).plain;
  const double in_equilibrium = 3 * sums[row::P] / (sums[row::e] - 3 * sums[row::P]);
  const Chebyshev<16>& chebyshev = Chebyshev<16>::rule();
  return chebyshev.series(Array<16>::generate([&](int j) {
    const double guess = std::exp(bulk_table_range * chebyshev.nodes[j]);
    const BulkScaling found = solve_bulk(rule, guess * in_equilibrium, guess, fine_bulk_bits);
    return which == 0 ? found.lambda : found.z * sums[row::e];
  }));
}

PARTICLIZE_INLINE std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature,
                                                        const Coefficients& c, double bulk, bool coarse) {
  const double pressure = c.P + bulk;
  const double trace = c.e - 3 * pressure;
  if (!(pressure > 0 && trace > 0)) return std::nullopt;
  if (bulk == 0) return BulkScaling{0, 1};
  const GasTables& tables = gas.tables();
  const double guess = pressure / c.P * (c.e - 3 * c.P) / trace;
  if (const double x = std::log(guess) / bulk_table_range; coarse && std::abs(x) < 1) {
    const LazyTable<16>& table = tables.bulk_table([&] {
      return std::make_unique<const LazyTable<16>>(
          2, [&tables](double T, std::size_t which) { return bulk_series(tables, T, which); });
    });
    const Array<16> polynomials = Chebyshev<16>::polynomials(x);
    return BulkScaling{table(temperature, 0).dot(polynomials), table(temperature, 1).dot(polynomials)};
  }
  const BulkScaling found = solve_bulk(velocity_rule(tables, temperature, {}, coarse), 3 * pressure / trace,
                                       guess, coarse ? coarse_bulk_bits : fine_bulk_bits);
  return BulkScaling{found.lambda, found.z * c.e};
}

}  // namespace particlize::detail
