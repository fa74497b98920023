#pragma once

#include <vector>

#include "particlize/decays/detail/decay_report.hpp"
#include "particlize/decays/detail/window_solver.hpp"
#include "particlize/observables/observables.hpp"

namespace particlize {
namespace detail {

inline Observables observe(const Emission& emission, const Descents* descents,
                           const std::vector<int>& species, const std::vector<Window>& windows) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  const auto solve = [&](const WantedSpecies& wanted) { return WindowSolver(wanted, windows).solve(); };
  return {species, windows,
          solve_for_species<WindowYield>(emission, descents, species, windows.size(), solve),
          descents != nullptr ? report_after_decays(emission, descents->channels(), species)
                              : emission.surface().report};
}

}  // namespace detail

PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  return detail::observe(emission, nullptr, species, windows);
}

PARTICLIZE_INLINE Observables observables(const detail::Emission& emission, const FeedDown& feed_down,
                                          const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  return detail::observe(emission, &feed_down.descents(), species, windows);
}

}  // namespace particlize
