#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/units.hpp"

namespace particlize::detail {

/// The integral of one track's spectrum over pT, by Clenshaw-Curtis rules on intervals of rho = asinh(pT/m):
///
///     dN/dy = Integral drho 2 pi pT mT <E dN/d^3p>,    and the same times p/E for dN/deta.
class PtIntegral {
 public:
  /// The intervals lie between the cuts, which are sorted.
  PtIntegral(const Track& track, const std::vector<double>& cuts) : track_(track), end_(cuts.back()) {
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
      intervals_.push_back(make_interval(cuts[i], cuts[i + 1]));
  }

  [[nodiscard]] const Track& track() const { return track_; }

  /// From now on a cell's error may be the accuracy times the sum of its gross and this one. Without `anew`,
  /// intervals that have their sums keep them.
  void set_goal(double accuracy, double typical_gross, bool anew) {
    accuracy_ = accuracy;
    typical_gross_ = typical_gross;
    for (Interval& interval : intervals_) interval.has_sums = interval.has_sums && !anew;
  }
  [[nodiscard]] double accuracy() const { return accuracy_; }

  /// Appends the panels that need their sums.
  void list_panels(std::vector<Panel*>& panels) {
    constexpr double low_mean_pt =
        0.3;  // GeV; above it an error weighs more in the mean pT than in the yield
    constexpr double least_measure = 1e-3;  // of its largest value; it vanishes at pT = 0
    for (Interval& interval : intervals_) {
      if (std::exchange(interval.has_sums, true)) continue;
      // The typical gross is spread evenly over rho.
      const Lanes weight = interval.measure * (1 / low_mean_pt * interval.panel.pt + 1) +
                           least_measure * interval.measure.largest();
      interval.panel.set_typical(Lanes::constant(typical_gross_ / end_) / weight);
      interval.panel.accuracy = accuracy_;
      panels.push_back(&interval.panel);
    }
  }

  /// Sets the four results below from the panels' sums.
  void add_up(Columns columns) {
    yield = {{std::vector<double>(columns.harmonics())}};
    gross = rule_error = 0;
    double gross_pt = 0;
    for (const Interval& interval : intervals_) {
      const PanelSums& sums = interval.panel.sums;
      for (int k = 0; k < columns.harmonics(); ++k) yield.sums[k] += interval.integral(sums[k]);
      yield.pt_sum += interval.integral(interval.panel.pt * sums[0]);
      gross += interval.integral(sums[columns.gross()]);
      gross_pt += interval.integral(interval.panel.pt * sums[columns.gross()]);
    }
    for (Interval& interval : intervals_) {
      const PanelSums& sums = interval.panel.sums;
      // Errors count in proportion to pT/<pT> where that is above 1, which covers the mean pT.
      const Lanes emphasis = Lanes::generate(
          [&](int i) { return gross_pt > 0 ? max(interval.panel.pt[i] * gross / gross_pt, 1) : 1; });
      yield.error += interval.integral(emphasis * sums[columns.error()]);
      double tail = 0;
      for (int k = 0; k < columns.harmonics(); ++k)
        tail = max(tail, PanelRule::rule().tail(interval.measure * sums[k]));
      rule_error += interval.error = emphasis.largest() * tail * (interval.to - interval.from) / 2;
      if (interval.to == end_) at_end = (emphasis * interval.measure * sums[columns.gross()])[panel_size - 1];
    }
  }

  /// Halves the intervals that have more than their part of the allowed error.
  void split(double allowed) {
    const std::size_t count = intervals_.size();
    for (std::size_t i = 0; i < count; ++i) {
      if (intervals_[i].error * static_cast<double>(count) <= allowed) continue;
      const double middle = (intervals_[i].from + intervals_[i].to) / 2;
      intervals_.push_back(make_interval(middle, intervals_[i].to));
      intervals_[i] = make_interval(intervals_[i].from, middle);
    }
  }

  /// Goes on to a higher pT.
  void extend(double rho) {
    intervals_.push_back(make_interval(end_, end_ + rho));
    end_ = intervals_.back().to;
  }

  Yield yield;  // its error is that of the cells' quadratures
  double gross = 0;
  double rule_error = 0;  // of the rules in rho
  double at_end = 0;      // the gross per unit of rho at the highest pT

 private:
  struct Interval {
    double from, to;  // rho
    Panel panel;
    Lanes measure;  // dN/(dy drho) over E dN/d^3p
    bool has_sums = false;
    double error = 0;

    [[nodiscard]] double integral(const Lanes& values) const {
      return (to - from) / 2 * PanelRule::rule().weights.dot(measure * values);
    }
  };

  [[nodiscard]] Interval make_interval(double from, double to) const {
    const double m = track_.hadron->mass;
    const Lanes rho = PanelRule::rule().nodes_in(from, to);
    const Lanes pt = Lanes::generate([&](int i) { return m * std::sinh(rho[i]); });
    const Lanes measure = Lanes::generate([&](int i) {
      const double p = pt[i] * std::cosh(track_.rapidity);
      return 2 * pi * pt[i] * std::hypot(pt[i], m) * (track_.is_pseudorapidity ? p / std::hypot(p, m) : 1);
    });
    return {from, to, Panel(track_, pt, panel_size), measure};
  }

  Track track_;
  double end_;  // rho
  std::vector<Interval> intervals_;
  double accuracy_ = 0;
  double typical_gross_ = 0;
};

}  // namespace particlize::detail
