#pragma once

#include <cstring>

#include "particlize/core/detail/simd/registers.hpp"

namespace particlize {

/// As many floats or doubles as fit in one SIMD register. Arithmetic and the functions of batch_math.hpp act
/// lane by lane and mix with `double`, so a formula written as a template over its number type serves both.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG Batch {
  using Values = typename detail::Register<Scalar>::Values;

  /// The number of lanes.
  static constexpr int size = detail::register_bytes / sizeof(Scalar);

  Values values;

  Batch() = default;
  /// The same number in every lane.
  Batch(double x) : values(static_cast<Scalar>(x) - Values{}) {}
  Batch(Values x) : values(x) {}

  /// Reads `size` numbers.
  static Batch load(const Scalar* from) {
    Values x;
    std::memcpy(&x, from, sizeof x);
    return x;
  }

  /// Writes `size` numbers.
  void store(Scalar* to) const { std::memcpy(to, &values, sizeof values); }

  Scalar operator[](int lane) const { return values[lane]; }

  friend Batch operator+(Batch a, Batch b) { return a.values + b.values; }
  friend Batch operator-(Batch a, Batch b) { return a.values - b.values; }
  friend Batch operator*(Batch a, Batch b) { return a.values * b.values; }
  friend Batch operator/(Batch a, Batch b) { return a.values / b.values; }
  friend Batch operator-(Batch a) { return -a.values; }
  Batch& operator+=(Batch b) { return *this = *this + b; }
  Batch& operator-=(Batch b) { return *this = *this - b; }
  Batch& operator*=(Batch b) { return *this = *this * b; }
  Batch& operator/=(Batch b) { return *this = *this / b; }
};

}  // namespace particlize
