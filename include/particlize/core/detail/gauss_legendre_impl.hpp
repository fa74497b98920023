#pragma once

#include <boost/math/special_functions/legendre.hpp>

#include "particlize/core/detail/gauss_legendre.hpp"

namespace particlize::detail {

PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n) {
  std::vector<QuadratureNode> nodes;
  for (const double x : boost::math::legendre_p_zeros<double>(2 * n)) {
    const double slope = boost::math::legendre_p_prime(2 * n, x);
    nodes.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

}  // namespace particlize::detail
