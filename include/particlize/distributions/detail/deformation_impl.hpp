#pragma once

#include "particlize/distributions/deformation.hpp"

// Defines the constructor of Deformation (distributions/deformation.hpp), the map with which a deformed model
// takes a thermal momentum p' of the energy E' to the rest-frame momentum of a hadron with the charges b:
//     p = A p' - q E' + b.shift.
// It computes once what the inverse map needs (A^-1, s = A^-1 q, A^-1 shift and 1/(1 - s^2)), and the
// `stretch` of the bound |p| <= stretch |p'| + m |q| + |b| |shift|. See "Deformed models" in docs/physics.md.
namespace particlize {

[[gnu::flatten]] PARTICLIZE_INLINE Deformation::Deformation(const Matrix3& A, const Vector3& q,
                                                            const Vector3& shift,
                                                            const Vector3& strangeness_shift,
                                                            const Vector3& charge_shift)
    : matrix_(A),
      inverse_(A.inverse()),
      det_(A.determinant()),
      shifts_flavours_(!(detail::is_zero(strangeness_shift) && detail::is_zero(charge_shift))),
      drifts_(shifts_flavours_ || !(detail::is_zero(q) && detail::is_zero(shift))),
      s_(inverse_ * q),
      inner_shift_(inverse_ * shift),
      inner_strangeness_shift_(inverse_ * strangeness_shift),
      inner_charge_shift_(inverse_ * charge_shift),
      inverse_slack_(1 / (1 - s_.squaredNorm())),
      q_length_(q.norm()),
      shift_length_(shift.norm()),
      stretch_(A.cwiseAbs().rowwise().sum().maxCoeff() +
               q_length_) {  // Gershgorin's bound on the eigenvalues
  if (!detail::is_symmetric(A)) throw InputError("the matrix of a Deformation must be symmetric");
}

}  // namespace particlize
