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
  static std::optional<TrendInterpolation> of(const PanelSums& sums, Columns columns, bool has_kinks) {
    constexpr double least_gross = 1e-250;
    const Lanes& gross = sums[columns.gross()];
    if (!(gross.least() > least_gross)) return std::nullopt;
    // The gross of a linear model has kinks, which a high order would follow. So the best of a few is taken.
    std::optional<TrendInterpolation> best;
    for (const int terms : {3, 4, 5, 7}) {
      const TrendInterpolation tried(sums, columns, terms, has_kinks);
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

  /// Integral dx weight(x) times the interpolant is a sum over the nodes with these weights.
  struct Rule {
    Lanes weights;
    double error;  // from the interpolation
  };

  /// The weight is given at the nodes of a finer rule. The terms that the interpolation lacks oscillate, and
  /// add to the integral no more than its upper half of Chebyshev polynomials does.
  template <int FineSize>
  [[nodiscard]] Rule integration_rule(const Array<FineSize>& weight) const {
    const auto& fine = Chebyshev<FineSize>::rule();
    const auto integrand = weight * Array<FineSize>::generate([&](int i) { return trend(fine.nodes[i]); });
    Lanes moments;  // of the integrand with each Chebyshev polynomial
    for (int i = 0; i < FineSize; ++i)
      moments.add(fine.weights[i] * integrand[i], PanelRule::polynomials(fine.nodes[i]));
    Rule rule{{}, fine.tail(integrand)};
    // A safeguard, for the highest terms, which look like low ones on the nodes.
    constexpr double least_part = 0.03;
    double response = has_kinks_ ? moments[0] : least_part * moments[0];
    for (int k = 0; k < panel_size; ++k) {
      rule.weights.add(moments[k], PanelRule::rule().to_coefficient[k]);
      if (2 * k >= panel_size) response = max(response, std::abs(moments[k]));
    }
    rule.weights = rule.weights / trend_at_nodes_;
    rule.error = rule.error * (*sums_)[0].moduli().dot(rule.weights.moduli()) / moments[0] +
                 response * error_over_trend_;
    return rule;
  }

 private:
  TrendInterpolation(const PanelSums& sums, Columns columns, int terms, bool has_kinks)
      : sums_(&sums),
        columns_(columns),
        has_kinks_(has_kinks),
        terms_(terms),
        log_gross_(Lanes::generate([&](int j) { return std::log(sums[columns.gross()][j]); })),
        trend_at_nodes_(Lanes::generate([&](int j) { return trend(PanelRule::rule().nodes[j]); })) {
    for (int k = 0; k < columns.harmonics(); ++k) {
      const Lanes ratio = sums[k] / trend_at_nodes_;
      const PanelRule& rule = PanelRule::rule();
      error_over_trend_ = max(error_over_trend_, has_kinks ? rule.tail_with_kinks(ratio) : rule.tail(ratio));
    }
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
  bool has_kinks_;
  int terms_;
  Lanes log_gross_, trend_at_nodes_;
  double error_over_trend_ = 0;
};

}  // namespace particlize::detail
