#pragma once

#include <optional>

#include "particlize/core/errors.hpp"
#include "particlize/thermal/anisotropy.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

namespace detail {

/// Whether some positive f has these pressures at the energy density e.
inline bool pressures_are_kinetic(double e, double P_L, double P_perp) {
  return P_L > 0 && P_perp > 0 && P_L + 2 * P_perp < e;
}

PARTICLIZE_INLINE std::optional<Anisotropy> match_anisotropy(const HadronGas& gas, double temperature,
                                                             const Potentials& alpha, const Coefficients& c,
                                                             double P_L, double P_perp, bool coarse);

}  // namespace detail

/// Finds the f_a that has the pressures P_L and P_perp (GeV/fm^3) and the e and nB of the gas at T and mu
/// (GeV). Empty if there is none: that needs P_L > 0, P_perp > 0 and P_L + 2 P_perp < e, and pressures not so
/// small that Lambda diverges or a boson condenses.
inline std::optional<Anisotropy> match_anisotropy(const HadronGas& gas, double temperature, double P_L,
                                                  double P_perp, const Potentials& mu = {}) {
  detail::require_finite(P_L, "P_L");
  detail::require_finite(P_perp, "P_perp");
  const Coefficients c = gas.coefficients(temperature, mu);
  return detail::match_anisotropy(gas, temperature, mu / temperature, c, P_L, P_perp, false);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/matching/anisotropic_solver.hpp"
#endif
