#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

// Lagrange's interpolation, for the solvers that interpolate in the mass, the fugacity, pT or the rapidity.
// The polynomial through the values f_j at the nodes x_j has at x the value Sum w_j f_j, with the weights
//     w_j = Prod (x - x_k)/(x_j - x_k)    over the nodes k other than j.
// See "Interpolation in the mass" in docs/numerics.md.
namespace particlize::detail {

/// Turns the weights of the nodes 0 to n - 1 into those of the nodes 0 to n. The offsets are x_j - x, and all
/// different. What this changes in the interpolated value is term n of Newton's series, from which the
/// solvers estimate their errors.
template <class Numbers>
constexpr void add_lagrange_node(const Numbers& offsets, std::size_t n, Numbers& weights) {
  weights[n] = 1;
  for (std::size_t k = 0; k < n; ++k) {
    const double inverse = 1 / (offsets[n] - offsets[k]);
    weights[k] *= offsets[n] * inverse;
    weights[n] *= -offsets[k] * inverse;
  }
}

/// The weights of the first `count` nodes at x. `Numbers` is a std::vector or a std::array of doubles.
template <class Numbers>
Numbers lagrange_weights(Numbers nodes, std::size_t count, double x) {
  for (double& node : nodes) node -= x;
  Numbers weights = nodes;
  std::fill(weights.begin(), weights.end(), 0);
  for (std::size_t n = 0; n < count; ++n) add_lagrange_node(nodes, n, weights);
  return weights;
}

/// Lagrange's weights on an even lattice, whose nodes are the whole numbers. There the denominators are
/// constants, so that the weights cost no division.
template <int Size>
struct Stencil {
  static constexpr int size = Size;

  /// 1/Prod (j - k) over the other nodes k.
  static constexpr std::array<double, size> barycentric = [] {
    std::array<double, size> inverses{};
    for (int j = 0; j < size; ++j) {
      double product = 1;
      for (int k = 0; k < size; ++k) product *= k == j ? 1 : j - k;
      inverses[j] = 1 / product;
    }
    return inverses;
  }();

  /// Takes the `Size` nodes around x, or the nearest ones between `lowest` and `highest`.
  explicit Stencil(double x, int lowest = -size, int highest = std::numeric_limits<int>::max())
      : first(std::clamp(static_cast<int>(std::floor(x)) - (size / 2 - 1), lowest, highest - (size - 1))) {
    double product = 1;
    for (int j = 0; j < size; product *= x - (first + j++)) weights[j] = product * barycentric[j];
    product = 1;
    for (int j = size - 1; j >= 0; product *= x - (first + j--)) weights[j] *= product;
  }

  /// For an even function that is known at the nodes (j + 1/2) step, j >= 0: calls add(j, weight) for the
  /// nodes that give its value at x. A node may come twice, once as its mirror image.
  template <class Add>
  static void for_even(double x, double step, const Add& add) {
    const Stencil stencil(x / step - 0.5);
    for (int k = 0; k < size; ++k) {
      const int j = stencil.first + k;
      add(static_cast<std::size_t>(j < 0 ? -1 - j : j), stencil.weights[k]);
    }
  }

  int first;  // the node that weights[0] belongs to
  std::array<double, size> weights{};
};

}  // namespace particlize::detail
