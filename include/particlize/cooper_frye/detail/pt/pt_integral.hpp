#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/trend.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/units.hpp"

namespace particlize::detail {

/// The integral of one track's spectrum over pT, on intervals of rho = asinh(pT/unit):
///
///     dN/dy = Integral drho 2 pi pT sqrt(pT^2 + unit^2) <E dN/d^3p>,    and the same times p/E for dN/deta.
class PtIntegral {
 public:
  /// The intervals lie between the cuts, which are sorted.
  PtIntegral(const Track& track, double unit, const std::vector<double>& cuts, bool has_kinks)
      : track_(track), unit_(unit), has_kinks_(has_kinks), end_(cuts.back()) {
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
      Lanes typical = Lanes::constant(typical_gross_ / end_) / weight;
      constexpr double most_over_own = 30;  // fitted: the interpolation needs some accuracy at every node
      for (int i = 0; interval.typical && !has_kinks_ && i < panel_size; ++i)
        typical[i] = min(typical[i], most_over_own * (*interval.typical)[i]);
      if (typical_gross_ > 0) interval.panel.set_typical(typical);
      interval.panel.accuracy = accuracy_;
      panels.push_back(&interval.panel);
    }
  }

  /// Sets the four results below from the panels' sums, which are over this many cells.
  void add_up(Columns columns, double cells, double negligible) {
    double plain_gross = 0;
    double gross_pt = 0;
    for (const Interval& interval : intervals_) {
      plain_gross += interval.integral(interval.panel.sums[columns.gross()]);
      gross_pt += interval.integral(interval.panel.pt * interval.panel.sums[columns.gross()]);
    }
    per_mean_pt_ = gross_pt > 0 ? plain_gross / gross_pt : 0;
    yield = {{std::vector<double>(columns.harmonics())}};
    gross = plain_gross;
    rule_error = 0;
    for (Interval& interval : intervals_) {
      const PanelSums& sums = interval.panel.sums;
      const auto quadrature_error = [&](const Rule& r) {
        return max(r.yield.moduli().dot(sums[columns.error()]),
                   per_mean_pt_ * r.pt.moduli().dot(sums[columns.error()]));
      };
      Rule rule = plain_rule(interval, columns, negligible);
      const bool is_settled = rule.error <= negligible;
      if (const auto interpolation =
              is_settled ? std::nullopt : TrendInterpolation::of(sums, columns, has_kinks_)) {
        const Rule other = interpolating_rule(interval, *interpolation);
        if (other.error + quadrature_error(other) < rule.error + quadrature_error(rule)) rule = other;
      }
      for (int k = 0; k < columns.harmonics(); ++k) yield.sums[k] += rule.yield.dot(sums[k]);
      yield.pt_sum += rule.pt.dot(sums[0]);
      yield.error += quadrature_error(rule);
      rule_error += interval.error = rule.error;
      interval.typical =
          1 / cells * (sums[columns.gross()] + sums[columns.error()]);  // with the skipped cells
      if (interval.to == end_) beyond_end = continued(interval, columns);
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

  /// Makes the last interval longer.
  void stretch(double rho) {
    for (Interval& interval : intervals_) {
      if (interval.to == end_) interval = make_interval(interval.from, end_ + rho);
    }
    end_ += rho;
  }

  /// Goes on to a higher pT with a further interval.
  void extend(double rho) {
    intervals_.push_back(make_interval(end_, end_ + rho));
    end_ = intervals_.back().to;
  }

  Yield yield;  // its error is that of the cells' quadratures
  double gross = 0;
  double rule_error = 0;  // of the rules in rho
  double beyond_end = 0;  // an estimate of what lies above the highest pT

 private:
  struct Interval {
    double from, to;  // rho
    Panel panel;
    Lanes measure;  // dN/(dy drho) over E dN/d^3p
    bool has_sums = false;
    double error = 0;
    std::optional<Lanes> typical{};  // the gross of a cell in the last pass

    [[nodiscard]] double integral(const Lanes& values) const {
      return (to - from) / 2 * PanelRule::rule().weights.dot(measure * values);
    }
  };

  /// Weights of an interval's nodes, for the yield and for the sum of pT, and the error of that rule.
  struct Rule {
    Lanes yield, pt;
    double error = 0;
  };

  /// Errors count in proportion to pT/<pT> where that is above 1, which covers the mean pT.
  [[nodiscard]] double emphasis(double pt) const { return max(pt * per_mean_pt_, 1); }

  /// The Clenshaw-Curtis rule.
  [[nodiscard]] Rule plain_rule(const Interval& interval, Columns columns, double negligible) const {
    const Panel& panel = interval.panel;
    const double half = (interval.to - interval.from) / 2;
    const Lanes weights = half * PanelRule::rule().weights * interval.measure;
    const double largest = 2 * half * emphasis(panel.pt[panel_size - 1]) *
                           (interval.measure * panel.sums[columns.gross()]).largest();
    if (largest <= negligible) return {weights, weights * panel.pt, largest};
    double tail = 0;
    for (int k = 0; k < columns.harmonics(); ++k)
      tail = max(tail, PanelRule::rule().tail(interval.measure * panel.sums[k]));
    return {weights, weights * panel.pt, half * emphasis(panel.pt[panel_size - 1]) * tail};
  }

  /// The integral of the interpolated spectrum. One panel then serves many decades.
  [[nodiscard]] Rule interpolating_rule(const Interval& interval,
                                        const TrendInterpolation& interpolation) const {
    constexpr int fine_size = 48;
    const auto rho = Chebyshev<fine_size>::rule().nodes_in(interval.from, interval.to);
    const auto pt = Array<fine_size>::generate([&](int i) { return unit_ * std::sinh(rho[i]); });
    const auto weight =
        Array<fine_size>::generate([&](int i) { return (interval.to - interval.from) / 2 * measure(pt[i]); });
    const auto for_yield = interpolation.integration_rule(weight);
    const auto for_pt = interpolation.integration_rule(weight * pt);
    return {for_yield.weights, for_pt.weights, max(for_yield.error, per_mean_pt_ * for_pt.error)};
  }

  /// What would follow if the integrand went on falling as between the last nodes. It falls faster.
  [[nodiscard]] double continued(const Interval& last, Columns columns) const {
    constexpr int before = panel_size - 3;
    constexpr double least_slope = 0.1;  // stands for one that does not fall
    const Lanes integrand = last.measure * last.panel.sums[columns.gross()];
    const double at_end = integrand[panel_size - 1];
    if (at_end == 0) return 0;
    const double distance = (last.to - last.from) / 2 * (1 - PanelRule::rule().nodes[before]);
    return emphasis(last.panel.pt[panel_size - 1]) * at_end /
           max(std::log(integrand[before] / at_end) / distance, least_slope);
  }

  /// dN/(dy drho), or dN/(deta drho), over E dN/d^3p.
  [[nodiscard]] double measure(double pt) const {
    const double m = track_.hadron->mass;
    const double p = pt * cosh_eta_;
    return 2 * pi * pt * std::sqrt(pt * pt + unit_ * unit_) *
           (track_.is_pseudorapidity ? p / std::sqrt(p * p + m * m) : 1);
  }

  [[nodiscard]] Interval make_interval(double from, double to) const {
    const Lanes rho = PanelRule::rule().nodes_in(from, to);
    const Lanes pt = Lanes::generate([&](int i) { return unit_ * std::sinh(rho[i]); });
    return {from, to, Panel(track_, pt, panel_size), Lanes::generate([&](int i) { return measure(pt[i]); })};
  }

  Track track_;
  double unit_;  // of pT, in GeV
  double cosh_eta_ = std::cosh(track_.rapidity);
  bool has_kinks_;
  double end_;  // rho
  std::vector<Interval> intervals_;
  double per_mean_pt_ = 0;  // of the gross, 1/GeV
  double accuracy_ = 0;
  double typical_gross_ = 0;
};

}  // namespace particlize::detail
