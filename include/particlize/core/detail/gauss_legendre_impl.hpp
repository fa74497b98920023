#pragma once

#include <boost/math/special_functions/legendre.hpp>

#include "particlize/core/detail/gauss_legendre.hpp"

namespace particlize::detail {

inline std::vector<QuadratureNode> find_legendre_nodes(int n) {
  std::vector<QuadratureNode> nodes;
  for (const double x : boost::math::legendre_p_zeros<double>(2 * n)) {
    const double slope = boost::math::legendre_p_prime(2 * n, x);
    nodes.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n) {
  constexpr int most_kept = 8;  // these are asked for in every cell
  static const auto kept = [] {
    std::vector<std::vector<QuadratureNode>> rules(1);
    for (int k = 1; k <= most_kept; ++k) rules.push_back(find_legendre_nodes(k));
    return rules;
  }();
  return n <= most_kept ? kept[n] : find_legendre_nodes(n);
}

}  // namespace particlize::detail
