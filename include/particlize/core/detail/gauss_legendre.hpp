#pragma once

#include <vector>

#include "particlize/core/config.hpp"

namespace particlize::detail {

struct QuadratureNode {
  double x, weight;
};

/// The nodes in (0, 1) of the Gauss-Legendre rule with 2n points on [-1, 1]. The weights add up to 1.
PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n);

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/core/detail/gauss_legendre_impl.hpp"
#endif
