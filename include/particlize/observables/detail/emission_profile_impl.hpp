#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/observables/emission_profile.hpp"
#include "particlize/observables/observables.hpp"

namespace particlize {
namespace detail {

inline double coordinate(const MilnePosition& at, Place place) {
  return place == Place::tau ? at.tau : place == Place::r ? std::hypot(at.x, at.y) : at.eta;
}

/// A column emits at y from a < eta < b what its slice at eta = 0 emits into the rapidities from y - b to y -
/// a.
inline std::vector<Yield> yields_of_slices(const Emission& slices, const Axes& axes, double from, double to) {
  constexpr double farthest = 20;  // nothing moves that fast against its cell
  Yield zero;
  zero.sums.resize(2 * slices.options().harmonics + 1);
  std::vector<Yield> yields(axes.size(), zero);
  for (std::size_t j = 0; j < axes.y.size(); ++j) {
    const Window window{Longitudinal::rapidity, max(axes.y[j] - to, -farthest),
                        min(axes.y[j] - from, farthest)};
    if (window.from >= window.to) continue;
    const Observables inside = observables(slices, axes.species, {window});
    for (std::size_t s = 0; s < axes.species.size(); ++s)
      yields[s * axes.y.size() + j].add(inside.values()[s]);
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
  for (std::size_t i = 0; i <= edges.size(); ++i) {
    const double from = i == 0 ? -detail::infinity : edges[i - 1];
    const double to = i == edges.size() ? detail::infinity : edges[i];
    const auto is_inside = [&](const detail::EmittingCell& cell) {
      return detail::coordinate(cell.position, place) >= from &&
             detail::coordinate(cell.position, place) < to;
    };
    bins.emplace_back(axes,
                      runs_along_columns ? detail::yields_of_slices(emission.as_slices(), axes, from, to)
                                         : emission.where(is_inside).yields(query),
                      emission.surface().report);
  }
  return {place, edges, std::move(bins)};
}

}  // namespace particlize
