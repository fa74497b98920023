#pragma once

#include <cmath>
#include <optional>

#include "particlize/core/errors.hpp"
#include "particlize/core/units.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// What rematching holds, beside the energy density.
enum class RematchWith {
  own,      ///< nB, and the cell's own muS and muQ
  nuclei,   ///< nB, nS = 0 and nQ = 0.4 nB, as in a collision of heavy nuclei
  baryons,  ///< nB, and muS = muQ = 0
  energy    ///< all three mu = 0
};

struct Rematching {
  RematchWith with = RematchWith::own;
  double largest_baryon_potential = detail::infinity;  ///< GeV; a cell that needs more gets this, and less nB
  double largest_energy_density = detail::infinity;    ///< GeV/fm^3; a denser cell stays as it is
};

/// The same cell with the T and mu at which the gas has the cell's own e and nB; the stresses stay. A cell
/// without nB keeps its muB. Returns nothing if no state of the gas has these densities, and throws
/// InputError for a cell without e. The tolerance is on the logarithms of the densities.
PARTICLIZE_INLINE std::optional<FluidState> try_rematch(const HadronGas& gas, FluidState state,
                                                        const Rematching& how = {}, double tolerance = 1e-10);

/// As try_rematch(), but throws ModelError where that returns nothing.
inline FluidState rematched(const HadronGas& gas, const FluidState& state, const Rematching& how = {}) {
  if (const std::optional<FluidState> found = try_rematch(gas, state, how)) return *found;
  throw ModelError(text("found no T and muB at which the gas has e = ", *state.energy_density,
                        " GeV/fm^3 and nB = ", state.baryon_density.value_or(0), " /fm^3"));
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/matching/rematch_solver.hpp"
#endif
