#pragma once

#include "particlize/distributions/deformation.hpp"

namespace particlize {

[[gnu::flatten]] PARTICLIZE_INLINE Deformation::Deformation(const Matrix3& A, const Vector3& q,
                                                            const Vector3& shift)
    : matrix_(A),
      inverse_(A.inverse()),
      det_(A.determinant()),
      drifts_(!(detail::is_zero(q) && detail::is_zero(shift))),
      s_(inverse_ * q),
      inner_shift_(inverse_ * shift),
      inverse_slack_(1 / (1 - s_.squaredNorm())),
      q_length_(q.norm()),
      shift_length_(shift.norm()),
      stretch_(A.cwiseAbs().rowwise().sum().maxCoeff() +
               q_length_) {  // Gershgorin's bound on the eigenvalues
  if (!detail::is_symmetric(A)) throw InputError("the matrix of a Deformation must be symmetric");
}

}  // namespace particlize
