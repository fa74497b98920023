#pragma once

#include "particlize/core/detail/array.hpp"
#include "particlize/core/vectors.hpp"

// After core/detail/eigen.hpp, which sets the warnings for Eigen.
#include <Eigen/Eigenvalues>

// Diagonalizes a symmetric 3 x 3 tensor, such as the shear stress, and takes vectors and tensors between its
// principal axes and the original frame. The maximum-entropy matching and its bound work on those axes.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// The eigenvalues of a symmetric 3 x 3 matrix, rising, and the frame of its eigenvectors.
class PrincipalAxes {
 public:
  explicit PrincipalAxes(const Matrix3& m) {
    const Eigen::SelfAdjointEigenSolver<Matrix3> solver(m);
    axes_ = solver.eigenvectors();
    values_ = to_array(solver.eigenvalues());
  }

  [[nodiscard]] Array<3> values() const { return values_; }
  [[nodiscard]] double least() const { return values_[0]; }

  /// The components of a vector along the axes, and back.
  [[nodiscard]] Array<3> components(const Vector3& v) const { return to_array(axes_.transpose() * v); }
  [[nodiscard]] Vector3 restore(const Vector3& v) const { return axes_ * v; }
  [[nodiscard]] Matrix3 restore(const Matrix3& m) const { return axes_ * m * axes_.transpose(); }

 private:
  static Array<3> to_array(const Vector3& v) { return {v[0], v[1], v[2]}; }

  Matrix3 axes_;  // columns
  Array<3> values_;
};

}  // namespace particlize::detail
