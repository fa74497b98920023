#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/decays/detail/feed/final_solver.hpp"

// Spectra after the decays, for FeedDown::spectra. The thermal part is computed at the points themselves, and
// the feed comes from the lattice.
namespace particlize::detail {

/// A Question of FinalSolver. Its items are the points of some axes, in the order of Results::values().
class FinalSpectra {
 public:
  static std::vector<Harmonics> solve(const WantedSpecies& wanted, const Axes& axes) {
    for (const MassState& final : wanted.states()) {
      if (final.mass == 0 && std::count(axes.pt.begin(), axes.pt.end(), 0) != 0)
        throw InputError(text("the spectrum of the massless species ", final.pdg,
                              " can diverge at pT = 0; ask for pT > 0"));
    }
    FinalSpectra question(wanted, axes);
    return question.solver_.solve(question);
  }

  void compute_thermal(double tolerance) {
    const Query query{wanted_.thermal(), axes_, Longitudinal::rapidity, tolerance};
    thermal = wanted_.thermal_parts(wanted_.emission().spectra(query), query.points());
  }

  std::vector<Harmonics> sums_of(const std::vector<std::size_t>& points) {
    std::vector<Target> targets;
    std::map<std::size_t, std::size_t> target_of;             // each row
    std::vector<std::pair<std::size_t, std::size_t>> places;  // of each point: its target, and its y there
    for (const std::size_t point : points) {
      const auto [entry, is_new] = target_of.try_emplace(row_of(point), targets.size());
      if (is_new) targets.push_back({row_of(point) / axes_.pt.size(), region_of(point).pt_from, {}});
      places.emplace_back(entry->second, targets[entry->second].ys.size());
      targets[entry->second].ys.push_back(region_of(point).y_from);
    }
    solver_.compute(targets);
    const Columns columns{wanted_.emission().options().harmonics};
    std::vector<Harmonics> values;
    for (const auto& [target, y] : places) {
      const double* feed = &targets[target].values[y * (columns.error() + 1)];
      Harmonics& value = values.emplace_back(thermal[points[values.size()]]);
      value.floor = max(value.floor, cancellation * std::abs(value.value()));
      value.add(
          {{feed, feed + columns.harmonics()}, feed[columns.error()], cancellation * feed[columns.gross()]});
    }
    return values;
  }

  [[nodiscard]] MomentumRegion region_of(std::size_t point) const {
    const double y = axes_.y[point / axes_.pt.size() % axes_.y.size()];
    return {y, y, axes_.pt[point % axes_.pt.size()]};
  }

  /// By species and then by pT.
  [[nodiscard]] std::size_t row_of(std::size_t point) const {
    return point / axes_.pt.size() / axes_.y.size() * axes_.pt.size() + point % axes_.pt.size();
  }

  std::vector<Harmonics> thermal;

 private:
  static constexpr double least_pt = 1.5;  // GeV; the parents of slow daughters have up to about this

  FinalSpectra(const WantedSpecies& wanted, const Axes& axes)
      : wanted_(wanted),
        axes_(axes),
        solver_(wanted, axes.y, max(1.1 * *std::max_element(axes.pt.begin(), axes.pt.end()), least_pt),
                /*is_spectrum=*/true) {}

  const WantedSpecies& wanted_;
  const Axes& axes_;
  FinalSolver solver_;
};

}  // namespace particlize::detail
