#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/rings/tuning.hpp"
#include "particlize/core/batch.hpp"
#include "particlize/core/units.hpp"

// Tuned code: the discrete Fourier transform of a ring, which is the integrand at equally spaced azimuths.
// RingIntegrator and FamilyRings use it for the harmonics Sum_j value_j cos(n psi_j) and sin(n psi_j), where
// psi is the azimuth from the direction in which the caller starts the ring.
// The transform also gives two *probing modes*, whose orders are near half the number of points. They are
// what a rule with half the points would mistake for the harmonics, and so they measure the error in phi.
// To transform a ring, call fold_ring() once, and then next_modes() for each pair of orders and for the
// probes.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The azimuths psi_j = 2 pi j/count, or half a step later, with tables of their cosines and sines.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG Azimuths {
  int count = 0;
  double cos_half_step, sin_half_step;  // of the angle pi/count
  std::vector<Scalar> cos, sin;         // of each azimuth; padded to whole SIMD registers
  /// One block for each pair of orders (1, 2), (3, 4), ..., and a last one for the two probing modes. A block
  /// has four numbers for each azimuth of the first half turn: cos and sin of the odd mode, then of the even.
  std::vector<Scalar> waves;

  /// `points` is even, or 1 for a spectrum at one azimuth. `order` is that of the highest harmonic.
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
    // Harmonic n is aliased by the mode count - n. The probes are half as high as the lowest such mode.
    const int probe = std::max(count - std::max(order, ring_tuning::least_order), 0) / 2;
    probe % 2 == 0 ? add_modes(probe + 1, probe) : add_modes(probe, probe + 1);
  }
};

/// Sets the sums (`even`) and differences (`odd`) of the points that are half a turn apart, and returns the
/// sum of the ring. Such points differ in a mode by the sign (-1)^mode, so even modes need only the sums and
/// odd modes only the differences. `half` is half the number of points, and `even` may be the ring itself.
template <class Real>
[[gnu::always_inline]] inline Real fold_ring(const Real* ring, int half, Real* even, Real* odd) {
  Real sum = 0;
  for (int j = 0; j < half; ++j) {
    odd[j] = ring[j] - ring[j + half];
    sum += even[j] = ring[j] + ring[j + half];
  }
  return sum;
}

/// Projects a folded ring on the block of Azimuths::waves at `wave`, and moves `wave` to the next block.
/// Returns the cos and sin parts of the odd mode, and then those of the even mode.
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

/// |cos part| + |sin part| of the larger of the two probing modes, as next_modes() returns them.
template <class Real>
Real size_of_probes(const std::array<Real, 4>& modes) {
  return fast_max(abs(modes[0]) + abs(modes[1]), abs(modes[2]) + abs(modes[3]));
}

}  // namespace particlize::detail
