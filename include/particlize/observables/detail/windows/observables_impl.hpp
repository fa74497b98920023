#pragma once

#include <vector>

#include "particlize/decays/detail/channels/decay_report.hpp"
#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/observables/observables.hpp"

namespace particlize {
namespace detail {

inline Observables observe(const Emission& emission, const Descents* descents,
                           const std::vector<int>& species, const std::vector<Window>& windows,
                           bool as_total) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  return {as_total ? std::vector<int>{0} : species, windows,
          sums_in_windows(emission, descents, species, windows, as_total),
          descents != nullptr ? report_after_decays(emission, descents->channels(), species)
                              : emission.surface().report};
}

}  // namespace detail

PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  return detail::observe(emission, nullptr, species, windows, /*as_total=*/false);
}

PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const FeedDown& feed_down,
                                          const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  return detail::observe(emission, &feed_down.descents(), species, windows, /*as_total=*/false);
}

PARTICLIZE_INLINE Observables total_observables(const detail::Emission& emission,
                                                const std::vector<int>& species,
                                                const std::vector<Window>& windows) {
  return detail::observe(emission, nullptr, species, windows, /*as_total=*/true);
}

PARTICLIZE_INLINE Observables total_observables(const detail::Emission& emission, const FeedDown& feed_down,
                                                const std::vector<int>& species,
                                                const std::vector<Window>& windows) {
  return detail::observe(emission, &feed_down.descents(), species, windows, /*as_total=*/true);
}

}  // namespace particlize
