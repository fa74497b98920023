#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "particlize/core/detail/eigen.hpp"  // brings the intrinsics

// Tuned code: a SIMD register that reads like a number. This is the only header with intrinsics.
namespace particlize {
namespace detail {

#if defined(__AVX512DQ__)
inline constexpr int register_bytes = 64;
#elif defined(__AVX__)
inline constexpr int register_bytes = 32;
#else
inline constexpr int register_bytes = 16;
#endif

template <class Scalar>
struct Register;

template <>
struct Register<float> {
  using Values [[gnu::vector_size(register_bytes)]] = float;
  using Bits [[gnu::vector_size(register_bytes)]] = std::int32_t;
  using Integers = Bits;
  static constexpr int mantissa_bits = 23;
  static constexpr int exponent_bias = 127;
  static constexpr double largest_power = 124;
  static constexpr double least_power = -100;
};

template <>
struct Register<double> {
  using Values [[gnu::vector_size(register_bytes)]] = double;
  using Bits [[gnu::vector_size(register_bytes)]] = std::int64_t;
  using Integers [[gnu::vector_size(register_bytes / 2)]] = std::int32_t;
  static constexpr int mantissa_bits = 52;
  static constexpr int exponent_bias = 1023;
  static constexpr double largest_power = 1000;
  static constexpr double least_power = -980;
};

}  // namespace detail

/// As many floats or doubles as fit in one SIMD register. Arithmetic, `exp`, `log`, `pow`, `sqrt`, `abs`,
/// `min` and `max` act lane by lane and mix with `double`, so a formula written as a template over its
/// number type serves both.
template <class Scalar>
struct Batch {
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
};

namespace detail {

/// Keeps an argument out of template deduction, so that a double converts to a batch.
template <class Scalar>
using BatchOrNumber = std::enable_if_t<true, Batch<Scalar>>;

template <class To, class From>
To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// c[0] + c[1] x + c[2] x^2 + ...
template <class Real, class... Higher>
[[gnu::always_inline]] inline Real polynomial(Real x, double lowest, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return lowest;
  } else {
    return lowest + x * polynomial(x, higher...);
  }
}

/// a < b ? then : otherwise, lane by lane.
template <class Scalar>
Batch<Scalar> if_less(Batch<Scalar> a, BatchOrNumber<Scalar> b, BatchOrNumber<Scalar> then,
                      BatchOrNumber<Scalar> otherwise) {
  return a.values < b.values ? then.values : otherwise.values;
}

/// Whether a <= b in every lane; false for a NaN.
template <class Scalar>
bool all_at_most(Batch<Scalar> a, BatchOrNumber<Scalar> b) {
#if defined(__AVX512DQ__)
  if constexpr (std::is_same_v<Scalar, float>) {
    return _mm512_cmp_ps_mask(a.values, b.values, _CMP_LE_OQ) == 0xFFFF;
  } else {
    return _mm512_cmp_pd_mask(a.values, b.values, _CMP_LE_OQ) == 0xFF;
  }
#else
  const auto holds = a.values <= b.values;
  auto all = holds[0];
  for (int lane = 1; lane < Batch<Scalar>::size; ++lane) all &= holds[lane];
  return all != 0;
#endif
}

/// A vector of any size in bytes.
template <class Scalar, int Bytes>
struct Packed {
  using Values [[gnu::vector_size(Bytes)]] = Scalar;
};

/// Combines the two halves of a vector until one lane is left.
template <int Bytes, class Scalar, class Values, class Combine>
[[gnu::always_inline]] inline Scalar fold(const Values& x, const Combine& combine) {
  if constexpr (Bytes == 2 * sizeof(Scalar)) {
    return combine(x[0], x[1]);
  } else {
    typename Packed<Scalar, Bytes / 2>::Values halves[2];  // NOLINT(modernize-avoid-c-arrays)
    std::memcpy(&halves, &x, Bytes);
    return fold<Bytes / 2, Scalar>(combine(halves[0], halves[1]), combine);
  }
}

template <class Scalar>
double largest_lane(Batch<Scalar> x) {
  return fold<register_bytes, Scalar>(x.values, [](auto a, auto b) { return a < b ? b : a; });
}

template <class Scalar>
double sum_of_lanes(Batch<Scalar> x) {
  return fold<register_bytes, Scalar>(x.values, [](auto a, auto b) { return a + b; });
}

/// to[i] += factor x[i], in doubles.
template <class Scalar>
void add_scaled(double* to, double factor, Batch<Scalar> x) {
  using Doubles = Batch<double>;
  if constexpr (std::is_same_v<Scalar, double>) {
    (Doubles::load(to) + factor * x).store(to);
  } else {
    using Wide [[gnu::vector_size(2 * register_bytes)]] = double;
    const Wide wide = __builtin_convertvector(x.values, Wide);
    std::array<Doubles, 2> halves;
    std::memcpy(static_cast<void*>(&halves), &wide, sizeof wide);
    add_scaled<double>(to, factor, halves[0]);
    add_scaled<double>(to + Doubles::size, factor, halves[1]);
  }
}

}  // namespace detail

using std::abs;
using std::exp;
using std::log;
using std::pow;
using std::sqrt;

/// The smaller of two numbers or batches.
inline double min(double a, double b) { return a < b ? a : b; }
template <class Scalar>
Batch<Scalar> min(Batch<Scalar> a, detail::BatchOrNumber<Scalar> b) {
  return detail::if_less(a, b, a, b);
}

/// The larger of two numbers or batches.
inline double max(double a, double b) { return b < a ? a : b; }
template <class Scalar>
Batch<Scalar> max(Batch<Scalar> a, detail::BatchOrNumber<Scalar> b) {
  return detail::if_less(b, a, a, b);
}

/// |x| in each lane.
template <class Scalar>
Batch<Scalar> abs(Batch<Scalar> x) {
  using Bits = typename detail::Register<Scalar>::Bits;
  const auto sign = detail::bit_cast<Bits>(Batch<Scalar>(-0.0).values);
  return detail::bit_cast<typename Batch<Scalar>::Values>(detail::bit_cast<Bits>(x.values) & ~sign);
}

/// The square root in each lane, to 2 ulp.
template <class Scalar>
Batch<Scalar> sqrt(Batch<Scalar> x) {
  using Values = typename Batch<Scalar>::Values;
  if constexpr (std::is_same_v<Scalar, float>) {
#if defined(__AVX512DQ__)
    // One Newton step on a 14-bit estimate keeps the divider free for the occupation number.
    const __mmask16 nonzero = _mm512_cmp_ps_mask(x.values, Values{}, _CMP_NEQ_UQ);
    const Values inverse = _mm512_maskz_rsqrt14_ps(nonzero, x.values);
    const Values root = x.values * inverse;
    return Values(root + (x.values - root * root) * (0.5F * inverse));
#elif defined(__AVX__)
    return Values(_mm256_sqrt_ps(x.values));
#elif defined(__SSE2__)
    return Values(_mm_sqrt_ps(x.values));
#endif
  } else {
#if defined(__AVX512DQ__)
    return Values(_mm512_maskz_sqrt_pd(0xFF, x.values));
#elif defined(__AVX__)
    return Values(_mm256_sqrt_pd(x.values));
#elif defined(__SSE2__)
    return Values(_mm_sqrt_pd(x.values));
#endif
  }
#if !defined(__SSE2__)
  for (int lane = 0; lane < Batch<Scalar>::size; ++lane) x.values[lane] = std::sqrt(x[lane]);
  return x;
#endif
}

namespace detail {

inline constexpr double log2_e = 1.4426950408889634;

/// 2^f for 0 <= f < 1: a minimax fit good to 8e-8, or the Taylor series around 1/2.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> power_of_fraction(Batch<Scalar> f) {
  if constexpr (std::is_same_v<Scalar, float>) {
    return polynomial(f, 0.9999999251, 0.6931530732, 0.2401536171, 0.0558263180, 0.0089893401, 0.0018775767);
  } else {
    return 1.4142135623730951 * polynomial((f - 0.5) * 0.6931471805599453, 1., 1., 1. / 2, 1. / 6, 1. / 24,
                                           1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
                                           1. / 3628800, 1. / 39916800, 1. / 479001600);
  }
}

/// 2^x, held below 2^largest_power. x must be above -largest_power.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> power_of_two(Batch<Scalar> x) {
  using Values = typename Register<Scalar>::Values;
  x = if_less(Batch<Scalar>(Register<Scalar>::largest_power), x, Register<Scalar>::largest_power,
              x);  // keeps a NaN
#if defined(__AVX512DQ__)
  if constexpr (std::is_same_v<Scalar, float>) {
    return Values(_mm512_maskz_scalef_ps(
        0xFFFF, power_of_fraction<float>(Values(_mm512_reduce_ps(x.values, 9))).values, x.values));
  } else {
    return Values(_mm512_maskz_scalef_pd(
        0xFF, power_of_fraction<double>(Values(_mm512_reduce_pd(x.values, 9))).values, x.values));
  }
#else
  constexpr int bias = Register<Scalar>::exponent_bias;
  const auto biased = __builtin_convertvector((x + bias).values, typename Register<Scalar>::Integers);
  const Batch<Scalar> whole = __builtin_convertvector(biased - bias, Values);
  const auto bits = __builtin_convertvector(biased, typename Register<Scalar>::Bits)
                    << Register<Scalar>::mantissa_bits;
  return bit_cast<Values>(bits) * power_of_fraction(x - whole);
#endif
}

/// cos x and sin x for |x| <= pi, from the Taylor series at x/2.
template <class Scalar>
[[gnu::always_inline]] inline std::array<Batch<Scalar>, 2> cos_and_sin(Batch<Scalar> x) {
  constexpr int last = std::is_same_v<Scalar, float> ? 12 : 22;
  const Batch<Scalar> y = x * x * -0.25;
  Batch<Scalar> c = 1;
  Batch<Scalar> s = 1;
#pragma GCC unroll 11
  for (int k = last; k > 0; k -= 2) {
    c = 1 + y * (1.0 / (k * (k - 1))) * c;
    s = 1 + y * (1.0 / (k * (k + 1))) * s;
  }
  s *= 0.5 * x;
  return {(c - s) * (c + s), 2 * s * c};
}

/// offset + sqrt(x) for x > 0.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> add_root(Batch<Scalar> offset, Batch<Scalar> x) {
#if defined(__AVX512DQ__)
  if constexpr (std::is_same_v<Scalar, float>) {
    const Batch<float> inverse = Register<float>::Values(_mm512_maskz_rsqrt14_ps(0xFFFF, x.values));
    const Batch<float> root = x * inverse;
    return offset + root * (1.5 - (0.5 * inverse) * root);
  }
#endif
  return offset + sqrt(x);
}

}  // namespace detail

/// e^x in each lane, to the rounding error of x itself. It is 0 below 2^-100 (float) or 2^-980 (double),
/// which leaves room above the slow denormal numbers, and it never overflows.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> exp(Batch<Scalar> x) {
  constexpr double least = detail::Register<Scalar>::least_power;
  const Batch<Scalar> power = x * detail::log2_e;
  return detail::if_less(power, least, 0.0, detail::power_of_two(detail::if_less(power, least, 0.0, power)));
}

/// The natural logarithm in each lane, for positive x. Zero gives -88 (float) or -709 (double).
template <class Scalar>
Batch<Scalar> log(Batch<Scalar> x) {
  using Register = detail::Register<Scalar>;
  using Values = typename Register::Values;
  using Bits = typename Register::Bits;
  // x = 2^n m with 1/sqrt(2) <= m < sqrt(2), and ln m = 2 artanh s.
  const auto bits = detail::bit_cast<Bits>(x.values);
  const Bits n =
      (bits - detail::bit_cast<Bits>(Batch<Scalar>(0.7071067811865476).values)) >> Register::mantissa_bits;
  const Batch<Scalar> m = detail::bit_cast<Values>(bits - (n << Register::mantissa_bits));
  const Batch<Scalar> whole =
      __builtin_convertvector(__builtin_convertvector(n, typename Register::Integers), Values);
  const Batch<Scalar> s = (m - 1) / (m + 1);
  if constexpr (std::is_same_v<Scalar, float>) {
    return whole * 0.6931471805599453 + s * detail::polynomial(s * s, 2., 2. / 3, 2. / 5, 2. / 7);
  } else {
    return whole * 0.6931471805599453 + s * detail::polynomial(s * s, 2., 2. / 3, 2. / 5, 2. / 7, 2. / 9,
                                                               2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19);
  }
}

/// x^y in each lane, for x >= 0.
template <class Scalar>
Batch<Scalar> pow(Batch<Scalar> x, detail::BatchOrNumber<Scalar> y) {
  return exp(y * log(x));
}

}  // namespace particlize
