#pragma once

#include <cmath>
#include <vector>

#include "particlize/decays/detail/checked_feed.hpp"
#include "particlize/decays/detail/wanted_species.hpp"

namespace particlize::detail {

/// The thermal part of a result and the feed share its tolerance.
inline constexpr double for_thermal_part = 0.5;  // it uses at most 0.7 of that
inline constexpr double for_feed = 0.65;

/// The thermal spectra plus what the decays add, in the order of Results::values().
inline std::vector<Harmonics> final_spectra(const WantedSpecies& wanted, const Axes& axes) {
  const Emission& emission = wanted.emission();
  const double tolerance = emission.options().tolerance;
  const auto thermal_to = [&](double part) {
    return wanted.thermal_parts<Harmonics>(axes, Longitudinal::rapidity, part * tolerance,
                                           [&](const Query& query) { return emission.spectra(query); });
  };
  std::vector<Harmonics> values = thermal_to(for_thermal_part);

  const std::size_t rapidities = emission.is_boost_invariant() ? 1 : axes.y.size();
  std::vector<FeedPoint> points;
  std::vector<std::size_t> point_of;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t track = i / axes.pt.size();
    const std::size_t y = track % axes.y.size();
    point_of.push_back(y < rapidities ? points.size() : point_of[i - axes.pt.size()]);
    if (y < rapidities)
      points.push_back({track / axes.y.size(), axes.pt[i % axes.pt.size()], axes.y[y], for_feed * tolerance,
                        values[i].value()});
  }
  CheckedFeed(wanted).solve(points);

  const auto add_feed = [&] {
    double worst = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      Harmonics& value = values[i];
      value.floor = std::max({value.floor, cancellation * std::abs(value.value()), FeedPoint::least_result});
      value.add(points[point_of[i]].feed);
      if (std::abs(value.value()) + value.error < FeedPoint::least_result)
        value = {std::vector<double>(value.sums.size()), 0, value.floor};
      worst = max(worst, value.relative_error());
    }
    return worst;
  };
  if (add_feed() <= tolerance) return values;
  values = thermal_to(cancellation * for_thermal_part);  // the feed cancels the thermal part
  if (const double worst = add_feed(); !(worst <= tolerance))
    throw ConvergenceError(
        text("the estimated error after the decays stays at ", worst, ", above the tolerance"));
  return values;
}

}  // namespace particlize::detail
