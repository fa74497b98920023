#pragma once

#include "particlize/distributions/deformed.hpp"

// A control variate for RandomSphere, which integrates the outflow max(p.dsigma/E, 0) f over a few random
// directions of the thermal momentum p'. Most of that rule's error comes from the kink at p.dsigma = 0, and
// is nearly known: with E taken as the same in all directions, the outflow is max(a + b.p', 0), whose mean
// over the sphere |p'| = radius has a closed form. This file gives the error that the directions make on that
// model. Its mean over random directions is 0, so taking it off the number of hadrons leaves no bias.
// The rest-frame momentum is p = A p' + centre, by the Deformation of the thermal distribution that bounds f.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// Each SIMD lane of a Real has its own radius.
template <class Real>
class CutControl {
 public:
  /// `radius` is |p'| and `thermal_energy` is E', both in GeV. `dsigma` is the normal in the rest frame.
  CutControl(const Deformed& thermal, const Real& radius, const Real& thermal_energy,
             const FourVector& dsigma) {
    const Matrix3& A = thermal.map->matrix();
    const Vector3 normal = dsigma.tail<3>();
    const Vector3 thermal_normal = A * normal;
    const Momentum<Real> centre = (*thermal.map)(Momentum<Real>{0, 0, 0}, thermal_energy, thermal.charges());
    // 1/E, with E^2 averaged over the sphere.
    const Real per_energy =
        1 / fast_sqrt(square(thermal.mass) + A.squaredNorm() / 3 * radius * radius + dot(centre, centre));
    a_ = dsigma[0] + dot(normal, centre) * per_energy;
    b_ = along(thermal_normal, per_energy);
    // b.p' is uniform in [-reach, reach]. Raising reach to |a| makes the mean right also where the outflow
    // has no kink: it is then a, or 0. The tiny term keeps 0/0 away.
    const Real reach = fast_max(thermal_normal.norm() * radius * per_energy, abs(a_)) + 1e-30;
    mean_ = (a_ + reach) * (a_ + reach) / (4 * reach);
  }

  /// Adds the errors in the two directions p' and -p'. The argument is p', in GeV.
  void add_pair(const Momentum<Real>& thermal) {
    const Real b_dot_p = dot(b_, thermal);
    error_ += fast_max(a_ + b_dot_p, 0.0) + fast_max(a_ - b_dot_p, 0.0) - 2 * mean_;
  }

  /// The sum over the added directions of the model's outflow minus its mean, in the unit of dsigma.
  [[nodiscard]] const Real& error() const { return error_; }

 private:
  Real a_, mean_, error_ = 0;
  Momentum<Real> b_;
};

}  // namespace particlize::detail
