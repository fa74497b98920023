#pragma once

#include <vector>

#include "particlize/core/config.hpp"

// Gauss-Legendre quadrature: n nodes and weights for which Sum weight f(x) is the integral of any polynomial
// f of a degree below 2n. The integrals over directions, masses, windows and decays use it. A *half rule*
// holds only the positive nodes of a rule on [-1, 1], since the others are their mirror images.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

struct QuadratureNode {
  double x, weight;
};

/// The nodes in (0, 1) of the Gauss-Legendre rule with 2n points on [-1, 1]. The weights add up to 1.
PARTICLIZE_INLINE std::vector<QuadratureNode> half_gauss_legendre(int n);

/// The whole rule with any number of points on [from, to], rising.
PARTICLIZE_INLINE std::vector<QuadratureNode> gauss_legendre(int points, double from, double to);

/// Calls add(x, weight) for the nodes of a half rule and their mirror images, moved to [from, to].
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
