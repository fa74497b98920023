#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/core/detail/numerics/gauss_rule.hpp"
#include "particlize/core/detail/numerics/principal_axes.hpp"
#include "particlize/core/units.hpp"

// Defines gauss_rule() of gauss_rule.hpp, which condenses many weighted points (a *measure*) into a few, for
// the integrals over line shapes. The measure's orthonormal polynomials obey
//     x p_n = beside[n - 1] p_(n-1) + diagonal[n] p_n + beside[n] p_(n+1).
// These coefficients form the tridiagonal Jacobi matrix. Its eigenvalues are the nodes, and a node's weight
// is the total weight times the square of the first component of its eigenvector.
// See "Widths" in docs/numerics.md.
namespace particlize::detail {

PARTICLIZE_INLINE std::vector<QuadratureNode> gauss_rule(const std::vector<QuadratureNode>& measure,
                                                         int size) {
  double total = 0;
  for (const QuadratureNode& node : measure) total += node.weight;
  const auto points = static_cast<Eigen::Index>(measure.size());
  Eigen::VectorXd x(points);
  Eigen::VectorXd polynomial(points);  // the orthonormal one, times the root of each point's share
  for (Eigen::Index i = 0; i < points; ++i) {
    x[i] = measure[i].x;
    polynomial[i] = std::sqrt(measure[i].weight / total);
  }
  const double least = x.minCoeff();
  const double largest = x.maxCoeff();
  const double exhausted = 1e-8 * largest;  // its square is the rounding
  Eigen::VectorXd diagonal(size);
  Eigen::VectorXd beside(size);
  Eigen::VectorXd previous = Eigen::VectorXd::Zero(points);
  Eigen::Index n = 0;
  for (double norm = 0; n < std::min<Eigen::Index>(size, points) && (n == 0 || norm > exhausted); ++n) {
    previous = x.cwiseProduct(polynomial) - norm * previous;
    diagonal[n] = previous.dot(polynomial);
    previous -= diagonal[n] * polynomial;
    beside[n] = norm = previous.norm();
    previous.swap(polynomial);
    if (norm > 0) polynomial /= norm;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal.head(n), beside.head(n - 1));
  std::vector<QuadratureNode> rule;
  rule.reserve(n);
  for (Eigen::Index i = 0; i < n; ++i)
    rule.push_back(
        {std::clamp(solver.eigenvalues()[i], least, largest), total * square(solver.eigenvectors()(0, i))});
  return rule;
}

}  // namespace particlize::detail
