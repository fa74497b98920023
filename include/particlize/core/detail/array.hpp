#pragma once

#include <cmath>

#include "particlize/core/config.hpp"

// A small array of doubles with element-wise arithmetic. The thermal sums keep their moments in it, the
// interpolations their nodes and coefficients, and Newton's method its unknowns.
// See "Layers" in docs/architecture.md.
namespace particlize::detail {

/// N doubles with element-wise arithmetic, zero by default: lists of moments, nodes and unknowns. It is an
/// aggregate that can be constexpr, and its layout does not depend on -march, as that of Eigen::Array would.
/// Merely doing its arithmetic through Eigen adds 2 s to the 20 of a user's file (GCC 12, -O2).
template <int N>
struct Array {
  double values[N]{};  // NOLINT(modernize-avoid-c-arrays): an aggregate that needs no further instantiation

  /// The array of function(0) ... function(N - 1).
  template <class Function>
  [[gnu::always_inline]] static Array generate(const Function& function) {
    Array result;
    for (int i = 0; i < N; ++i) result.values[i] = function(i);
    return result;
  }

  static constexpr int size() { return N; }
  static Array constant(double x) { return Array() + x; }

  double& operator[](int i) { return values[i]; }
  const double& operator[](int i) const { return values[i]; }

  Array& operator+=(const Array& b) {
    for (int i = 0; i < N; ++i) values[i] += b.values[i];
    return *this;
  }
  Array& operator*=(const Array& b) {
    for (int i = 0; i < N; ++i) values[i] *= b.values[i];
    return *this;
  }
  Array& operator*=(double b) {
    for (double& x : values) x *= b;
    return *this;
  }

  /// Adds factor times b to this array.
  void add(double factor, Array b) {
#pragma GCC unroll 16
    for (int i = 0; i < N; ++i) values[i] += factor * b.values[i];
  }

  friend Array operator+(Array a, const Array& b) { return a += b; }
  friend Array operator*(Array a, const Array& b) { return a *= b; }
  friend Array operator*(double a, Array b) { return b *= a; }
  friend Array operator+(Array a, double b) {
    for (double& x : a.values) x += b;
    return a;
  }
  friend Array operator-(Array a, const Array& b) {
    a.add(-1, b);
    return a;
  }
  friend Array operator/(Array a, const Array& b) {
    for (int i = 0; i < N; ++i) a.values[i] /= b.values[i];
    return a;
  }

  [[nodiscard]] Array moduli() const {
    Array result = *this;
    for (double& x : result.values) x = std::abs(x);
    return result;
  }

  [[nodiscard]] double sum() const {
    double total = 0;
    for (const double x : values) total += x;
    return total;
  }

  [[nodiscard]] double largest() const {
    double result = values[0];
    for (const double x : values) result = x > result ? x : result;
    return result;
  }

  [[nodiscard]] double least() const { return -(-1 * *this).largest(); }

  /// Long arrays are summed in four strands, which fit a register.
  [[nodiscard]] double dot(const Array& b) const {
    if constexpr (N % 8 != 0) {
      return (*this * b).sum();
    } else {
      Array<4> strands;
#pragma GCC unroll 4
      for (int i = 0; i < N; i += 4) {
        for (int k = 0; k < 4; ++k) strands[k] += values[i + k] * b.values[i + k];
      }
      return (strands[0] + strands[2]) + (strands[1] + strands[3]);
    }
  }
  [[nodiscard]] double norm() const { return std::sqrt(dot(*this)); }
};

}  // namespace particlize::detail
