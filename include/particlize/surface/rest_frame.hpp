#pragma once

#include <cmath>

#include "particlize/core/vectors.hpp"

namespace particlize {

/// The fluid's rest frame: a boost along z by the flow rapidity leads to the *comoving* frame, in which the
/// flow is transverse, and a boost along (ux, uy) leads on from there. So Z = (u^z, 0, 0, u^t)/sqrt(1 + uT^2)
/// is the anisotropy axis, and X and Y are the lab's axes where the fluid is at rest.
struct RestFrame {
  double ux = 0;        ///< u^x
  double uy = 0;        ///< u^y
  double rapidity = 0;  ///< artanh(u^z / u^t)

  /// sqrt(1 + uT^2), which is u^t in the comoving frame.
  [[nodiscard]] double transverse_gamma() const { return std::sqrt(1 + ux * ux + uy * uy); }

  /// The columns are u, X, Y and Z with upper indices, as seen from a frame that moves along z with the
  /// rapidity `observer`. This is the matrix that boosts rest-frame vectors into that frame.
  [[nodiscard]] FourTensor basis(double observer = 0) const {
    const double gamma = transverse_gamma();
    const double k = 1 / (1 + gamma);
    const double s = rapidity == observer ? 0 : std::sinh(rapidity - observer);
    const double c = std::sqrt(1 + s * s);
    // clang-format off
    return detail::tensor_from_rows({c * gamma, c * ux,          c * uy,          s,
                                     ux,        1 + k * ux * ux, k * ux * uy,     0,
                                     uy,        k * ux * uy,     1 + k * uy * uy, 0,
                                     s * gamma, s * ux,          s * uy,          c});
    // clang-format on
  }
};

}  // namespace particlize
