#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/decays/detail/feed/final_solver.hpp"

// Spectra after the decays, for FeedDown::spectra. The thermal part is computed at the points themselves, and
// the feed comes from the lattice.
namespace particlize::detail {

class FinalSpectra {
 public:
  /// Both must outlive this object.
  FinalSpectra(const WantedSpecies& wanted, const Axes& axes)
      : wanted_(wanted), axes_(axes), columns_{wanted.emission().options().harmonics} {
    for (const MassState& final : wanted.states()) {
      if (final.mass == 0 && std::count(axes.pt.begin(), axes.pt.end(), 0) != 0)
        throw InputError(text("the spectrum of the massless species ", final.pdg,
                              " can diverge at pT = 0; ask for pT > 0"));
    }
  }

  /// In the order of Results::values().
  std::vector<Harmonics> solve() {
    thermal_ = thermal_parts(for_thermal_part * wanted_.tolerance());
    constexpr double least_pt = 1.5;  // GeV; the parents of slow daughters have up to about this
    FinalSolver solver(wanted_, axes_.y,
                       max(1.1 * *std::max_element(axes_.pt.begin(), axes_.pt.end()), least_pt),
                       /*is_spectrum=*/true);
    const auto answer = [&](const std::vector<std::size_t>& points) {
      std::map<std::pair<std::size_t, std::size_t>, std::vector<std::size_t>> by_target;  // by species and pT
      for (const std::size_t point : points)
        by_target[{species_of(point), point % axes_.pt.size()}].push_back(point);
      std::vector<Target> targets;
      for (const auto& [key, its_points] : by_target) {
        Target& target = targets.emplace_back(Target{key.first, axes_.pt[key.second], {}});
        for (const std::size_t point : its_points) target.ys.push_back(y_of(point));
      }
      solver.compute(targets);
      auto target = targets.begin();
      for (const auto& entry : by_target) take_feed(*target++, entry.second);
      return sums_at(points);
    };
    const auto region_of = [&](std::size_t point) {
      return MomentumRegion{y_of(point), y_of(point), axes_.pt[point % axes_.pt.size()]};
    };
    feed_.resize(thermal_.size());
    std::vector<Harmonics> values = solver.solve<Harmonics>(thermal_.size(), answer, region_of);
    for (Harmonics& value : values) {
      if (std::abs(value.value()) + value.error < least_result)
        value = {std::vector<double>(value.sums.size()), 0, value.floor};
    }
    return values;
  }

 private:
  [[nodiscard]] std::size_t species_of(std::size_t point) const {
    return point / axes_.pt.size() / axes_.y.size();
  }
  [[nodiscard]] double y_of(std::size_t point) const {
    return axes_.y[point / axes_.pt.size() % axes_.y.size()];
  }

  [[nodiscard]] std::vector<Harmonics> thermal_parts(double tolerance) const {
    return wanted_.thermal_parts<Harmonics>(
        axes_, Longitudinal::rapidity, tolerance,
        [&](const Query& query) { return wanted_.emission().spectra(query); });
  }

  void take_feed(const Target& target, const std::vector<std::size_t>& points) {
    for (std::size_t k = 0; k < points.size(); ++k) {
      const double* feed = &target.values[k * (columns_.error() + 1)];
      feed_[points[k]] = {
          {feed, feed + columns_.harmonics()}, feed[columns_.error()], cancellation * feed[columns_.gross()]};
    }
  }

  std::vector<Harmonics> sums_at(const std::vector<std::size_t>& points) {
    const auto row_of = [&](std::size_t point) {
      return species_of(point) * axes_.pt.size() + point % axes_.pt.size();
    };
    std::vector<double> largest(wanted_.size() * axes_.pt.size());  // over the rapidities
    for (std::size_t point = 0; point < feed_.size(); ++point)
      largest[row_of(point)] =
          max(largest[row_of(point)], std::abs(thermal_[point].value() + feed_[point].value()));
    std::vector<Harmonics> values;
    bool cancels = false;
    for (const std::size_t point : points) {
      Harmonics& value = values.emplace_back(thermal_[point]);
      value.floor = max(value.floor, cancellation * std::abs(value.value()));
      value.add(feed_[point]);
      value.floor = std::max({value.floor, final_tail * largest[row_of(point)], least_result});
      cancels = cancels || thermal_[point].error > for_thermal_part * wanted_.tolerance() * scale_of(value);
    }
    if (!cancels || std::exchange(is_tightened_, true)) return values;
    thermal_ = thermal_parts(cancellation * for_thermal_part * wanted_.tolerance());  // the feed cancels them
    return sums_at(points);
  }

  const WantedSpecies& wanted_;
  const Axes& axes_;
  Columns columns_;
  std::vector<Harmonics> thermal_, feed_;  // by point
  bool is_tightened_ = false;
};

}  // namespace particlize::detail
