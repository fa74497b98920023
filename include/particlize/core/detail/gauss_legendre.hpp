#pragma once

#include <boost/math/special_functions/legendre.hpp>
#include <vector>

#include "particlize/core/config.hpp"

namespace particlize::detail {

struct QuadratureNode {
  double x, weight;
};

/// The nodes in (0, 1) of the Gauss-Legendre rule with 2n points on [-1, 1]. The weights add up to 1.
inline std::vector<QuadratureNode> half_gauss_legendre(int n) {
  std::vector<QuadratureNode> nodes;
  for (const double x : boost::math::legendre_p_zeros<double>(2 * n)) {
    const double slope = boost::math::legendre_p_prime(2 * n, x);
    nodes.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

}  // namespace particlize::detail
