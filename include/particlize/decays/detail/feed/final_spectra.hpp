#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/decays/detail/feed/final_solver.hpp"
#include "particlize/decays/detail/feed/tuning.hpp"

// Spectra after the decays, E dN/d^3p and its harmonics in 1/GeV^2, for Emission::spectra(). Each is a
// thermal part, which is computed at the point itself, plus the feed from decays, which comes from the
// lattice of the parents' spectra. FinalSolver controls the errors, and calls the public members of this
// class to compute the points that are not yet good enough. A result's `floor` is the least value that its
// tolerance is relative to. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// A Question of FinalSolver::solve(). Its items are the points of some axes, by species, then y, then pT, as
/// in Results::values().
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

  /// The thermal part plus the feed at these points, at the solver's present fineness.
  std::vector<Harmonics> sums_of(const std::vector<std::size_t>& points) {
    std::vector<Target> targets;
    std::map<std::size_t, std::size_t> target_of;             // by row_of()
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
      // The two parts may cancel, so the floor takes a tenth of the modulus of each.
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

  /// Numbers the pairs of a species and a pT, by species and then by pT. Points that differ only in y share a
  /// row.
  [[nodiscard]] std::size_t row_of(std::size_t point) const {
    return point / axes_.pt.size() / axes_.y.size() * axes_.pt.size() + point % axes_.pt.size();
  }

  std::vector<Harmonics> thermal;  // by point

 private:
  FinalSpectra(const WantedSpecies& wanted, const Axes& axes)
      : wanted_(wanted),
        axes_(axes),
        solver_(
            wanted, axes.y,
            max(feed_tuning::parent_pt_per_daughter_pt * *std::max_element(axes.pt.begin(), axes.pt.end()),
                feed_tuning::pt_of_slow_parents),
            /*is_spectrum=*/true) {}

  const WantedSpecies& wanted_;
  const Axes& axes_;
  FinalSolver solver_;
};

}  // namespace particlize::detail
