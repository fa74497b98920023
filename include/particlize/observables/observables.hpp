#pragma once

#include <vector>

#include "particlize/decays/feed_down.hpp"
#include "particlize/observables/in_windows.hpp"

namespace particlize {

/// The number, mean pT, transverse energy and v_n of some species in some windows.
using Observables = InWindows<WindowYield>;

/// Of the thermal hadrons of a CooperFrye, to its tolerance. Several windows cost little more than one.
/// Throws InputError for an empty window.
PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows);

/// The same after the decays.
PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const FeedDown& feed_down,
                                          const std::vector<int>& species,
                                          const std::vector<Window>& windows);

/// The sum of either over the species, under the code 0. The tolerance holds for the sum, which is faster
/// than the single species.
PARTICLIZE_INLINE Observables total_observables(const detail::Emission& emission,
                                                const std::vector<int>& species,
                                                const std::vector<Window>& windows);
PARTICLIZE_INLINE Observables total_observables(const detail::Emission& emission, const FeedDown& feed_down,
                                                const std::vector<int>& species,
                                                const std::vector<Window>& windows);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/windows/observables_impl.hpp"
#endif
