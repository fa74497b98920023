#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/core/units.hpp"
#include "particlize/core/vectors.hpp"

namespace particlize::detail {

/// Interpolation in x = sqrt(m) among species that differ only in their mass and degeneracy. The nodes are
/// species of the list itself, in Leja's order: the lightest, the heaviest, and then always the one that is
/// furthest from those before. So a further node wastes none of the others, and with all of them nothing is
/// left to interpolate.
class MassInterpolation {
 public:
  /// The terms of Newton's series oscillate, so that two in a row can be small by accident.
  static constexpr std::size_t terms_in_error = 3;

  /// The masses are different, in GeV.
  explicit MassInterpolation(const std::vector<double>& masses) {
    std::vector<double> distances(masses.size(), 1);  // the product of those to the nodes so far
    for (const double mass : masses) x_.push_back(std::sqrt(mass));
    std::size_t next = std::min_element(x_.begin(), x_.end()) - x_.begin();
    while (order_.size() < x_.size()) {
      order_.push_back(next);
      const double largest = distances[next];
      for (std::size_t i = 0; i < x_.size(); ++i)
        distances[i] *= distances[i] > 0 ? std::abs(x_[i] - x_[next]) / largest : 1;
      distances[next] = -1;
      next = std::max_element(distances.begin(), distances.end()) - distances.begin();
    }
  }

  /// The species, in the order in which they become nodes.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

  /// What gives the value of one species, and its error, from those at the nodes.
  class Weights {
   public:
    [[nodiscard]] double value(const std::vector<double>& at_nodes) const {
      return dot(without_[0], at_nodes);
    }

    /// The largest of the last terms of Newton's series.
    [[nodiscard]] double error(const std::vector<double>& at_nodes) const {
      double largest = 0;
      for (std::size_t k = 0; k < terms_in_error; ++k)
        largest = max(largest, std::abs(dot(without_[k], at_nodes) - dot(without_[k + 1], at_nodes)));
      return largest;
    }

    /// The error that comes from these errors at the nodes.
    [[nodiscard]] double carried(const std::vector<double>& errors) const {
      double sum = 0;
      for (std::size_t j = 0; j < errors.size(); ++j) sum += std::abs(without_[0][j]) * errors[j];
      return sum;
    }

    /// The same value from the straight line between the two nearest nodes.
    [[nodiscard]] double linear(const std::vector<double>& at_nodes) const { return dot(linear_, at_nodes); }

    /// The least-squares parabola through the values, at each node and then at the species.
    [[nodiscard]] std::vector<double> parabola(const std::vector<double>& at_nodes) const {
      const auto powers = [&](std::size_t j) { return Vector3(1, offsets_[j], square(offsets_[j])); };
      Matrix3 normal = Matrix3::Zero();
      Vector3 moments = Vector3::Zero();
      for (std::size_t j = 0; j < at_nodes.size(); ++j) {
        normal += powers(j) * powers(j).transpose();
        moments += at_nodes[j] * powers(j);
      }
      const Vector3 coefficients = normal.inverse() * moments;
      std::vector<double> fit(at_nodes.size() + 1, coefficients[0]);
      for (std::size_t j = 0; j < at_nodes.size(); ++j) fit[j] = coefficients.dot(powers(j));
      return fit;
    }

   private:
    friend class MassInterpolation;

    static double dot(const std::vector<double>& weights, const std::vector<double>& values) {
      double sum = 0;
      for (std::size_t j = 0; j < weights.size(); ++j) sum += weights[j] * values[j];
      return sum;
    }

    std::array<std::vector<double>, terms_in_error + 1> without_;  // by the number of nodes that are left out
    std::vector<double> linear_;
    std::vector<double> offsets_;  // of the nodes from the species, in x
  };

  /// For the first `nodes` of order(), more than terms_in_error.
  [[nodiscard]] Weights weights(std::size_t species, std::size_t nodes) const {
    Weights result;
    for (std::size_t j = 0; j < nodes; ++j) result.offsets_.push_back(x_[order_[j]] - x_[species]);
    std::vector<double> so_far;
    for (std::size_t n = 0; n < nodes; ++n) {
      so_far.emplace_back();
      add_lagrange_node(result.offsets_, n, so_far);
      if (const std::size_t left_out = nodes - 1 - n; left_out <= terms_in_error)
        result.without_[left_out] = so_far;
    }
    result.linear_ = between_neighbours(result.offsets_);
    return result;
  }

 private:
  [[nodiscard]] static std::vector<double> between_neighbours(const std::vector<double>& offsets) {
    std::size_t below = 0;  // the lightest and the heaviest are the first two nodes
    std::size_t above = 1;
    for (std::size_t j = 2; j < offsets.size(); ++j) {
      std::size_t& nearest = offsets[j] < 0 ? below : above;
      if (std::abs(offsets[j]) < std::abs(offsets[nearest])) nearest = j;
    }
    std::vector<double> weights(offsets.size());
    weights[below] = offsets[above] / (offsets[above] - offsets[below]);
    weights[above] = 1 - weights[below];
    return weights;
  }

  std::vector<double> x_;
  std::vector<std::size_t> order_;
};

}  // namespace particlize::detail
