#pragma once

#include <cmath>
#include <optional>

#include "particlize/core/detail/newton.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/thermal/detail/velocity_rule.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// The bulk parameters of the PTB distribution.
struct BulkScaling {
  double lambda;  ///< momenta are scaled by 1 + lambda
  double z;       ///< densities are scaled by z
};

namespace detail {

inline std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature, const Coefficients& c,
                                             double bulk, bool coarse) {
  const double pressure = c.P + bulk;
  const double trace = c.e - 3 * pressure;
  if (!(pressure > 0 && trace > 0)) return std::nullopt;  // eq:bounds
  if (bulk == 0) return BulkScaling{0, 1};

  // z drops out of 3 L21 / (L20 - 3 L21), whose logarithm is almost linear in ln(1 + lambda).
  const auto rule = velocity_rule(gas, temperature, {}, coarse);
  double L20 = 0;
  const auto equation = [&](const Array<1>& x, Linearization<1>& at) {
    const double scale2 = std::exp(2 * x[0]);
    double mass_term = 0;
    double momentum_term = 0;
    double slope = 0;  // of mass_term, with the opposite sign
    for (const VelocityNode& node : rule) {
      const double p2 = scale2 * node.xi * node.xi;
      const double inverse_gamma2 = 1 / (1 + p2);
      const double weight = node.sums[mass_sum::energy] * std::sqrt(inverse_gamma2);
      mass_term += weight;
      momentum_term += weight * p2;
      slope += weight * p2 * inverse_gamma2;
    }
    L20 = mass_term + momentum_term;
    at.residual[0] = std::log(momentum_term / mass_term * trace / (3 * pressure));
    at.jacobian[0][0] = 1 + slope / momentum_term + slope / mass_term;
    return true;
  };
  Array<1> x{std::log(pressure / c.P * (c.e - 3 * c.P) / trace) / 2};
  if (!solve_newton<1>(equation, x, coarse ? 2e-8 : 1e-12, 5)) {
    throw ConvergenceError(
        text("the PTB matching did not converge at T = ", temperature, " GeV, Pi/P = ", bulk / c.P));
  }
  return BulkScaling{std::expm1(x[0]), c.e / L20};
}

}  // namespace detail

/// Solves eq:zbulk at mu = 0, for T in GeV and Pi in GeV/fm^3. Empty if Pi is outside -P < Pi < e/3 - P.
inline std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature, double bulk) {
  return detail::match_bulk(gas, temperature, gas.coefficients(temperature), bulk, false);
}

}  // namespace particlize
