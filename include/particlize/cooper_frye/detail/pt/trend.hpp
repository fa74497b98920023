#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "particlize/cooper_frye/detail/cells/panel.hpp"

// Interpolates and integrates a spectrum in pT from its values at 16 Chebyshev nodes, for Segment (spectra)
// and PtIntegral (yields). A spectrum S(x) falls by orders of magnitude and may change sign, so neither S nor
// log S suits a polynomial. What is interpolated is its ratio to a smooth, positive trend:
//     S(x) = trend(x) P(x),    trend = exp(the first few Chebyshev terms of log gross),
// where P is the polynomial through S/trend at the nodes. The last Chebyshev coefficients of P give the
// error.
//   panel: 16 momenta, with columns of sums over the cells at each; see cells/panel.hpp
//   gross: the column that sums the modulus of the integrand, and so never changes sign
// See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

/// Interpolates the sums of a panel whose lanes are Chebyshev nodes in some variable x in [-1, 1].
class TrendInterpolation {
  /// A safeguard against underflow: the least gross, in 1/GeV^2, whose logarithm is fitted.
  static constexpr double least_for_a_trend = 1e-250;
  /// The numbers of Chebyshev terms that are tried for the trend; the one with the least error is kept. The
  /// gross of a linear model has kinks, which a high order would follow. Empirical.
  static constexpr std::array<int, 4> trend_terms{3, 4, 5, 7};
  /// A safeguard against aliasing, by which the highest terms look like low ones on the nodes: at least this
  /// fraction of the error of the interpolation is taken to survive in an integral.
  static constexpr double least_response = 0.03;

 public:
  /// The interpolated columns at one x.
  struct Point {
    PointSums sums;
    double interpolation_error = 0;  // the error column of `sums` has that of the cells' quadratures
  };

  /// Returns nothing if the gross has underflowed at a node. The sums must outlive the result. With
  /// `has_kinks` the error estimate allows for Chebyshev coefficients that fall slowly.
  static std::optional<TrendInterpolation> of(const PanelSums& sums, Columns columns, bool has_kinks) {
    const Lanes& gross = sums[columns.gross()];
    if (!(gross.least() > least_for_a_trend)) return std::nullopt;
    const Lanes series = PanelRule::rule().series(Lanes::generate([&](int j) { return std::log(gross[j]); }));
    std::optional<TrendInterpolation> best;
    for (const int terms : trend_terms) {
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
    // The errors at the nodes have unknown signs, so they add in modulus.
    point.sums[columns_.error()] = weights.moduli().dot((*sums_)[columns_.error()]);
    return point;
  }

  /// A quadrature rule: Integral dx w(x) S(x) = weights.dot(S at the panel's nodes), for some function w.
  struct Rule {
    Lanes weights;
    double error;  // absolute; that of the rule, without the cells' own errors
  };

  /// One Rule for each of several non-negative functions w. `integrands` holds their values at the nodes x of
  /// a finer Clenshaw-Curtis rule, which may cover only a part of [-1, 1], times half the length of that
  /// part. If a w is zero everywhere, its rule and all later ones are left at zero.
  template <int FineSize, std::size_t Count>
  [[nodiscard]] std::array<Rule, Count> integration_rules(
      const Array<FineSize>& x, std::array<Array<FineSize>, Count> integrands) const {
    const auto& fine = Chebyshev<FineSize>::rule();
    // moments[q][k] = Integral dx w_q(x) trend(x) T_k(x), with the Chebyshev polynomials T_k.
    std::array<Lanes, Count> moments;
    for (int i = 0; i < FineSize; ++i) {
      const Lanes polynomials = PanelRule::polynomials(x[i]);
      const double size = trend(polynomials);
      for (std::size_t q = 0; q < Count; ++q)
        moments[q].add(fine.weights[i] * (integrands[q][i] *= size), polynomials);
    }
    std::array<Rule, Count> rules{};
    for (std::size_t q = 0; q < Count && moments[q][0] > 0; ++q) {
      // The response is the change of the integral per unit error of P. The terms that P lacks oscillate, and
      // add no more than T_8 to T_15 do. With kinks, no such cancellation is assumed.
      double response = has_kinks_ ? moments[q][0] : least_response * moments[q][0];
      Lanes weights;
      for (int k = 0; k < panel_size; ++k) {
        weights.add(moments[q][k], PanelRule::rule().to_coefficient[k]);
        if (2 * k >= panel_size) response = max(response, std::abs(moments[q][k]));
      }
      weights = weights / trend_at_nodes_;
      // The error is that of the fine rule for the moments, plus that of the interpolation.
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

  /// The trend at x, given the Chebyshev polynomials T_k(x).
  [[nodiscard]] double trend(const Lanes& polynomials) const { return std::exp(polynomials.dot(log_trend_)); }

  /// The error of the interpolation over the gross, at the node where that ratio is largest.
  [[nodiscard]] double relative_error() const {
    return error_over_trend_ * (trend_at_nodes_ / (*sums_)[columns_.gross()]).largest();
  }

  const PanelSums* sums_;
  Columns columns_;
  bool has_kinks_;
  Lanes log_trend_;  // the Chebyshev coefficients of log(trend)
  Lanes trend_at_nodes_;
  double error_over_trend_ = 0;  // the estimated error of P, for the worst of the harmonics
};

}  // namespace particlize::detail
