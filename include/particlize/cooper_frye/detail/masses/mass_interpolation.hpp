#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/core/units.hpp"
#include "particlize/core/vectors.hpp"

// The weights of polynomial interpolation in x = sqrt(m), among species that differ only in their mass and
// degeneracy. A SpeciesSeries holds one; ResultsAtNodes applies the weights to results.
// The nodes are masses of the list itself, in Leja's order: the lightest, the heaviest, and then always the
// one with the largest product of distances to the nodes before. So a further node wastes none of the others,
// and with all of them nothing is left to interpolate. The term of Newton's series that a node adds is the
// change of the interpolated value by that node, and the last such terms estimate the error.
// See "Interpolation in the mass" in docs/numerics.md.
namespace particlize::detail {

/// The order of the nodes for a set of masses, and the weights for any number of those nodes.
class MassInterpolation {
 public:
  /// So many of the last terms of Newton's series enter the error. A safeguard: the terms oscillate, so that
  /// two in a row can be small by accident.
  static constexpr std::size_t terms_in_error = 3;

  /// The masses are in GeV, and no two are equal.
  explicit MassInterpolation(const std::vector<double>& masses) {
    // For each mass, the product of its distances to the nodes so far, rescaled to stay in range. A mass that
    // has become a node is marked by -1.
    std::vector<double> distances(masses.size(), 1);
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

  /// Indices into the masses, in the order in which they become nodes.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }

  /// Gives a quantity at one target mass, and its error, from its values at the nodes, which are in order().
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

    /// A bound on the error of value() that comes from these errors at the nodes.
    [[nodiscard]] double carried(const std::vector<double>& errors) const {
      double sum = 0;
      for (std::size_t j = 0; j < errors.size(); ++j) sum += std::abs(without_[0][j]) * errors[j];
      return sum;
    }

    /// The value from the straight line between the nearest nodes below and above the target.
    [[nodiscard]] double linear(const std::vector<double>& at_nodes) const { return dot(linear_, at_nodes); }

    /// The least-squares parabola through the values, evaluated at each node and, in the last entry, at the
    /// target.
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

    /// without_[k] holds Lagrange's weights for all nodes but the last k.
    std::array<std::vector<double>, terms_in_error + 1> without_;
    std::vector<double> linear_;   // the weights of linear()
    std::vector<double> offsets_;  // x of each node minus x of the target
  };

  /// The weights for the mass with the index `species`, from the first `nodes` entries of order(). There must
  /// be more than terms_in_error nodes.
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
  /// The weights of linear interpolation between the nearest nodes on either side of the offset 0.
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

  std::vector<double> x_;  // sqrt(m) of each mass
  std::vector<std::size_t> order_;
};

}  // namespace particlize::detail
