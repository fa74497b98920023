#pragma once

#include <vector>

#include "particlize/decays/feed_down.hpp"
#include "particlize/observables/in_windows.hpp"

namespace particlize {

/// The number, mean pT, transverse energy and v_n of some species in some windows.
using Observables = InWindows<WindowYield>;

/// The observables of each species in each window, before or after the decays, to the emission's tolerance.
/// Several windows cost little more than one. Throws InputError for an empty window.
PARTICLIZE_INLINE Observables observables(const Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows);

/// The observables summed over the species, under the code 0. The tolerance holds for the sum, which after
/// the decays is faster than the single species.
PARTICLIZE_INLINE Observables total_observables(const Emission& emission, const std::vector<int>& species,
                                                const std::vector<Window>& windows);

namespace detail {
/// The same, with other species in each window.
PARTICLIZE_INLINE Observables totals_in(const Emission& emission, const WindowTotals& totals);
}  // namespace detail

// The forms of release 1.2.
inline Observables observables(const Emission& thermal, const FeedDown& feed_down,
                               const std::vector<int>& species, const std::vector<Window>& windows) {
  return observables(feed_down(thermal), species, windows);
}
inline Observables total_observables(const Emission& thermal, const FeedDown& feed_down,
                                     const std::vector<int>& species, const std::vector<Window>& windows) {
  return total_observables(feed_down(thermal), species, windows);
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/observables/detail/windows/observables_impl.hpp"
#endif
