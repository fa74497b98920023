#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/trend.hpp"
#include "particlize/cooper_frye/window.hpp"

// Integrates the spectrum on one track (a species at one rapidity) over pT. With rho = asinh(pT/unit), the
// number of particles in a window, their summed pT and their transverse energy are the three sums
//     Integral drho 2 pi pT sqrt(pT^2 + unit^2) <E dN/d^3p> {Delta y, pT Delta y, pT Delta eta},
// where <> is the mean over phi. All windows of a track share its intervals in rho. YieldSolver drives the
// loop: list_panels(), a pass over the cells, add_up(), and then split(), extend() or set_accuracy().
//   panel:    the 16 Chebyshev nodes of an interval, with columns of sums over the cells at each
//   measure:  the factor that multiplies the spectrum in the integral above
//   gross:    the sum of the moduli of the terms of a sum; the typical gross is that of an average cell
//   accuracy: one cell may be wrong by accuracy * (its own gross + the typical gross)
// See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

/// One item each for the number of particles, their summed pT and their transverse energy, in this order.
template <class Each>
using OfThreeSums = std::array<Each, 3>;

/// {Delta y, pT Delta y, pT Delta eta} of a window at any pT, from mT sinh(y) = pT sinh(eta). A window
/// without width gives them per unit of its own variable, y or eta.
class WindowExtent {
 public:
  WindowExtent(const Window& window, double mass)
      : is_eta_(window.longitudinal == Longitudinal::pseudorapidity),
        mass_(mass),
        width_(window.to - window.from),
        sinh_from_(std::sinh(window.from)),
        sinh_to_(std::sinh(window.to)) {}

  /// pT is in GeV.
  OfThreeSums<double> operator()(double pt) const {
    if (pt == 0) return {};
    const double mt = std::sqrt(pt * pt + mass_ * mass_);
    // `own` is the width in the window's variable, and `other` that in the other one of y and eta.
    // sinh(other variable) = ratio * sinh(own variable).
    const double ratio = is_eta_ ? pt / mt : mt / pt;
    const double own = width_ > 0 ? width_ : 1;
    const double other = width_ > 0
                             ? std::asinh(ratio * sinh_to_) - std::asinh(ratio * sinh_from_)
                             : ratio * std::sqrt((1 + square(sinh_from_)) / (1 + square(ratio * sinh_from_)));
    return {is_eta_ ? other : own, pt * (is_eta_ ? other : own), pt * (is_eta_ ? own : other)};
  }

 private:
  bool is_eta_;
  double mass_, width_, sinh_from_, sinh_to_;
};

/// The intervals in rho of one track, and the integrals over them for each window.
class PtIntegral {
  /// In GeV; empirical. Above this pT, an error of the spectrum weighs more in the mean pT than in the yield.
  static constexpr double low_mean_pt = 0.3;
  /// A safeguard against dividing by the measure, which vanishes at pT = 0; relative to its largest value.
  static constexpr double least_measure = 1e-3;
  /// The most by which the typical gross set for a node may exceed the one found there in the last pass.
  /// Fitted: the interpolation needs some accuracy at every node. A wrong value costs time.
  static constexpr double most_over_own = 30;
  /// The nodes of the rule that integrates the interpolation times the measure. Empirical; its error counts.
  static constexpr int fine_size = 48;
  /// A safeguard: the e-folds per unit of rho that are assumed of a tail that falls more slowly, or not at
  /// all.
  static constexpr double least_slope = 0.1;

 public:
  /// The results for one window. All errors are in units of the number of particles: those of the pT and the
  /// energy are divided by the mean per particle, and the largest of the three counts.
  struct Sum {
    Window window;
    double typical_gross = 0;  // input: the gross yield of an average cell
    double negligible = 0;     // input: an interval with less gross, or error, needs no better rule

    WindowYield yield{};  // its error is that of the cells' quadratures
    double gross = 0;
    double rule_error = 0;  // of the rules in rho
    double beyond_end = 0;  // an estimate of what lies above the highest pT
  };

  /// The intervals lie between the cuts, which are sorted values of rho. `unit` is in GeV. Without
  /// `has_energy` the transverse energy is left at 0. `has_kinks` says that the spectrum may have kinks in
  /// pT.
  PtIntegral(const Track& track, double unit, const std::vector<double>& cuts,
             const std::vector<Window>& windows, bool has_energy, bool has_kinks)
      : track_(track), unit_(unit), has_energy_(has_energy), has_kinks_(has_kinks), end_(cuts.back()) {
    for (const Window& window : windows) sums.push_back({window});
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i) add_interval(cuts[i], cuts[i + 1]);
  }

  [[nodiscard]] const Track& track() const { return track_; }
  [[nodiscard]] double accuracy() const { return accuracy_; }

  /// Sets the accuracy of the cells, and marks all intervals to be summed anew.
  void set_accuracy(double accuracy) {
    accuracy_ = accuracy;
    for (Interval& interval : intervals_) interval.has_sums = false;
  }

  /// Appends the panels that lack their sums, after setting their accuracy and the typical gross at each
  /// node. The caller must evaluate them before add_up().
  void list_panels(std::vector<Panel*>& panels) {
    for (Interval& interval : intervals_) {
      if (std::exchange(interval.has_sums, true)) continue;
      Lanes typical =
          interval.typical && !has_kinks_ ? most_over_own * *interval.typical : Lanes::constant(infinity);
      for (const Overlap& part : interval.parts) {
        // Spread the window's typical gross evenly over rho, and divide by the measure to get that of the
        // spectrum. The strictest window decides at each node.
        const Window& window = sums[part.sum].window;
        const double share =
            sums[part.sum].typical_gross / (min(rho_of(window.pt_to), end_) - rho_of(window.pt_from));
        const Lanes weight = part.measures[0] + 1 / low_mean_pt * part.measures[1] +
                             least_measure * part.measures[0].largest();
        typical = Lanes::generate([&](int i) { return min(typical[i], share / weight[i]); });
      }
      if (typical.largest() > 0) interval.panel.set_typical(typical);
      interval.panel.accuracy = accuracy_;
      panels.push_back(&interval.panel);
    }
  }

  /// Sets `sums` from the evaluated panels. `cells` is the number of cells that the panels were summed over.
  void add_up(Columns columns, double cells) {
    // First choose the rules, and find the gross of the three sums in each window.
    std::vector<OfThreeSums<double>> gross(sums.size());
    for (Interval& interval : intervals_) {
      const PanelSums& spectrum = interval.panel.sums;
      // The error column holds the bounds on the cells that were skipped, which belong to the gross.
      interval.typical = 1 / cells * (spectrum[columns.gross()] + spectrum[columns.error()]);
      choose_rules(interval, columns);
      for (const Overlap& part : interval.parts) {
        for (std::size_t q = 0; q < 3; ++q)
          gross[part.sum][q] += std::abs(part.rules[q].weights.dot(spectrum[columns.gross()]));
      }
    }
    // Then add up the values and the errors.
    for (std::size_t s = 0; s < sums.size(); ++s) {
      sums[s].yield = {{{std::vector<double>(columns.harmonics())}}};
      sums[s].gross = gross[s][0];
      sums[s].rule_error = sums[s].beyond_end = 0;
    }
    for (Interval& interval : intervals_) {
      const PanelSums& spectrum = interval.panel.sums;
      for (Overlap& part : interval.parts) {
        Sum& sum = sums[part.sum];
        // The largest error of the three sums, each rescaled to the number of particles by the ratio of the
        // gross.
        const auto largest = [&](const auto& error_of) {
          const OfThreeSums<double>& all = gross[part.sum];
          double error = error_of(0);
          for (std::size_t q = 1; q < 3; ++q)
            error = max(error, all[q] > 0 ? error_of(q) * (all[0] / all[q]) : 0);
          return error;
        };
        for (int k = 0; k < columns.harmonics(); ++k)
          sum.yield.sums[k] += part.rules[0].weights.dot(spectrum[k]);
        sum.yield.pt_sum += part.rules[1].weights.dot(spectrum[0]);
        sum.yield.transverse_energy += part.rules[2].weights.dot(spectrum[0]);
        sum.yield.error +=
            largest([&](auto q) { return part.rules[q].weights.moduli().dot(spectrum[columns.error()]); });
        sum.rule_error += part.error = largest([&](auto q) { return part.rules[q].error; });
        if (interval.to == end_ && rho_of(sum.window.pt_to) > end_)
          sum.beyond_end = largest([&](auto q) {
            return extrapolated_tail(interval, part.measures[q] * spectrum[columns.gross()]);
          });
      }
    }
  }

  /// `allowed` is the error of the rules that each window may have. In a window that exceeds it, the
  /// intervals with more than an equal share of it are halved.
  void split(const std::vector<double>& allowed) {
    const auto count = static_cast<double>(intervals_.size());
    for (Interval& interval : std::exchange(intervals_, {})) {
      const auto is_poor = [&](const Overlap& part) {
        return sums[part.sum].rule_error > allowed[part.sum] && part.error * count > allowed[part.sum];
      };
      if (std::none_of(interval.parts.begin(), interval.parts.end(), is_poor)) {
        intervals_.push_back(std::move(interval));
        continue;
      }
      add_interval(interval.from, (interval.from + interval.to) / 2);
      add_interval((interval.from + interval.to) / 2, interval.to);
    }
  }

  /// Raises the end of the range by `rho`, with a further interval or by stretching the last one.
  void extend(double rho, bool stretches) {
    const double from = stretches ? intervals_.back().from : end_;
    if (stretches) intervals_.pop_back();
    add_interval(from, end_ += rho);
  }

  std::vector<Sum> sums;  // by window

 private:
  using Rule = TrendInterpolation::Rule;

  /// The part of an interval that lies in one window.
  struct Overlap {
    std::size_t sum;              // the window's index in `sums`
    double from, to;              // in the interval's x, from -1 to 1
    OfThreeSums<Lanes> measures;  // what multiplies the spectrum at the nodes, per unit of rho
    OfThreeSums<Rule> rules{};
    double error = 0;  // the largest error of the three rules, in particles
  };

  struct Interval {
    double from, to;  // rho
    Panel panel;
    std::vector<Overlap> parts{};
    bool has_sums = false;
    std::optional<Lanes> typical{};  // the mean gross of a cell at each node, from the last pass

    [[nodiscard]] double half() const { return (to - from) / 2; }
  };

  [[nodiscard]] double rho_of(double pt) const { return std::asinh(pt / unit_); }

  template <int Size>
  [[nodiscard]] Array<Size> pts_at(const Array<Size>& rho) const {
    return Array<Size>::generate([&](int i) {
      const double growth = std::exp(rho[i]);
      return unit_ * (growth - 1 / growth) / 2;
    });
  }

  /// The three measures of a window at these pT, in GeV.
  template <int Size>
  [[nodiscard]] OfThreeSums<Array<Size>> measures_at(const Array<Size>& pts, const Window& window) const {
    OfThreeSums<Array<Size>> measures;
    const WindowExtent extent_at(window, track_.hadron->mass);
    for (int i = 0; i < Size; ++i) {
      const OfThreeSums<double> extent = extent_at(pts[i]);
      const double area = 2 * pi * pts[i] * std::sqrt(square(pts[i]) + unit_ * unit_);
      for (std::size_t q = 0; q < (has_energy_ ? 3U : 2U); ++q) measures[q][i] = area * extent[q];
    }
    return measures;
  }

  /// Appends the interval from one rho to another, unless it lies in no window.
  void add_interval(double from, double to) {
    Interval interval{from, to, {track_, pts_at(PanelRule::rule().nodes_in(from, to)), panel_size}};
    const auto x_of = [&](double pt) {
      return std::clamp((rho_of(pt) - from) / interval.half() - 1, -1.0, 1.0);
    };
    for (std::size_t s = 0; s < sums.size(); ++s) {
      const Window& window = sums[s].window;
      if (rho_of(window.pt_from) < to && rho_of(window.pt_to) > from)
        interval.parts.push_back(
            {s, x_of(window.pt_from), x_of(window.pt_to), measures_at(interval.panel.pt, window)});
    }
    if (!interval.parts.empty()) intervals_.push_back(std::move(interval));
  }

  /// Gives each overlap the rules with the smaller error. The integral of a TrendInterpolation serves many
  /// decades with one panel. The plain rule is better elsewhere, as at a narrow peak.
  void choose_rules(Interval& interval, Columns columns) const {
    const PanelSums& spectrum = interval.panel.sums;
    const auto whole_error = [&](const OfThreeSums<Rule>& rules) {
      return rules[0].error + rules[0].weights.moduli().dot(spectrum[columns.error()]);
    };
    std::optional<TrendInterpolation> interpolation;
    for (Overlap& part : interval.parts) {
      part.rules = plain_rules(interval, part, columns);
      if (part.rules[0].error <= sums[part.sum].negligible) continue;
      if (!interpolation) interpolation = TrendInterpolation::of(spectrum, columns, has_kinks_);
      if (!interpolation) continue;
      const auto x = Chebyshev<fine_size>::rule().nodes_in(part.from, part.to);
      auto measures = measures_at(pts_at(interval.half() * (x + 1) + interval.from), sums[part.sum].window);
      for (auto& measure : measures) measure = interval.half() * (part.to - part.from) / 2 * measure;
      const OfThreeSums<Rule> other = interpolation->integration_rules(x, measures);
      if (whole_error(other) < whole_error(part.rules)) part.rules = other;
    }
  }

  /// Rules that integrate the polynomial through measure * spectrum: on a whole interval, Clenshaw-Curtis.
  /// The error comes from the last Chebyshev coefficients, or for a negligible interval is a bound on all of
  /// it.
  [[nodiscard]] OfThreeSums<Rule> plain_rules(const Interval& interval, const Overlap& part,
                                              Columns columns) const {
    const PanelRule& rule = PanelRule::rule();
    const PanelSums& spectrum = interval.panel.sums;
    const double length = part.to - part.from;
    // On a part of the interval, integrate each node's Lagrange polynomial by a rule on that part.
    Lanes weights = length < 2 ? Lanes() : rule.weights;
    const Lanes x = rule.nodes_in(part.from, part.to);
    for (int j = 0; j < panel_size && length < 2; ++j)
      weights.add(length / 2 * rule.weights[j], rule.interpolation_weights(x[j]));
    OfThreeSums<Rule> rules{};
    const bool is_negligible =
        2 * interval.half() * (part.measures[0] * spectrum[columns.gross()]).largest() <=
        sums[part.sum].negligible;
    for (std::size_t q = 0; q < (has_energy_ ? 3U : 2U); ++q) {
      double error = is_negligible ? 2 * (part.measures[q] * spectrum[columns.gross()]).largest() : 0;
      for (int k = 0; !is_negligible && k < columns.harmonics(); ++k)
        error = max(error, min(length, 1) * rule.tail(part.measures[q] * spectrum[k]));
      rules[q] = {interval.half() * weights * part.measures[q], interval.half() * error};
    }
    return rules;
  }

  /// The integral beyond the last interval, if the integrand went on falling exponentially in rho as it does
  /// between the last nodes. The true tail falls faster.
  static double extrapolated_tail(const Interval& last, const Lanes& integrand) {
    constexpr int before = panel_size - 3;
    const double at_end = integrand[panel_size - 1];
    if (at_end == 0) return 0;
    const double distance = last.half() * (1 - PanelRule::rule().nodes[before]);
    return at_end / max(std::log(integrand[before] / at_end) / distance, least_slope);
  }

  Track track_;
  double unit_;  // of pT, in GeV
  bool has_energy_, has_kinks_;
  double end_;                       // the upper end of the range, in rho
  std::vector<Interval> intervals_;  // by rising rho
  double accuracy_ = 0;
};

}  // namespace particlize::detail
