#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/core/detail/array.hpp"
#include "particlize/core/vectors.hpp"

namespace particlize::detail {

/// The eigenvalues and eigenvectors of a symmetric 3 x 3 matrix, by Jacobi rotations. Eigen's solver would
/// add four seconds to every user's build.
class PrincipalAxes {
 public:
  explicit PrincipalAxes(Matrix3 m) {
    for (int sweep = 0; sweep < 8; ++sweep) {
      for (int p = 0; p < 2; ++p) {
        for (int q = p + 1; q < 3; ++q) {
          if (std::abs(m(p, q)) <= 1e-17 * (std::abs(m(p, p)) + std::abs(m(q, q)))) continue;
          const double angle = std::atan(2 * m(p, q) / (m(q, q) - m(p, p))) / 2;
          Matrix3 turn = Matrix3::Identity();
          turn(p, p) = turn(q, q) = std::cos(angle);
          turn(p, q) = std::sin(angle);
          turn(q, p) = -turn(p, q);
          m = sandwich(turn, m);
          axes_ = product(axes_, turn);
        }
      }
    }
    values_ = {m(0, 0), m(1, 1), m(2, 2)};
  }

  [[nodiscard]] const Array<3>& values() const { return values_; }
  [[nodiscard]] double least() const { return std::min({values_[0], values_[1], values_[2]}); }

  /// The components of a vector along the axes, and back.
  [[nodiscard]] Array<3> components(const Vector3& v) const {
    return Array<3>::generate(
        [&](int k) { return axes_(0, k) * v[0] + axes_(1, k) * v[1] + axes_(2, k) * v[2]; });
  }
  [[nodiscard]] Vector3 restore(const Vector3& v) const { return axes_ * v; }
  [[nodiscard]] Matrix3 restore(const Matrix3& m) const { return sandwich(axes_.transpose(), m); }

 private:
  static Matrix3 product(const Matrix3& a, const Matrix3& b) {
    Matrix3 c;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) c(i, j) = a(i, 0) * b(0, j) + a(i, 1) * b(1, j) + a(i, 2) * b(2, j);
    }
    return c;
  }

  /// R^T m R.
  static Matrix3 sandwich(const Matrix3& R, const Matrix3& m) {
    return product(R.transpose(), product(m, R));
  }

  Matrix3 axes_ = Matrix3::Identity();  // columns
  Array<3> values_;
};

}  // namespace particlize::detail
