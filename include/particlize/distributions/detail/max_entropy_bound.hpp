#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/distributions/max_entropy.hpp"
#include "particlize/thermal/detail/matching/minimum_on_ball.hpp"

// Finds the *envelope* of the maximum-entropy distribution (distributions/max_entropy.hpp): a deformed
// thermal distribution that lies above f. The integrator places its points by it, and the sampler rejects
// against it. With v = p/E, the tensor C and the vectors d and a of the multipliers, the exponent of f is
// bounded by
//     E (beta + d.v + v.C.v) - b a.v >= E'/bound_temperature - excess,
// where E' is the energy of the thermal momentum that `bound_map_` takes to p, and the excess, which depends
// on the mass and the baryon number b, is added to mu/T. If that bound would be too hot, an undeformed one
// with the least value of the bracket on |v| <= 1 serves. See "The bound" in docs/sampling.md.
namespace particlize {

/// Along each axis, (E d - b a) v >= -kappa E v^2 - (E d - b a)^2 / (4 kappa E) removes the two vectors.
/// That leaves beta + s with s = C_k v_k^2, whose square lies above its tangent at a typical s0.
PARTICLIZE_INLINE void MaxEntropyLocal::find_bound(const Multipliers& m, const Matrix3& stress,
                                                   double energy_density) {
  constexpr double nucleon_mass = 0.94;  // GeV; it sets only how tight the bound is
  const detail::PrincipalAxes axes(m.beta_tensor);
  const detail::Array<3> d = axes.components(m.beta_vector);
  const detail::Array<3> a = axes.components(m.alpha_vector);
  detail::Array<3> C = axes.values();
  double beta = m.beta;
  double typical = 0;
  for (int k = 0; k < 3; ++k) {
    const Vector3 axis = axes.restore(Vector3(k == 0 ? 1 : 0, k == 1 ? 1 : 0, k == 2 ? 1 : 0));
    // The further the vectors move the peak, the more of the curvature is given up for them.
    const double curvature = (m.beta + C[k] + max(C[k], 0.0)) / 2;
    const double move =
        (nucleon_mass * std::abs(d[k]) + std::abs(a[k])) / std::sqrt(2 * nucleon_mass * curvature);
    if (move > 0) {
      const double kappa = curvature * (move + move * move) / (1 + move + move * move);
      C[k] -= kappa;
      beta -= d[k] * d[k] / (4 * kappa);
      excess_per_baryon_ -= a[k] * d[k] / (2 * kappa);
      excess_per_mass_ += a[k] * a[k] / (4 * kappa);
    }
    typical += C[k] * axis.dot(stress * axis) / energy_density;
  }
  const double least = std::min({C[0], C[1], C[2]});
  const double least_beta = detail::minimum_on_ball(m.beta, m.beta_vector, m.beta_tensor);
  if (!(beta + std::fmin(least, 0.0) > least_beta / 10)) {  // only an undeformed bound is left
    bound_temperature_ = 1 / least_beta;
    excess_per_mass_ = excess_per_baryon_ = 0;
    plain_excess_ = a.norm();
    return;
  }
  const double s0 = std::min({typical, beta / 2, (beta + 3 * least) / 2});
  const auto scale = [&](int k) { return 1 / std::sqrt(1 + 2 * C[k] / (beta - s0)); };
  bound_temperature_ = 1 / std::sqrt(beta * beta - s0 * s0);
  bound_map_ = Deformation(axes.restore(diagonal_matrix(scale(0), scale(1), scale(2))));
}

}  // namespace particlize
