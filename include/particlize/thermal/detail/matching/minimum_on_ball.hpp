#pragma once

#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "particlize/core/detail/numerics/principal_axes.hpp"

// Minimizes a quadratic function of the velocity over all |v| <= 1; the function need not be convex. The
// maximum-entropy matching uses it to check that the exponent of f is positive in every direction, and
// max_entropy_bound.hpp to bound f. Both need a value that is never too high.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// The least value of constant + vector.v + v.tensor.v on |v| <= 1, erring low. With the multiplier k of the
/// constraint, the minimum is at v = -(tensor + k)^-1 vector/2, and k is the least that keeps |v| <= 1.
inline double minimum_on_ball(double constant, const Vector3& vector, const Matrix3& tensor) {
  const PrincipalAxes axes(tensor);
  const Array<3> half = 0.5 * axes.components(vector);
  const double least = std::fmax(0.0, -axes.least());  // the least k for which there is a minimum
  const double range = 4 * half.norm();
  if (!(range > 1e-150)) return constant - least;
  const Array<3> curvatures = axes.values() + least;
  const auto overshoot = [&](double above) { return (half / (curvatures + above)).norm() - 1; };
  const double resolution = 1e-12 * range;
  const auto is_resolved = [&](double low, double high) { return high - low <= resolution; };
  const double above = overshoot(resolution) > 0
                           ? boost::math::tools::bisect(overshoot, resolution, range, is_resolved).second
                           : resolution;
  return constant - least - above - half.dot(half / (curvatures + above));
}

}  // namespace particlize::detail
