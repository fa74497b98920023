#pragma once

#include <optional>

#include "particlize/core/errors.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// The bulk parameters of the PTB distribution.
struct BulkScaling {
  double lambda;  ///< momenta are scaled by 1 + lambda
  double z;       ///< densities are scaled by z
};

namespace detail {

PARTICLIZE_INLINE std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature,
                                                        const Coefficients& c, double bulk, bool coarse);

}  // namespace detail

/// The lambda and z with which the gas has its e and the pressure P + Pi, at mu = 0, for T in GeV and Pi in
/// GeV/fm^3. Empty if Pi is outside -P < Pi < e/3 - P.
inline std::optional<BulkScaling> match_bulk(const HadronGas& gas, double temperature, double bulk) {
  detail::require_finite(bulk, "the bulk pressure");
  return detail::match_bulk(gas, temperature, gas.coefficients(temperature), bulk, false);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/matching/bulk_solver.hpp"
#endif
