#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/observables/emission_profile.hpp"

namespace particlize {
namespace detail {

inline double coordinate(const MilnePosition& at, Place place) {
  return place == Place::tau ? at.tau : place == Place::r ? std::hypot(at.x, at.y) : at.eta;
}

/// The yields of each bin between some limits in eta. A column emits at y from a < eta < b what its slice at
/// eta = 0 emits into the rapidities from y - b to y - a.
inline std::vector<std::vector<Yield>> yields_of_slices(const Emission& slices, const Axes& axes,
                                                        const std::vector<double>& limits) {
  constexpr double farthest = 20;     // nothing moves that fast against its cell
  constexpr double least_bin = 0.01;  // of the total; the error of a fainter one is relative to that
  const std::size_t bins = limits.size() - 1;
  const Yield zero{{std::vector<double>(Columns{slices.options().harmonics}.harmonics())}};
  std::vector<std::vector<Yield>> yields(bins, std::vector<Yield>(axes.size(), zero));
  for (std::size_t j = 0; j < axes.y.size(); ++j) {
    std::vector<Window> windows;
    std::vector<std::size_t> bin_of;
    for (std::size_t b = 0; b < bins; ++b) {
      const Window window{Longitudinal::rapidity, max(axes.y[j] - limits[b + 1], -farthest),
                          min(axes.y[j] - limits[b], farthest)};
      if (window.from >= window.to) continue;
      windows.push_back(window);
      bin_of.push_back(b);
    }
    const auto solve = [&](const WantedSpecies& wanted) {
      return WindowSums::solve(wanted, windows, least_bin);
    };
    const std::vector<WindowYield> sums =
        solve_for_species<WindowYield>(slices, nullptr, axes.species, windows.size(), solve);
    for (std::size_t i = 0; i < sums.size(); ++i)
      yields[bin_of[i % windows.size()]][i / windows.size() * axes.y.size() + j].add(sums[i]);
  }
  return yields;
}

}  // namespace detail

PARTICLIZE_INLINE EmissionProfile emission_profile(const detail::Emission& emission,
                                                   const std::vector<int>& species, Place place,
                                                   const std::vector<double>& edges,
                                                   const std::vector<double>& y) {
  check_edges(edges);
  const Axes axes{species, y};
  const detail::Query query = detail::query_of(emission.surface(), axes);
  const bool runs_along_columns = place == Place::eta && emission.is_boost_invariant();
  if (runs_along_columns) {
    const auto is_moved = [](const detail::EmittingCell& cell) { return cell.position.eta != 0; };
    if (emission.where(is_moved).size() > 0)
      throw InputError("a profile in eta of a boost-invariant surface needs its cells at eta = 0");
  }
  std::vector<Yields> bins;
  std::vector<double> limits{-detail::infinity, detail::infinity};
  limits.insert(limits.begin() + 1, edges.begin(), edges.end());
  const auto of_slices = runs_along_columns ? detail::yields_of_slices(emission.as_slices(), axes, limits)
                                            : std::vector<std::vector<Yield>>();
  for (std::size_t i = 1; i < limits.size(); ++i) {
    const double from = limits[i - 1];
    const double to = limits[i];
    const auto is_inside = [&](const detail::EmittingCell& cell) {
      return detail::coordinate(cell.position, place) >= from &&
             detail::coordinate(cell.position, place) < to;
    };
    bins.emplace_back(axes, runs_along_columns ? of_slices[i - 1] : emission.where(is_inside).yields(query),
                      emission.surface().report);
  }
  return {place, edges, std::move(bins)};
}

}  // namespace particlize
