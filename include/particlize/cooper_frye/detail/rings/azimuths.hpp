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
  /// For each pair of orders, and then for two probing modes: at each azimuth of the first half turn, cos and
  /// sin of the odd mode and of the even one.
  std::vector<Scalar> waves;

  /// Harmonic n is aliased by the mode count - n. The probes are half as high.
  Azimuths(int points, int order)
      : count(points),
        cos_half_step(std::cos(pi / points)),
        sin_half_step(std::sin(pi / points)),
        cos(points + Batch<Scalar>::size),
        sin(cos.size()) {
    // A zero that came out as 1e-17 would make denormal products.
    const auto snapped = [](double x) { return static_cast<Scalar>(std::abs(x) < 1e-14 ? 0 : x); };
    for (int j = 0; j < count; ++j) {
      cos[j] = snapped(std::cos(2 * pi * j / count));
      sin[j] = snapped(std::sin(2 * pi * j / count));
    }
    const auto add_modes = [&](int odd, int even) {
      for (int j = 0; j < count / 2; ++j) {
        for (const int mode : {odd, even})
          waves.insert(waves.end(), {cos[mode * j % count], sin[mode * j % count]});
      }
    };
    for (int k = 1; k <= order; k += 2) add_modes(k, k + 1);
    const int probe = std::max(count - std::max(order, 4), 0) / 2;
    probe % 2 == 0 ? add_modes(probe + 1, probe) : add_modes(probe, probe + 1);
  }
};

}  // namespace particlize::detail
