#pragma once

#include <cmath>
#include <optional>

#include "particlize/cooper_frye/detail/cells/panel.hpp"

namespace particlize::detail {

/// Interpolates the sums of a panel whose lanes are Chebyshev nodes in some variable x in [-1, 1].
///
/// The sums fall by orders of magnitude and may change sign, so what is interpolated is their ratio to a
/// smooth trend: the exponential of a low-order fit to the logarithm of the gross.
class TrendInterpolation {
 public:
  struct Point {
    PointSums sums;
    double interpolation_error = 0;  // the error column has that of the cells' quadratures
  };

  /// Nothing if the gross has underflowed at a node. The sums must outlive the result.
  static std::optional<TrendInterpolation> of(const PanelSums& sums, Columns columns) {
    constexpr double least_gross = 1e-250;
    const Lanes& gross = sums[columns.gross()];
    if (!(gross.least() > least_gross)) return std::nullopt;
    // The gross of a linear model has kinks, which a high order would follow. So the best of a few is taken.
    std::optional<TrendInterpolation> best;
    for (const int terms : {3, 4, 5, 7}) {
      const TrendInterpolation tried(sums, columns, terms);
      if (!best || tried.relative_error() < best->relative_error()) best = tried;
    }
    return best;
  }

  [[nodiscard]] Point at(double x) const {
    const double size = trend(x);
    const Lanes weights = size * PanelRule::rule().interpolation_weights(x) / trend_at_nodes_;
    Point point{{}, size * error_over_trend_};
    for (int k = 0; k < columns_.error(); ++k) point.sums[k] = weights.dot((*sums_)[k]);
    point.sums[columns_.error()] = weights.moduli().dot((*sums_)[columns_.error()]);
    return point;
  }

 private:
  TrendInterpolation(const PanelSums& sums, Columns columns, int terms)
      : sums_(&sums),
        columns_(columns),
        terms_(terms),
        log_gross_(Lanes::generate([&](int j) { return std::log(sums[columns.gross()][j]); })),
        trend_at_nodes_(Lanes::generate([&](int j) { return trend(PanelRule::rule().nodes[j]); })) {
    for (int k = 0; k < columns.harmonics(); ++k)
      error_over_trend_ = max(error_over_trend_, PanelRule::rule().tail(sums[k] / trend_at_nodes_));
  }

  [[nodiscard]] double trend(double x) const {
    return std::exp(PanelRule::rule().interpolation_weights(x, terms_).dot(log_gross_));
  }

  /// Over the gross, where that is worst.
  [[nodiscard]] double relative_error() const {
    return error_over_trend_ * (trend_at_nodes_ / (*sums_)[columns_.gross()]).largest();
  }

  const PanelSums* sums_;
  Columns columns_;
  int terms_;
  Lanes log_gross_, trend_at_nodes_;
  double error_over_trend_ = 0;
};

}  // namespace particlize::detail
