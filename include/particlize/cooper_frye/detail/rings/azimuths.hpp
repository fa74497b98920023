#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/core/batch.hpp"
#include "particlize/core/units.hpp"

namespace particlize::detail {

/// Equally spaced azimuths, and the waves on them that give the harmonics and measure the error.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG Azimuths {
  int count = 0;
  double cos_half_step, sin_half_step;
  std::vector<Scalar> cos, sin;  // padded to whole registers
  std::vector<Scalar> waves;     // rows of `count`: cos and sin of each order, then of two probing modes

  /// Harmonic n is aliased by the mode count - n. The probes are half as high.
  Azimuths(int points, int order)
      : count(points),
        cos_half_step(std::cos(pi / points)),
        sin_half_step(std::sin(pi / points)),
        cos(points + Batch<Scalar>::size),
        sin(cos.size()),
        waves(static_cast<std::size_t>(points) * 2 * (order + 2)) {
    // A zero that came out as 1e-17 would make denormal products.
    const auto snapped = [](double x) { return static_cast<Scalar>(std::abs(x) < 1e-14 ? 0 : x); };
    for (int j = 0; j < count; ++j) {
      cos[j] = snapped(std::cos(2 * pi * j / count));
      sin[j] = snapped(std::sin(2 * pi * j / count));
    }
    Scalar* wave = waves.data();
    for (int k = 1; k <= order + 2; ++k) {
      const int mode = k <= order ? k : std::max((count - std::max(order, 4)) / 2 + k - order - 1, 0);
      for (int j = 0; j < count; ++j) *wave++ = cos[mode * j % count];
      for (int j = 0; j < count; ++j) *wave++ = sin[mode * j % count];
    }
  }
};

}  // namespace particlize::detail
