#pragma once

#include <array>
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
    constexpr double least_for_a_trend = 1e-250;
    const Lanes& gross = sums[columns.gross()];
    if (!(gross.least() > least_for_a_trend)) return std::nullopt;
    // The gross of a linear model has kinks, which a high order would follow. So the best of a few is taken.
    const Lanes series = PanelRule::rule().series(Lanes::generate([&](int j) { return std::log(gross[j]); }));
    std::optional<TrendInterpolation> best;
    for (const int terms : {3, 4, 5, 7}) {
      const TrendInterpolation tried(
          sums, columns, Lanes::generate([&](int k) { return k < terms ? series[k] : 0; }), has_kinks);
      if (!best || tried.relative_error() < best->relative_error()) best = tried;
    }
    return best;
  }

  [[nodiscard]] Point at(double x) const {
    const double size = trend(PanelRule::polynomials(x));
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

  /// Some weights are given at the nodes x of a finer rule, which may cover only a part of [-1, 1], and
  /// include half its length. The terms that the interpolation lacks oscillate, and add to an integral no
  /// more than its upper half of Chebyshev polynomials does.
  template <int FineSize, std::size_t Count>
  [[nodiscard]] std::array<Rule, Count> integration_rules(
      const Array<FineSize>& x, std::array<Array<FineSize>, Count> integrands) const {
    const auto& fine = Chebyshev<FineSize>::rule();
    std::array<Lanes, Count> moments;  // of each weight times the trend, with each Chebyshev polynomial
    for (int i = 0; i < FineSize; ++i) {
      const Lanes polynomials = PanelRule::polynomials(x[i]);
      const double size = trend(polynomials);
      for (std::size_t q = 0; q < Count; ++q)
        moments[q].add(fine.weights[i] * (integrands[q][i] *= size), polynomials);
    }
    std::array<Rule, Count> rules{};
    for (std::size_t q = 0; q < Count && moments[q][0] > 0; ++q) {
      // A safeguard, for the highest terms, which look like low ones on the nodes.
      constexpr double least_part = 0.03;
      double response = has_kinks_ ? moments[q][0] : least_part * moments[q][0];
      Lanes weights;
      for (int k = 0; k < panel_size; ++k) {
        weights.add(moments[q][k], PanelRule::rule().to_coefficient[k]);
        if (2 * k >= panel_size) response = max(response, std::abs(moments[q][k]));
      }
      weights = weights / trend_at_nodes_;
      rules[q] = {weights,
                  fine.tail(integrands[q]) * (*sums_)[0].moduli().dot(weights.moduli()) / moments[q][0] +
                      response * error_over_trend_};
    }
    return rules;
  }

 private:
  TrendInterpolation(const PanelSums& sums, Columns columns, const Lanes& log_trend, bool has_kinks)
      : sums_(&sums),
        columns_(columns),
        has_kinks_(has_kinks),
        log_trend_(log_trend),
        trend_at_nodes_(Lanes::generate([&](int j) { return trend(PanelRule::rule().at_node[j]); })) {
    for (int k = 0; k < columns.harmonics(); ++k) {
      const Lanes ratio = sums[k] / trend_at_nodes_;
      const PanelRule& rule = PanelRule::rule();
      error_over_trend_ = max(error_over_trend_, has_kinks ? rule.tail_with_kinks(ratio) : rule.tail(ratio));
    }
  }

  /// At the x that has these Chebyshev polynomials.
  [[nodiscard]] double trend(const Lanes& polynomials) const { return std::exp(polynomials.dot(log_trend_)); }

  /// Over the gross, where that is worst.
  [[nodiscard]] double relative_error() const {
    return error_over_trend_ * (trend_at_nodes_ / (*sums_)[columns_.gross()]).largest();
  }

  const PanelSums* sums_;
  Columns columns_;
  bool has_kinks_;
  Lanes log_trend_;  // its Chebyshev series
  Lanes trend_at_nodes_;
  double error_over_trend_ = 0;
};

}  // namespace particlize::detail
