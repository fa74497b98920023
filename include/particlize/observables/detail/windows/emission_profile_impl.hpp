#pragma once

#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/observables/emission_profile.hpp"

// The definition of emission_profile(): the thermal dN/dy in bins of tau, r or eta of the place of emission.
// A bin is the yield of the cells whose centres lie in it. The exception is eta on a boost-invariant surface,
// whose cells, the *columns*, extend over all eta; there a bin is computed as a window in rapidity.
// See "The place of emission" in docs/polarization.md.
namespace particlize {
namespace detail {

inline double coordinate(const MilnePosition& at, Place place) {
  return place == Place::tau ? at.tau : place == Place::r ? std::hypot(at.x, at.y) : at.eta;
}

/// The yields of columns in bins of eta between the `limits`, by bin, then by species, then by y. By boost
/// invariance, a column emits at y from a < eta < b what its slice at eta = 0 emits into the rapidities from
/// y - b to y - a.
inline std::vector<std::vector<Yield>> yields_along_columns(const ThermalEmission& emission,
                                                            const Query& query,
                                                            const std::vector<double>& limits) {
  // A safeguard against infinite windows: no hadron differs from its cell by so many units of rapidity.
  constexpr double farthest = 20;
  // The error of a bin is relative to at least this share of the whole yield, which saves time in faint bins.
  constexpr double least_bin = 0.01;
  const std::vector<double>& ys = query.axes.y;
  const std::vector<WindowYield> totals = emission.yields(query);
  std::map<int, double> floors;
  for (std::size_t s = 0; s < query.species.size(); ++s)
    floors[query.species[s].pdg] = least_bin * std::abs(totals[s * ys.size()].value());
  std::vector<Window> windows;  // by bin and y
  for (std::size_t i = 1; i < limits.size(); ++i) {
    for (const double y : ys)
      windows.push_back({Longitudinal::rapidity, std::clamp(y - limits[i], -farthest, farthest),
                         std::clamp(y - limits[i - 1], -farthest, farthest)});
  }
  const std::vector<WindowYield> sums =
      ThermalWindows::solve(emission.as_slices(), query.species, windows, query.tolerance, floors);
  std::vector<std::vector<Yield>> bins(limits.size() - 1);
  for (std::size_t i = 0; i < sums.size(); ++i) bins[i % windows.size() / ys.size()].push_back(sums[i]);
  return bins;
}

}  // namespace detail

PARTICLIZE_INLINE EmissionProfile emission_profile(const Emission& thermal, const std::vector<int>& species,
                                                   Place place, const std::vector<double>& edges,
                                                   const std::vector<double>& y) {
  check_edges(edges);
  const detail::ThermalEmission& emission =
      detail::EmissionAccess::thermal(thermal, "a profile of the emission");
  const Axes axes{species, y};
  check(axes);
  const detail::Query query = detail::query_of(emission.surface(), axes);
  std::vector<double> limits{-detail::infinity, detail::infinity};
  limits.insert(limits.begin() + 1, edges.begin(), edges.end());
  std::vector<Yields> bins;
  if (place == Place::eta && emission.is_boost_invariant()) {
    const auto is_moved = [](const detail::EmittingCell& cell) { return cell.position.eta != 0; };
    if (emission.where(is_moved).size() > 0)
      throw InputError("a profile in eta of a boost-invariant surface needs its cells at eta = 0");
    for (std::vector<Yield>& bin : detail::yields_along_columns(emission, query, limits))
      bins.emplace_back(axes, std::move(bin), emission.surface().report);
  }
  // Otherwise no bin is filled yet, and each is the yield of its own cells.
  for (std::size_t i = bins.size() + 1; i < limits.size(); ++i) {
    const auto is_inside = [&](const detail::EmittingCell& cell) {
      const double at = detail::coordinate(cell.position, place);
      return at >= limits[i - 1] && at < limits[i];
    };
    const std::vector<WindowYield> sums = emission.where(is_inside).yields(query);
    bins.emplace_back(axes, std::vector<Yield>(sums.begin(), sums.end()), emission.surface().report);
  }
  return {place, edges, std::move(bins)};
}

}  // namespace particlize
