#pragma once

#include <optional>

#include "particlize/core/errors.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/hadron_gas.hpp"
#include "particlize/thermal/max_entropy_moments.hpp"

namespace particlize {
namespace detail {

/// Whether some positive f has the stress (P + Pi) delta_ij + pi_ij at the energy density e.
PARTICLIZE_INLINE bool stress_is_kinetic(const FluidState& state, const Coefficients& c);

PARTICLIZE_INLINE std::optional<Multipliers> match_max_entropy(const HadronGas& gas, const FluidState& state,
                                                               const Coefficients& c, double tolerance);

}  // namespace detail

/// The multipliers with which the gas has the state's T^{mu nu} and J_B^mu, each component to the relative
/// `tolerance`. Empty if no distribution of this form has them; docs/physics.md says where that is.
inline std::optional<Multipliers> match_max_entropy(const HadronGas& gas, const FluidState& state,
                                                    double tolerance = 1e-8) {
  check(state);
  if (!(tolerance > 0))
    throw InputError(text("the tolerance is ", tolerance, ", expected a positive number"));
  return detail::match_max_entropy(gas, state, gas.coefficients(state.temperature, state.mu), tolerance);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/matching/max_entropy_solver.hpp"
#endif
