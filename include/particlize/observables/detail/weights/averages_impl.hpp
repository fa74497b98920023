#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "particlize/observables/averages.hpp"
#include "particlize/observables/detail/weights/pt_fit.hpp"
#include "particlize/observables/detail/weights/window_averages.hpp"

// The entry to the weighted integrals Sum p.dsigma f W, for averages() and polarization(). It checks the
// request and solves one species at a time: at points with pt_fit.hpp, and in windows with
// window_averages.hpp.
// A Weigher is the weight W without its type, and a Weighing is the integral of one species of one mass.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// Returns the results by species and then by point. solve(weighing) gives the `points` results of one mass.
/// A resonance with a width is solved at several masses, and averaged over its line shape.
template <class Solve>
std::vector<Average> weigh_species(const Emission& thermal, const Weigher& weigher,
                                   const std::vector<int>& codes, std::size_t points, const Solve& solve) {
  const ThermalEmission& emission = EmissionAccess::thermal(thermal, "a weighted integral");
  const Surface surface = thermal.surface();
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    std::vector<Average> all;
    all.reserve(states.size() * points);
    for (const MassState& state : states) {
      std::vector<Average> own = solve(Weighing{emission, surface, weigher, state, tolerance});
      std::move(own.begin(), own.end(), std::back_inserter(all));
    }
    return all;
  };
  return OverWidths<Average>::solve(species_in_gas(emission.surface(), codes), points,
                                    emission.options().tolerance, solver);
}

PARTICLIZE_INLINE std::vector<Average> weigh_points(const Emission& thermal, const Weigher& weigher,
                                                    const Axes& axes) {
  check_points(axes);
  return weigh_species(thermal, weigher, axes.species, axes.size() / axes.species.size(),
                       [&](const Weighing& weighing) { return averages_on(weighing, axes); });
}

PARTICLIZE_INLINE std::vector<Average> weigh_windows(const Emission& thermal, const Weigher& weigher,
                                                     const std::vector<int>& species,
                                                     const std::vector<Window>& windows) {
  check_windows(species, windows);
  return weigh_species(thermal, weigher, species, windows.size(), [&](const Weighing& weighing) {
    const WindowAverages rules(weighing);
    std::vector<Average> results;
    results.reserve(windows.size());
    for (const Window& window : windows) results.push_back(rules.solve(window));
    return results;
  });
}

}  // namespace particlize::detail
