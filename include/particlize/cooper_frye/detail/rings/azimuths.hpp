#pragma once

#include <algorithm>
#include <array>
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
  Azimuths(int points, int order, bool from_half_step = false)
      : count(points),
        cos_half_step(std::cos(pi / points)),
        sin_half_step(std::sin(pi / points)),
        cos(points + Batch<Scalar>::size),
        sin(cos.size()) {
    // A zero that came out as 1e-17 would make denormal products.
    const auto snapped = [](double x) { return static_cast<Scalar>(std::abs(x) < 1e-14 ? 0 : x); };
    const auto angle = [&](int mode, int j) {
      return pi * (mode * (2 * j + (from_half_step ? 1 : 0)) % (2 * count)) / count;
    };
    for (int j = 0; j < count; ++j) {
      cos[j] = snapped(std::cos(angle(1, j)));
      sin[j] = snapped(std::sin(angle(1, j)));
    }
    const auto add_modes = [&](int odd, int even) {
      for (int j = 0; j < count / 2; ++j) {
        for (const int mode : {odd, even})
          waves.insert(waves.end(), {snapped(std::cos(angle(mode, j))), snapped(std::sin(angle(mode, j)))});
      }
    };
    for (int k = 1; k <= order; k += 2) add_modes(k, k + 1);
    const int probe = std::max(count - std::max(order, 4), 0) / 2;
    probe % 2 == 0 ? add_modes(probe + 1, probe) : add_modes(probe, probe + 1);
  }
};

/// Points half a turn apart differ in a mode by the sign (-1)^mode. So this sets their sums and differences,
/// which may overwrite the ring's first half. It returns the sum of the ring.
template <class Real>
[[gnu::always_inline]] inline Real fold_ring(const Real* ring, int half, Real* even, Real* odd) {
  Real sum = 0;
  for (int j = 0; j < half; ++j) {
    odd[j] = ring[j] - ring[j + half];
    sum += even[j] = ring[j] + ring[j + half];
  }
  return sum;
}

/// The cos and sin parts of the next odd and the next even mode of Azimuths::waves. It advances `wave`.
template <class Scalar>
[[gnu::always_inline]] inline std::array<Batch<Scalar>, 4> next_modes(const Scalar*& wave,
                                                                      const Batch<Scalar>* even,
                                                                      const Batch<Scalar>* odd, int half) {
  std::array<Batch<Scalar>, 4> s{0, 0, 0, 0};
  for (int j = 0; j < half; ++j, wave += s.size()) {
    s[0] += odd[j].values * wave[0];
    s[1] += odd[j].values * wave[1];
    s[2] += even[j].values * wave[2];
    s[3] += even[j].values * wave[3];
  }
  return s;
}

template <class Real>
Real size_of_probes(const std::array<Real, 4>& modes) {
  return fast_max(abs(modes[0]) + abs(modes[1]), abs(modes[2]) + abs(modes[3]));
}

}  // namespace particlize::detail
