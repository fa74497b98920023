#pragma once

#include <vector>

#include "particlize/decays/detail/window_solver.hpp"
#include "particlize/observables/observables.hpp"

namespace particlize {
namespace detail {

inline Observables observe(const Emission& emission, const Descents* descents,
                           const std::vector<int>& species, const std::vector<Window>& windows) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  const WantedSpecies wanted(emission, descents, species);
  return {species, windows, WindowSolver(wanted, windows).solve(), wanted.report()};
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
