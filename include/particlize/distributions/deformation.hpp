#pragma once

#include <cmath>

#include "particlize/core/vectors.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/surface/surface.hpp"

namespace particlize {

/// Whether a symmetric deformation matrix can be used: it is positive definite, det M >= 1e-5 and, in
/// (3+1)d where the cells fix the grid in eta, det M / (tr M / 3)^2 >= 0.01.
inline bool is_regular(const Matrix3& M, Geometry geometry) {
  const double det = M.determinant();
  const double mean = M.trace() / 3;
  return detail::is_positive_definite(M, det) && det >= 1e-5 &&
         (geometry == Geometry::boost_invariant || det >= 0.01 * mean * mean);
}

/// The map p = A p' - q E' + b.shift, from thermal momenta p' to rest-frame momenta. There is a shift for
/// each of a hadron's charges b = (B, S, Q); where a function takes these, a single number is B.
class Deformation {
 public:
  /// A is symmetric and positive definite; q is dimensionless; the shift, T a, is in GeV. Throws
  /// InputError if A is not symmetric; a policy that returns one that is not positive definite gets a
  /// ModelError.
  PARTICLIZE_INLINE explicit Deformation(const Matrix3& A = isotropic(1), const Vector3& q = Vector3::Zero(),
                                         const Vector3& shift = Vector3::Zero(),
                                         const Vector3& strangeness_shift = Vector3::Zero(),
                                         const Vector3& charge_shift = Vector3::Zero());

  [[nodiscard]] const Matrix3& matrix() const& { return matrix_; }
  [[nodiscard]] Matrix3 matrix() const&& { return matrix_; }
  [[nodiscard]] const Matrix3& inverse() const& { return inverse_; }
  [[nodiscard]] Matrix3 inverse() const&& { return inverse_; }
  [[nodiscard]] double det() const { return det_; }

  /// Whether there is a q or a shift; and A^-1 q and A^-1 shift.
  [[nodiscard]] bool drifts() const { return drifts_; }
  [[nodiscard]] const Vector3& inner_drift() const& { return s_; }
  [[nodiscard]] Vector3 inner_drift() const&& { return s_; }
  [[nodiscard]] const Vector3& inner_shift() const& { return inner_shift_; }
  [[nodiscard]] Vector3 inner_shift() const&& { return inner_shift_; }

  /// A^-1 b.shift, and whether S or Q add to it.
  [[nodiscard]] Vector3 inner_shift(const QuantumNumbers& b) const {
    if (!shifts_flavours_) return b.baryon * inner_shift_;
    return b.baryon * inner_shift_ + b.strangeness * inner_strangeness_shift_ +
           b.charge * inner_charge_shift_;
  }
  [[nodiscard]] bool shifts_flavours() const { return shifts_flavours_; }

  /// |A^-1 q|. The Jacobian is positive for every p' if this is below 1.
  [[nodiscard]] double drift() const { return drifts_ ? s_.norm() : 0; }

  /// p(p') for a hadron of the charges b with the thermal energy E'.
  template <class Real>
  [[nodiscard]] Momentum<Real> operator()(const Momentum<Real>& thermal, const Real& energy,
                                          const QuantumNumbers& b) const {
    if (!drifts_) return matrix_ * thermal;
    return matrix_ * (thermal - along(s_, energy) + along(inner_shift(b), Real(1.0)));
  }

  /// det(dp/dp') = det A (1 - s.p'/E'), with s = A^-1 q.
  template <class Real>
  [[nodiscard]] Real jacobian(const Momentum<Real>& thermal, const Real& energy) const {
    return drifts_ ? det_ * (1 - dot(s_, thermal) / energy) : Real(det_);
  }

  /// E'(p). With r = A^-1 (p - b shift) and s = A^-1 q it is the positive root of
  /// (1 - s^2) E'^2 - 2 (r.s) E' - (m^2 + r^2) = 0.
  template <class Real>
  [[nodiscard]] Real thermal_energy(const Momentum<Real>& p, double mass, const QuantumNumbers& b) const {
    if (!drifts_) return detail::fast_energy(mass, inverse_ * p);
    const Momentum<Real> r = inverse_ * p - along(inner_shift(b), Real(1.0));
    const Real half_sum = inverse_slack_ * dot(s_, r);
    return half_sum + detail::fast_sqrt(half_sum * half_sum + inverse_slack_ * (mass * mass + dot(r, r)));
  }

  /// |p| <= stretch() |p'| + offset(m, b) for all p'.
  [[nodiscard]] double stretch() const { return stretch_; }
  [[nodiscard]] double offset(double mass, const QuantumNumbers& b) const {
    if (shifts_flavours_) return mass * q_length_ + (matrix_ * inner_shift(b)).norm();
    return mass * q_length_ + std::abs(b.baryon) * shift_length_;
  }

 private:
  Matrix3 matrix_, inverse_;
  double det_;
  bool shifts_flavours_, drifts_;
  Vector3 s_, inner_shift_, inner_strangeness_shift_, inner_charge_shift_;
  double inverse_slack_;  // 1/(1 - s^2)
  double q_length_, shift_length_, stretch_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/distributions/detail/deformation_impl.hpp"
#endif
