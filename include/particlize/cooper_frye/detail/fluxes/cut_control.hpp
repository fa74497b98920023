#pragma once

#include "particlize/distributions/deformed.hpp"

namespace particlize::detail {

/// The error that some directions make on the kink of max(p.dsigma/E, 0), as far as it is known: with E taken
/// as the same in all of them, the flux is max(a + b.p', 0), whose mean over the sphere has a closed form.
/// The mean of this error is 0, so taking it off a sum leaves no bias.
template <class Real>
class CutControl {
 public:
  CutControl(const Deformed& thermal, const Real& radius, const Real& thermal_energy,
             const FourVector& dsigma) {
    const Matrix3& A = thermal.map->matrix();
    const Vector3 normal = dsigma.tail<3>();
    const Vector3 pulled = A * normal;
    const Momentum<Real> centre = (*thermal.map)(Momentum<Real>{0, 0, 0}, thermal_energy, thermal.baryon);
    const Real per_energy =
        1 / fast_sqrt(square(thermal.mass) + A.squaredNorm() / 3 * radius * radius + dot(centre, centre));
    a_ = dsigma[0] + dot(normal, centre) * per_energy;
    b_ = along(pulled, per_energy);
    const Real reach = fast_max(pulled.norm() * radius * per_energy, abs(a_)) + 1e-30;
    mean_ = (a_ + reach) * (a_ + reach) / (4 * reach);
  }

  /// For p' and -p'.
  void add_pair(const Momentum<Real>& thermal) {
    const Real tilt = dot(b_, thermal);
    error_ += fast_max(a_ + tilt, 0.0) + fast_max(a_ - tilt, 0.0) - 2 * mean_;
  }

  [[nodiscard]] const Real& error() const { return error_; }

 private:
  Real a_, mean_, error_ = 0;
  Momentum<Real> b_;
};

}  // namespace particlize::detail
