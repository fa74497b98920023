#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/pt/cell_sum.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

namespace particlize::detail {

/// A run of the requested pT on one track. Up to 16 are computed as they are. More are interpolated from 16
/// Chebyshev nodes in rho = asinh(pT/m), in which a spectrum is analytic.
class Stretch {
 public:
  /// The sums at one requested pT. The errors are those of the cells' quadratures and of the interpolation.
  struct Point {
    PointSums sums;
    double interpolation_error = 0;
    double equilibrium = 0;  // 0 until it is needed
  };

  /// `pt` is sorted, and outlives the stretch.
  Stretch(const Track& track, std::size_t track_index, const std::vector<double>& pt, std::size_t first,
          std::size_t last)
      : panel(track, nodes(track, pt, first, last),
              static_cast<int>(std::min<std::size_t>(last - first, panel_size))),
        track_index_(track_index),
        pt_(&pt),
        first_(first),
        last_(last) {}

  [[nodiscard]] std::size_t track_index() const { return track_index_; }
  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] bool interpolates() const { return last_ - first_ > panel_size; }
  [[nodiscard]] double length() const { return rho(panel.pt[panel.used - 1]) - rho(panel.pt[0]); }

  /// Two shorter stretches. An interpolating one is halved in rho, unless that cannot save work.
  [[nodiscard]] std::vector<Stretch> halves(bool by_count = false) const {
    const double middle = mass() * std::sinh(rho(panel.pt[0]) + length() / 2);
    auto cut = static_cast<std::size_t>(std::upper_bound(pt_->data() + first_, pt_->data() + last_, middle) -
                                        pt_->data());
    cut = std::max(cut, first_ + panel_size);
    if (by_count || last_ - first_ <= 2 * std::size_t{panel_size} || cut >= last_) {
      cut = first_ + ((last_ - first_ - 1) / panel_size + 1) / 2 * panel_size;
    }
    return {{panel.track, track_index_, *pt_, first_, cut}, {panel.track, track_index_, *pt_, cut, last_}};
  }

  /// A column of sums at any pT, linear in its logarithm; 0 between nodes of opposite sign.
  [[nodiscard]] double roughly(const Lanes& column, double pt) const {
    int i = 0;
    while (i + 1 < panel.used && panel.pt[i + 1] <= pt) ++i;
    if (i + 1 == panel.used || pt <= panel.pt[i]) return column[i];
    const double ratio = column[i + 1] / column[i];
    return ratio > 0 && std::isfinite(ratio)
               ? column[i] * std::pow(ratio, (pt - panel.pt[i]) / (panel.pt[i + 1] - panel.pt[i]))
               : 0;
  }

  /// The sums at the requested pT, or nothing if they cannot be interpolated.
  [[nodiscard]] std::vector<Point> points(Columns columns) const {
    std::vector<Point> result;
    if (interpolates()) {
      result = interpolated(columns);
    } else {
      for (int i = 0; i < panel.used; ++i) result.push_back({lane_of(panel.sums, i)});
    }
    for (std::size_t i = 0; equilibrium && i < result.size(); ++i)
      result[i].equilibrium = roughly(*equilibrium, (*pt_)[first_ + i]);
    return result;
  }

  /// Notes that the present sums are over a sample of the cells.
  void remember_sample(double cells, Columns columns) { sample_ = {cells, panel.sums[columns.gross()]}; }

  /// Carries the sample's equilibrium spectrum over to the whole surface, erring low: it grows as the number
  /// of cells or as the gross, whichever grows less.
  void scale_equilibrium(double cells, Columns columns) {
    for (int j = 0; sample_ && equilibrium && j < panel_size; ++j) {
      (*equilibrium)[j] *=
          0.8 * min(panel.sums[columns.gross()][j] / (sample_->second[j] + 1e-300), cells / sample_->first);
    }
    sample_.reset();
  }

  Panel panel;
  std::optional<Lanes> equilibrium;  // the equilibrium spectrum at the nodes
  int tightenings = 0;

 private:
  [[nodiscard]] double mass() const { return panel.track.hadron->mass; }
  [[nodiscard]] double rho(double pt) const { return std::asinh(pt / mass()); }

  static Lanes nodes(const Track& track, const std::vector<double>& pt, std::size_t first, std::size_t last) {
    const double m = track.hadron->mass;
    const Lanes rho = PanelRule::rule().nodes_in(std::asinh(pt[first] / m), std::asinh(pt[last - 1] / m));
    Lanes result;
    for (int i = 0; i < panel_size; ++i) {
      result[i] = last - first > panel_size ? m * std::sinh(rho[i]) : pt[std::min(first + i, last - 1)];
    }
    return result;
  }

  /// The sums fall by orders of magnitude and may change sign, so what is interpolated is their ratio to a
  /// smooth trend: the exponential of a low-order fit to the logarithm of the gross.
  [[nodiscard]] std::vector<Point> interpolated(Columns columns) const {
    const PanelRule& rule = PanelRule::rule();
    const Lanes& gross = panel.sums[columns.gross()];
    if (!((-1 * gross).largest() < -1e-250)) return {};
    const Lanes log_gross = Lanes::generate([&](int j) { return std::log(gross[j]); });
    int terms = 0;
    double tail = infinity;
    Lanes trend;
    for (const int tried :
         {3, 4, 5, 7}) {  // the gross of a linear model has kinks, which a high order would follow
      const Lanes fit = Lanes::generate(
          [&](int j) { return std::exp(rule.interpolation_weights(rule.nodes[j], tried).dot(log_gross)); });
      double its_tail = 0;
      for (int k = 0; k < columns.harmonics(); ++k) its_tail = max(its_tail, rule.tail(panel.sums[k] / fit));
      const double worst = (fit / gross).largest();
      if (terms == 0 || its_tail * worst < tail * (trend / gross).largest())
        std::tie(terms, tail, trend) = std::tie(tried, its_tail, fit);
    }
    const auto trend_at = [&](double x) {
      return std::exp(rule.interpolation_weights(x, terms).dot(log_gross));
    };

    std::vector<Point> result;
    const double from = rho(panel.pt[0]);
    const double scale = 2 / length();
    for (std::size_t i = first_; i < last_; ++i) {
      const double x = (rho((*pt_)[i]) - from) * scale - 1;
      const double size = trend_at(x);
      const Lanes weights = size * rule.interpolation_weights(x) / trend;
      Point point{{}, size * tail};
      for (int k = 0; k < columns.error(); ++k) point.sums[k] = weights.dot(panel.sums[k]);
      point.sums[columns.error()] = weights.moduli().dot(panel.sums[columns.error()]);
      result.push_back(point);
    }
    return result;
  }

  std::optional<std::pair<double, Lanes>> sample_;  // its cells and its gross
  std::size_t track_index_;
  const std::vector<double>* pt_;
  std::size_t first_, last_;
};

}  // namespace particlize::detail
