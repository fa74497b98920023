#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

namespace particlize::detail {

/// A patch of momentum space has 16 Chebyshev nodes in pT, times these in y unless the surface is boost
/// invariant.
inline constexpr int rapidity_nodes = 12;
using RapidityRule = Chebyshev<rapidity_nodes>;

/// The sources of the error of a tabulated spectrum.
enum Flaw { of_cells, along_pt, along_y, above_pt, outside_y, flaw_count };

/// The harmonics of one species on one patch, as a trend times a Chebyshev series. The trend is the
/// exponential of a low-order fit to the logarithm, so the spectrum may fall by many decades and change sign.
class PatchFit {
 public:
  /// The order of the trend in pT is at most this.
  static constexpr int trend_terms = 8;

  /// The values go by y and then by pT, and have this relative tolerance.
  PatchFit(const Harmonics* values, int rows, double tolerance) : columns_(values->sums.size()) {
    const auto grid = [&](const auto& quantity) {
      Grid result(rows);
      for (int j = 0; j < rows; ++j)
        result[j] = Lanes::generate([&](int i) { return quantity(values[j * panel_size + i]); });
      return result;
    };
    const Grid size =
        grid([](const Harmonics& h) { return max(max(std::abs(h.value()), h.floor), underflow); });
    const Grid trend = choose_trend(grid([](const Harmonics& h) { return h.value(); }), size, tolerance);
    ratios_.resize(rows * columns_);
    for (std::size_t c = 0; c < columns_; ++c) {
      const Grid ratio = divided(grid([c](const Harmonics& h) { return h.sums[c]; }), trend);
      const std::array<double, 2> tails = tails_of(ratio);
      errors_[along_pt] = max(errors_[along_pt], mean_over_tail * tails[0]);
      errors_[along_y] = max(errors_[along_y], mean_over_tail * tails[1]);
      const Grid series = series_of(ratio);
      for (int j = 0; j < rows; ++j) ratios_[j * columns_ + c] = series[j];
    }
    for (const Lanes& row : divided(grid([](const Harmonics& h) { return h.error; }), trend))
      errors_[of_cells] += row.sum() / (rows * panel_size);
    drop_small_terms(tolerance);
  }

  /// The first three flaws, over the trend.
  [[nodiscard]] const std::array<double, 3>& errors() const { return errors_; }

  /// About the logarithm of the largest modulus near each node in pT. `y` holds the Chebyshev polynomials.
  [[nodiscard]] Lanes levels(const RapidityRule::Values& y) const {
    return row(levels_.data(), levels_.size(), 1, y);
  }

  /// The Chebyshev series in pT of the logarithm of the trend, and of the ratio of one harmonic to the trend.
  [[nodiscard]] Lanes log_trend(const RapidityRule::Values& y) const {
    return row(log_trend_.data(), log_trend_.size(), 1, y);
  }
  [[nodiscard]] Lanes ratio(std::size_t column, const RapidityRule::Values& y) const {
    return row(&ratios_[column], terms_in_y_, columns_, y);
  }

 private:
  /// Chebyshev::tail() is for the worst point, with a margin. The decays average over an error that
  /// oscillates. A safeguard: on a (3+1)d surface with cells near breakdown, the tolerance is first missed at
  /// 0.02.
  static constexpr double mean_over_tail = 0.125;

  using Grid = std::vector<Lanes>;  // by y

  [[gnu::always_inline]] static Lanes row(const Lanes* terms, std::size_t count, std::size_t stride,
                                          const RapidityRule::Values& y) {
    Lanes sum = terms[0];
    for (std::size_t j = 1; j < count; ++j) sum.add(y.values[j], terms[j * stride]);
    return sum;
  }

  static Grid divided(Grid a, const Grid& b) {
    for (std::size_t j = 0; j < a.size(); ++j) a[j] = a[j] / b[j];
    return a;
  }

  static Grid series_of(const Grid& values) {
    const int rows = static_cast<int>(values.size());
    Grid series(rows);
    for (int k = 0; k < rows; ++k) {
      Lanes sum;
      for (int j = 0; j < rows; ++j)
        sum.add(rows == 1 ? 1 : RapidityRule::rule().to_coefficient[k][j], values[j]);
      series[k] = PanelRule::rule().series(sum);
    }
    return series;
  }

  /// The errors of the interpolation in pT and in y, as means over the other direction.
  static std::array<double, 2> tails_of(const Grid& values) {
    std::array<double, 2> tails{};
    for (const Lanes& each : values)
      tails[0] += PanelRule::rule().tail(each) / static_cast<double>(values.size());
    for (int i = 0; values.size() > 1 && i < panel_size; ++i)
      tails[1] +=
          RapidityRule::rule().tail(RapidityRule::Values::generate([&](int j) { return values[j][i]; })) /
          panel_size;
    return tails;
  }

  /// Near a zero the logarithm has a dip, which a high order would follow. So the best of a few is taken.
  /// Returns its values at the nodes.
  Grid choose_trend(const Grid& values, const Grid& size, double tolerance) {
    Grid logs = size;
    double highest = 0;
    double lowest = infinity;
    for (Lanes& each : logs) {
      highest = max(highest, each.largest());
      lowest = min(lowest, each.least());
      each = Lanes::generate([&](int i) { return std::log(each[i]); });
    }
    const Grid log_series = series_of(logs);
    Grid best;
    double least_error = infinity;
    for (const int terms : {trend_terms, 5, 3, 1}) {
      if (lowest <= underflow && terms > 1) continue;
      Grid series(log_series.begin(),
                  log_series.begin() + std::min<int>(terms, static_cast<int>(logs.size())));
      for (Lanes& each : series) each = Lanes::generate([&](int k) { return k < terms ? each[k] : 0; });
      if (terms == 1) series[0][0] = std::log(highest);
      Grid levels = series;
      for (Lanes& each : levels) each = PanelRule::rule().at_nodes(each);
      Grid trend = logs;
      double excess = 0;  // of the trend over the size
      double shortfall = 0;
      for (std::size_t j = 0; j < trend.size(); ++j) {
        const Lanes level = row(levels.data(), levels.size(), 1, RapidityRule::rule().at_node[j]);
        trend[j] = Lanes::generate([&](int i) { return std::exp(level[i]); });
        excess = max(excess, (trend[j] / size[j]).largest());
        shortfall = max(shortfall, (size[j] / trend[j]).largest());
      }
      const std::array<double, 2> tails = tails_of(divided(values, trend));
      const double error = excess * (tails[0] + tails[1]);
      if (!(error < least_error) && !(best.empty() && terms == 1)) continue;
      least_error = error;
      best = std::move(trend);
      log_trend_ = std::move(series);
      levels_ = std::move(levels);
      levels_[0] = levels_[0] + std::log(shortfall);
      if (least_error < tolerance) break;
    }
    return best;
  }

  /// Saves memory and time where the spectrum is smooth in y.
  void drop_small_terms(double tolerance) {
    constexpr double negligible = 0.02;  // of the tolerance
    double dropped = 0;
    for (terms_in_y_ = ratios_.size() / columns_; terms_in_y_ > 1; --terms_in_y_) {
      double largest = 0;
      for (std::size_t c = 0; c < columns_; ++c)
        largest = max(largest, ratios_[(terms_in_y_ - 1) * columns_ + c].norm());
      if (dropped + largest > negligible * tolerance) break;
      dropped += largest;
    }
    errors_[of_cells] += dropped;
    ratios_.resize(terms_in_y_ * columns_);
    ratios_.shrink_to_fit();
  }

  std::size_t columns_;
  std::size_t terms_in_y_ = 1;
  Grid log_trend_, levels_;  // by the term in y
  Grid ratios_;              // by the term in y, and then by the harmonic
  std::array<double, 3> errors_{};
};

}  // namespace particlize::detail
