#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "particlize/observables/averages.hpp"
#include "particlize/observables/detail/weights/pt_fit.hpp"
#include "particlize/observables/detail/weights/window_averages.hpp"

namespace particlize::detail {

inline void check_is_its_surface(const Emission& emission, const Surface& surface) {
  const PreparedSurface& prepared = emission.surface();
  const auto is_there = [&](const EmittingCell* cell) {
    const Cell& own = surface[cell->index];
    return own.dsigma == cell->dsigma && own.position.tau == cell->position.tau &&
           own.position.x == cell->position.x && own.position.y == cell->position.y &&
           own.position.eta == cell->position.eta;
  };
  if (surface.size() != prepared.report.cells || surface.geometry() != prepared.geometry ||
      !std::all_of(prepared.cells.begin(), prepared.cells.end(), is_there))
    throw InputError("the surface is not the one that the CooperFrye was made from");
}

/// Averages over the line shapes. `solve` gives so many points for one Weighing.
template <class Solve>
std::vector<Average> weigh_species(const Emission& emission, const Surface& surface, const Weigher& weigher,
                                   const std::vector<int>& codes, std::size_t points, const Solve& solve) {
  const Team& team = *emission.options().team;
  team.all_or_none([&] { check_is_its_surface(emission, surface); });
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    std::vector<Average> all;
    all.reserve(states.size() * points);
    for (const MassState& state : states) {
      std::vector<Average> own = solve(Weighing{emission, surface, weigher, state, tolerance});
      std::move(own.begin(), own.end(), std::back_inserter(all));
    }
    return all;
  };
  return OverWidths<Average>::solve(
      species_of(codes, team, [&](int pdg) { return emission.hadrons().at(pdg); }), points,
      emission.options().tolerance, solver);
}

PARTICLIZE_INLINE std::vector<Average> weigh_points(const Emission& emission, const Surface& surface,
                                                    const Weigher& weigher, const Axes& axes) {
  check(axes);
  if (axes.pt.empty() || axes.phi.empty()) throw InputError("no pT or no azimuth was asked for");
  return weigh_species(emission, surface, weigher, axes.species, axes.size() / axes.species.size(),
                       [&](const Weighing& weighing) { return averages_on(weighing, axes); });
}

PARTICLIZE_INLINE std::vector<Average> weigh_windows(const Emission& emission, const Surface& surface,
                                                     const Weigher& weigher, const std::vector<int>& species,
                                                     const std::vector<Window>& windows) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  return weigh_species(emission, surface, weigher, species, windows.size(), [&](const Weighing& weighing) {
    const WindowAverages rules(weighing);
    std::vector<Average> results;
    results.reserve(windows.size());
    for (const Window& window : windows) results.push_back(rules.solve(window));
    return results;
  });
}

}  // namespace particlize::detail
