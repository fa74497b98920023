#pragma once

#include "particlize/cooper_frye/cell_moments.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"

namespace particlize {
namespace detail {

/// The moments of a surface's one cell. The quadrature is refined until they change by less than the
/// tolerance.
PARTICLIZE_INLINE KineticMoments converged_moments(const PreparedSurface& surface);

}  // namespace detail

/// The T^{mu nu} and currents that a policy returns for one state, to Options::tolerance times e/3 and n. The
/// geometry only enters the test for breakdown. A skipped or dropped cell gives zero. Only a gas that matches
/// three charges uses the `currents`.
template <class Policy>
KineticMoments moments(const HadronGas& gas, const FluidState& state, const Options& options = {},
                       const Policy& policy = {}, Geometry geometry = Geometry::boost_invariant,
                       const FlavourCurrents& currents = {}) {
  Options alone = options;
  alone.team = &Team::alone();
  Surface surface(geometry, {Cell{{}, {}, FourVector(1, 0, 0, 0), state}});
  surface.set_currents(0, currents);
  return detail::converged_moments(
      *detail::Preparation<Policy>::without_spectra(policy)(gas, surface, alone));
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/fluxes/moments_impl.hpp"
#endif
