#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/over_widths.hpp"
#include "particlize/decays/detail/feed_solver.hpp"

namespace particlize::detail {

/// A FeedSolver that also bounds the error of the lattices for the widths. It repeats some points on the next
/// coarser ones, and goes to finer ones until the two agree.
class CheckedFeed {
 public:
  explicit CheckedFeed(const WantedSpecies& wanted)
      : wanted_(wanted), has_lattices_(wanted.descents()->channels().has_widths()) {
    // Fitted: the level 2 serves the default tolerance. A wrong start costs a second pass.
    const double levels = std::log(1e-3 / wanted.emission().options().tolerance) / std::log(14);
    fineness_.level = std::clamp(1 + static_cast<int>(std::ceil(levels)), 1, Fineness::last_level);
    solver_.emplace(wanted, fineness_, has_lattices_);
  }

  void estimate(std::vector<FeedPoint>& points) { solver_->estimate(points); }

  void solve(std::vector<FeedPoint>& points) {
    if (!has_lattices_) return solver_->solve(points);
    while (!solve_and_check(points)) {
      if (++fineness_.level > Fineness::last_level) {
        throw ConvergenceError(text("the feed-down with widths did not reach the tolerance ",
                                    wanted_.emission().options().tolerance,
                                    "; loosen it, or sample the decays"));
      }
      solver_.emplace(wanted_, fineness_, has_lattices_);
    }
  }

 private:
  /// The lattices' part of a point's tolerance, and their error over the change from the level before. It is
  /// 1/13 for the interpolations; the rest is a safeguard for the kinks that the line shapes' ends leave.
  static constexpr double for_lattices = 0.2;
  static constexpr double error_per_change = 1.0 / 3;
  /// The lattices' error is smooth in pT and y, so only every so many points are repeated. It is odd, so that
  /// it shares no period with the usual grids.
  static constexpr std::size_t stride = 5;

  bool solve_and_check(std::vector<FeedPoint>& points) {
    std::vector<std::size_t> order(points.size());  // by species, and then by falling pT
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return std::tuple(points[a].species, -points[a].pt) < std::tuple(points[b].species, -points[b].pt);
    });
    std::vector<FeedPoint> all = points;
    std::vector<std::size_t> repeated;
    for (std::size_t k = 0, count = 0; k < order.size(); ++k) {
      const bool is_last = k + 1 == order.size() || points[order[k + 1]].species != points[order[k]].species;
      if (count++ % stride == 0 || is_last || points.size() <= stride * wanted_.states().size()) {
        all.push_back(points[repeated.emplace_back(order[k])]);
        all.back().species += wanted_.states().size();
      }
      if (is_last) count = 0;
    }
    for (FeedPoint& point : all) point.tolerance *= 1 - for_lattices;
    solver_->solve(all);

    std::vector<double> worst(wanted_.states().size());  // of each species, in tolerances
    for (std::size_t r = 0; r < repeated.size(); ++r) {
      const FeedPoint& fine = all[repeated[r]];
      const double error = error_per_change * change_between(fine.feed, all[points.size() + r].feed);
      worst[fine.species] = max(worst[fine.species], error / (points[repeated[r]].tolerance * fine.scale()));
      if (!(worst[fine.species] <= for_lattices)) return false;
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[i].feed = all[i].feed;
      if (all[i].feed.floor > 0)
        points[i].feed.error += worst[all[i].species] * points[i].tolerance * all[i].scale();
    }
    return true;
  }

  const WantedSpecies& wanted_;
  bool has_lattices_;
  Fineness fineness_{};
  std::optional<FeedSolver> solver_;
};

}  // namespace particlize::detail
