#pragma once

#include <cmath>

#include "particlize/core/batch.hpp"

namespace particlize::detail {

/// The momentum of each daughter when the mass M decays at rest into m1 and m2.
inline double decay_momentum(double M, double m1, double m2) {
  return std::sqrt(max((M - m1 - m2) * (M + m1 + m2) * (M - m1 + m2) * (M + m1 - m2), 0.0)) / (2 * M);
}

}  // namespace particlize::detail
