#pragma once

#include <cmath>
#include <cstdint>

#include "particlize/core/detail/hash.hpp"
#include "particlize/core/units.hpp"
#include "particlize/core/vectors.hpp"

// A random rotation matrix that depends only on an integer key. random_sphere.hpp turns its rule of
// directions by one, so that the errors of different cells are independent and average out.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// A uniformly distributed rotation, from Shoemake's random quaternion. It uses hashed_uniform(key, 0) to
/// hashed_uniform(key, 2).
inline Matrix3 random_rotation(std::uint64_t key) {
  const double u = hashed_uniform(key, 0);
  const double a = 2 * pi * hashed_uniform(key, 1);
  const double b = 2 * pi * hashed_uniform(key, 2);
  const double w = std::sqrt(u) * std::cos(a);
  const Vector3 v(std::sqrt(u) * std::sin(a), std::sqrt(1 - u) * std::cos(b), std::sqrt(1 - u) * std::sin(b));
  Matrix3 turn;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      turn(i, j) =
          2 * v[i] * v[j] + (i == j ? 2 * w * w - 1 : (j == (i + 1) % 3 ? -2 : 2) * w * v[3 - i - j]);
  }
  return turn;
}

}  // namespace particlize::detail
