#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/masses/mass_interpolation.hpp"
#include "particlize/cooper_frye/window.hpp"

// Interpolates one result, such as the spectrum at one pT with its harmonics, in the mass, for OverMasses. It
// holds that result for each species that is a node, divided by the degeneracy g, and offers two methods:
// by_logarithm() for a positive result, and over_trend() for one that changes sign. Both return a result for
// g = 1, whose error is that of the interpolation plus what the errors at the nodes become.
// The *floor* of a result is the least value that its tolerance is relative to; see Harmonics.
// See "Interpolation in the mass" in docs/numerics.md.
namespace particlize::detail {

/// Value is Harmonics or WindowYield.
template <class Value>
class ResultsAtNodes {
  /// A safeguard: an interpolated floor is lowered by this factor, since too high a one would loosen the
  /// tolerance.
  static constexpr double floor_caution = 0.5;

 public:
  using Weights = MassInterpolation::Weights;

  /// Nodes must be added in the order of MassInterpolation::order().
  void add_node(const Value& value, int degeneracy) {
    nodes_.emplace_back().add(value, 1.0 / degeneracy);
    logarithms_.push_back(std::log(nodes_.back().value()));
  }

  /// Interpolates log(value), each v_n, and the mean pT and transverse energy. Returns nothing unless the
  /// value is positive at every node, or zero at all of them.
  [[nodiscard]] std::optional<Value> by_logarithm(const Weights& weights) const {
    Value result = nodes_[0];
    if (std::all_of(nodes_.begin(), nodes_.end(), [](const Value& v) { return size_of(v) == 0; }))
      return result;

    const double value = std::exp(weights.value(logarithms_));
    if (!(value > 0 && std::isfinite(value))) return std::nullopt;
    const double value_error = weights.error(logarithms_);  // this and `error` are relative to the value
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
  /// each sum to a trend, the exponential of a parabola in sqrt(m) that is fitted to log(|value| + floor).
  /// Returns nothing if a node has no positive floor, as when its result has underflowed.
  [[nodiscard]] std::optional<Value> over_trend(const Weights& weights) const {
    if (std::any_of(nodes_.begin(), nodes_.end(), [](const Value& v) { return !(v.floor > 0); }))
      return std::nullopt;
    std::vector<double> trend = weights.parabola(each([](const Value& v) { return std::log(size_of(v)); }));
    for (double& size : trend) size = std::exp(size);
    // A quantity at the nodes, each rescaled by the trend to the target mass, whose trend is the last entry.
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
    result.floor =
        floor_caution * std::exp(weights.linear(each([](const Value& v) { return std::log(v.floor); })));
    return result;
  }

 private:
  static double size_of(const Value& v) { return std::abs(v.value()) + v.floor; }

  /// quantity(result) for the result at each node.
  template <class Quantity>
  [[nodiscard]] std::vector<double> each(const Quantity& quantity) const {
    std::vector<double> values(nodes_.size());
    std::transform(nodes_.begin(), nodes_.end(), values.begin(), quantity);
    return values;
  }

  std::vector<Value> nodes_;
  std::vector<double> logarithms_;  // log(value()) of each node
};

}  // namespace particlize::detail
