#pragma once

#include <vector>

#include "particlize/core/config.hpp"

namespace particlize::detail {

struct QuadratureNode {
  double x, weight;
};

/// The nodes in (0, 1) of the Gauss-Legendre rule with 2n points on [-1, 1]. The weights add up to 1.
PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n);

/// The whole rule with any number of points on [from, to], rising.
PARTICLIZE_INLINE std::vector<QuadratureNode> gauss_legendre(int points, double from, double to);

/// Calls add(x, weight) for all nodes of such a rule, moved to [from, to].
template <class Add>
void for_each_node(const std::vector<QuadratureNode>& half_rule, double from, double to, const Add& add) {
  const double half = (to - from) / 2;
  for (const QuadratureNode& node : half_rule) {
    for (const double x : {-node.x, node.x}) add(from + half * (1 + x), half * node.weight);
  }
}

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/core/detail/numerics/gauss_legendre_impl.hpp"
#endif
