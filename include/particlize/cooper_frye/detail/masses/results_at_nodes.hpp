#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/masses/mass_interpolation.hpp"
#include "particlize/cooper_frye/window.hpp"

namespace particlize::detail {

/// One result at each node of a MassInterpolation, and two ways to that of another species. All are for g
/// = 1.
template <class Value>
class ResultsAtNodes {
 public:
  using Weights = MassInterpolation::Weights;

  void add_node(const Value& value, int degeneracy) {
    nodes_.emplace_back().add(value, 1.0 / degeneracy);
    logarithms_.push_back(std::log(nodes_.back().value()));
  }

  /// Interpolates log(value), each v_n and the mean pT. Nothing unless the value is positive at every node,
  /// or zero at all.
  [[nodiscard]] std::optional<Value> by_logarithm(const Weights& weights) const {
    Value result = nodes_[0];
    if (std::all_of(nodes_.begin(), nodes_.end(), [](const Value& v) { return size_of(v) == 0; }))
      return result;

    const double value = std::exp(weights.value(logarithms_));
    if (!(value > 0 && std::isfinite(value))) return std::nullopt;
    const double value_error = weights.error(logarithms_);  // this and the next are relative to the value
    double error = value_error;
    result.sums[0] = value;
    for (std::size_t k = 1; k < result.sums.size(); ++k) {
      const std::vector<double> flows = each([k](const Value& v) { return v.sums[k] / v.value(); });
      const double v_n = weights.value(flows);
      result.sums[k] = value * v_n;
      error = max(error, weights.error(flows) + std::abs(v_n) * value_error);
    }
    if constexpr (std::is_same_v<Value, WindowYield>) {
      for (const auto sum : energy_sums) {
        const std::vector<double> means = each([sum](const Value& v) { return v.*sum / v.value(); });
        const double mean = weights.value(means);
        result.*sum = value * mean;
        error = max(error, weights.error(means) / (std::abs(mean) + underflow) + value_error);
      }
    }
    result.error =
        value * (error + weights.carried(each([](const Value& v) { return v.error / v.value(); })));
    result.floor = 0;
    return result;
  }

  /// For a result that changes sign, as that of a linear model does at high pT. Interpolates the ratio of
  /// each sum to a trend, the exponential of a parabola. Nothing if the result has underflowed at a node.
  [[nodiscard]] std::optional<Value> over_trend(const Weights& weights) const {
    if (std::any_of(nodes_.begin(), nodes_.end(), [](const Value& v) { return !(v.floor > 0); }))
      return std::nullopt;
    std::vector<double> trend = weights.parabola(each([](const Value& v) { return std::log(size_of(v)); }));
    for (double& size : trend) size = std::exp(size);
    const auto ratios = [&](const auto& quantity) {
      std::vector<double> values = each(quantity);
      for (std::size_t j = 0; j < values.size(); ++j) values[j] *= trend.back() / trend[j];
      return values;
    };
    Value result = nodes_[0];
    result.error = 0;
    for (std::size_t k = 0; k < result.sums.size(); ++k) {
      const std::vector<double> sums = ratios([k](const Value& v) { return v.sums[k]; });
      result.sums[k] = weights.value(sums);
      result.error = max(result.error, weights.error(sums));
    }
    if constexpr (std::is_same_v<Value, WindowYield>) {
      for (const auto sum : energy_sums) {
        const std::vector<double> sums = ratios([sum](const Value& v) { return v.*sum; });
        result.*sum = weights.value(sums);
        result.error = max(result.error, weights.error(sums) * std::abs(result.value()) /
                                             (std::abs(result.*sum) + underflow));
      }
    }
    result.error += weights.carried(ratios([](const Value& v) { return v.error; }));
    constexpr double caution = 0.5;  // a safeguard: the floor must not come out too high
    result.floor = caution * std::exp(weights.linear(each([](const Value& v) { return std::log(v.floor); })));
    return result;
  }

 private:
  static double size_of(const Value& v) { return std::abs(v.value()) + v.floor; }

  template <class Quantity>
  [[nodiscard]] std::vector<double> each(const Quantity& quantity) const {
    std::vector<double> values(nodes_.size());
    std::transform(nodes_.begin(), nodes_.end(), values.begin(), quantity);
    return values;
  }

  std::vector<Value> nodes_;
  std::vector<double> logarithms_;  // of their values
};

}  // namespace particlize::detail
