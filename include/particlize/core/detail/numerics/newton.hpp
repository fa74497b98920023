#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/core/config.hpp"
#include "particlize/core/detail/array.hpp"

// Solves a few nonlinear equations r(x) = 0 by Newton's method: the step -J^-1 r, with the Jacobian J, is
// halved until |r| falls. Where no good first guess is known, *continuation* changes the equations in small
// steps from ones whose solution is known. The anisotropic and maximum-entropy matchings, partial chemical
// equilibrium and the rematching of T and mu use this file, and the canonical sampler its linear solver.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// As N: a number of unknowns that is known only at run time.
inline constexpr int any_size = -1;

/// What Newton's method needs of an Array.
template <>
struct Array<any_size> {
  explicit Array(std::size_t size = 0) : values(size) {}

  std::vector<double> values;

  [[nodiscard]] int size() const { return static_cast<int>(values.size()); }
  double& operator[](int i) { return values[i]; }
  const double& operator[](int i) const { return values[i]; }

  void add(double factor, const Array& b) {
    for (int i = 0; i < size(); ++i) values[i] += factor * b[i];
  }
  Array& operator*=(double b) {
    for (double& x : values) x *= b;
    return *this;
  }
  [[nodiscard]] double norm() const {
    return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
  }
};

/// A square matrix, by rows.
template <int N>
using SquareMatrix =
    std::conditional_t<N == any_size, std::vector<Array<N>>, std::array<Array<N>, std::max(N, 1)>>;

/// A system of N equations, linearized at a point. Residuals are scaled so that 1 is a large error.
template <int N>
struct Linearization {
  Array<N> residual;
  SquareMatrix<N> jacobian;
};

/// Solves a x = b by elimination with partial pivoting. Eigen's PartialPivLU for our four sizes adds 6 s to
/// the build of every file that includes the library, and 3 s with a size chosen at run time (GCC 12, -O2).
template <int N>
Array<N> solve_linear(SquareMatrix<N> a, Array<N> b) {
  const int n = b.size();
  for (int k = 0; k < n; ++k) {
    int pivot = k;
    for (int i = k + 1; i < n; ++i) pivot = std::abs(a[i][k]) > std::abs(a[pivot][k]) ? i : pivot;
    std::swap(a[k], a[pivot]);
    std::swap(b[k], b[pivot]);
    for (int i = k + 1; i < n; ++i) {
      const double factor = a[i][k] / a[k][k];
      a[i].add(-factor, a[k]);
      b[i] -= factor * b[k];
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int j = k + 1; j < n; ++j) b[k] -= a[k][j] * b[j];
    b[k] /= a[k][k];
  }
  return b;
}

/// Damped Newton iteration in several unknowns, which Boost.Math lacks. `equations(x, linearization)` returns
/// false where x is outside its domain. On success the last call was at the returned x. No step moves an
/// unknown by more than `longest_step`.
template <int N, class Equations>
bool solve_newton(const Equations& equations, Array<N>& x, double tolerance, double longest_step,
                  int most_iterations = 60) {
  constexpr int most_halvings = 14;
  Linearization<N> at;
  if (!equations(x, at)) return false;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double error = at.residual.norm();
    if (error <= tolerance) return true;
    const Array<N> step = solve_linear<N>(at.jacobian, at.residual);
    double length = 1;
    for (int i = 0; i < step.size(); ++i) {
      if (!std::isfinite(step[i])) return false;
      length = std::fmin(length, longest_step / std::abs(step[i]));
    }
    for (int halvings = 0;; ++halvings, length /= 2) {
      Array<N> trial = x;
      trial.add(-length, step);
      if (equations(trial, at) && at.residual.norm() < error) {
        x = trial;
        break;
      }
      if (halvings == most_halvings) return false;
    }
  }
  return false;
}

/// Follows a solution from s = 0, where x is known, to s = 1. `solve(s, x)` starts from x and says whether it
/// converged. Returns the s that it reached, and leaves that solution in x.
template <class Solve, class Vector>
double solve_by_continuation(const Solve& solve, Vector& x) {
  double reached = 0;
  for (double step = 0.25; reached < 1 && step > std::fmax(1e-5, 0.01 * (1 - reached));) {
    const double s = std::fmin(1.0, reached + step);
    Vector trial = x;
    if (solve(s, trial)) {
      x = trial;
      reached = s;
      step *= 1.5;
    } else {
      step = (s - reached) / 3;
    }
  }
  return reached;
}

}  // namespace particlize::detail
