#pragma once

#include <cmath>

#include "particlize/core/batch.hpp"

// The kinematics of a two-body decay, for the smooth feed-down (laws/splittings.hpp) and for the sampled
// decays:
//     p* = sqrt((M^2 - (m1 + m2)^2) (M^2 - (m1 - m2)^2)) / (2 M).
// See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The momentum of each daughter when the mass M decays at rest into m1 and m2, all in GeV. It is 0 just
/// below the threshold. The four factors keep their digits near the threshold.
inline double decay_momentum(double M, double m1, double m2) {
  return std::sqrt(max((M - m1 - m2) * (M + m1 + m2) * (M - m1 + m2) * (M + m1 - m2), 0.0)) / (2 * M);
}

}  // namespace particlize::detail
