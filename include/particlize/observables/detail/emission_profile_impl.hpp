#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/decays/detail/boxes/window_solver.hpp"
#include "particlize/observables/emission_profile.hpp"

namespace particlize {
namespace detail {

inline double coordinate(const MilnePosition& at, Place place) {
  return place == Place::tau ? at.tau : place == Place::r ? std::hypot(at.x, at.y) : at.eta;
}

/// A column emits at y from a < eta < b what its slice at eta = 0 emits into the rapidities from y - b to y -
/// a. `totals` has the yields of the whole columns, by species and y.
inline std::vector<Yield> yields_of_slices(const Emission& slices, const Axes& axes,
                                           const std::vector<Yield>& totals, double from, double to) {
  constexpr double farthest = 20;     // nothing moves that fast against its cell
  constexpr double least_bin = 0.01;  // of the total; the error of a fainter one is relative to that
  std::vector<Yield> yields(axes.size(), {{std::vector<double>(totals[0].sums.size())}});
  for (std::size_t i = 0; i < yields.size(); ++i) {
    const double y = axes.y[i % axes.y.size()];
    const Window window{Longitudinal::rapidity, max(y - to, -farthest), min(y - from, farthest)};
    if (window.from >= window.to) continue;
    const auto solve = [&](const WantedSpecies& wanted) {
      WindowSolver solver(wanted, {window}, wanted.tolerance());
      solver.set_floor(max(least_bin * std::abs(totals[i].value()), least_result));
      return solver.solve();
    };
    yields[i].add(with_context([&] { return text("the bin from eta = ", from, " to ", to); },
                               [&] {
                                 return solve_for_species<WindowYield>(
                                     slices, nullptr, {axes.species[i / axes.y.size()]}, 1, solve)[0];
                               }));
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
  const std::vector<Yield> totals = runs_along_columns ? emission.yields(query) : std::vector<Yield>();
  std::vector<Yields> bins;
  std::vector<double> limits{-detail::infinity, detail::infinity};
  limits.insert(limits.begin() + 1, edges.begin(), edges.end());
  for (std::size_t i = 1; i < limits.size(); ++i) {
    const double from = limits[i - 1];
    const double to = limits[i];
    const auto is_inside = [&](const detail::EmittingCell& cell) {
      return detail::coordinate(cell.position, place) >= from &&
             detail::coordinate(cell.position, place) < to;
    };
    bins.emplace_back(axes,
                      runs_along_columns
                          ? detail::yields_of_slices(emission.as_slices(), axes, totals, from, to)
                          : emission.where(is_inside).yields(query),
                      emission.surface().report);
  }
  return {place, edges, std::move(bins)};
}

}  // namespace particlize
