#pragma once

#include <boost/math/special_functions/legendre.hpp>

#include "particlize/core/detail/numerics/gauss_legendre.hpp"

// Defines the Gauss-Legendre rules that gauss_legendre.hpp declares. The nodes x of the rule with n points on
// [-1, 1] are the zeros of the Legendre polynomial P_n, from Boost.Math, and the weights are 2/((1 - x^2)
// P_n'(x)^2). See "Header-only and compiled" in docs/architecture.md.
namespace particlize::detail {

/// The nodes with x >= 0 of the rule with this many points on [-1, 1], rising.
inline std::vector<QuadratureNode> find_legendre_nodes(int points) {
  std::vector<QuadratureNode> nodes;
  for (const double x : boost::math::legendre_p_zeros<double>(points)) {
    const double slope = boost::math::legendre_p_prime(points, x);
    nodes.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n) {
  constexpr int most_kept = 8;  // these are asked for in every cell
  static const auto kept = [] {
    std::vector<std::vector<QuadratureNode>> rules(1);
    for (int k = 1; k <= most_kept; ++k) rules.push_back(find_legendre_nodes(2 * k));
    return rules;
  }();
  return n <= most_kept ? kept[n] : find_legendre_nodes(2 * n);
}

PARTICLIZE_INLINE std::vector<QuadratureNode> gauss_legendre(int points, double from, double to) {
  const std::vector<QuadratureNode> upper = find_legendre_nodes(points);
  const double half = (to - from) / 2;
  std::vector<QuadratureNode> rule(points);
  for (int i = points / 2; i < points; ++i) {
    const auto [x, weight] = upper[i - points / 2];
    rule[i] = {from + half * (1 + x), half * weight};
    rule[points - 1 - i] = {from + half * (1 - x), half * weight};
  }
  return rule;
}

}  // namespace particlize::detail
