#pragma once

#include <array>
#include <cmath>
#include <type_traits>

#include "particlize/core/detail/simd/lanes.hpp"

// Tuned code: sqrt, exp, log, sine and cosine for the hot loops of the integrator, the thermal sums and the
// sampler. They hold only on the ranges that they state; those of batch_math.hpp hold everywhere. A *batch*
// is a SIMD register of floats or doubles, and a *lane* is one of its numbers. exp and log split off a power
// of two, which is the exponent field of an IEEE number, and use a short polynomial for the rest.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

inline constexpr double log2_e = 1.4426950408889634;
inline constexpr double ln_2 = 0.6931471805599453;
inline constexpr double sqrt_2 = 1.4142135623730951;

/// c[0] + c[1] x + c[2] x^2 + ...
template <class Real, class... Higher>
[[gnu::always_inline]] inline Real polynomial(Real x, double lowest, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return lowest;
  } else {
    return lowest + x * polynomial(x, higher...);
  }
}

/// One instruction each. If either argument is a NaN, the result is the second.
inline double fast_min(double a, double b) { return a < b ? a : b; }
inline double fast_max(double a, double b) { return b < a ? a : b; }
template <class Scalar>
Batch<Scalar> fast_min(Batch<Scalar> a, BatchOrNumber<Scalar> b) {
  return if_less(a, b, a, b);
}
template <class Scalar>
Batch<Scalar> fast_max(Batch<Scalar> a, BatchOrNumber<Scalar> b) {
  return if_less(b, a, a, b);
}

/// The processor's square root, correctly rounded.
template <class Scalar>
Batch<Scalar> exact_sqrt(Batch<Scalar> x) {
#if defined(__SSE2__)
  using Values = typename Batch<Scalar>::Values;
  if constexpr (std::is_same_v<Scalar, float>) {
#if defined(__AVX512DQ__)
    return Values(_mm512_maskz_sqrt_ps(0xFFFF, x.values));
#elif defined(__AVX__)
    return Values(_mm256_sqrt_ps(x.values));
#else
    return Values(_mm_sqrt_ps(x.values));
#endif
  } else {
#if defined(__AVX512DQ__)
    return Values(_mm512_maskz_sqrt_pd(0xFF, x.values));
#elif defined(__AVX__)
    return Values(_mm256_sqrt_pd(x.values));
#else
    return Values(_mm_sqrt_pd(x.values));
#endif
  }
#elif defined(__aarch64__)
  using Values = typename Batch<Scalar>::Values;
  if constexpr (std::is_same_v<Scalar, float>) {
    return bit_cast<Values>(vsqrtq_f32(bit_cast<float32x4_t>(x.values)));
  } else {
    return bit_cast<Values>(vsqrtq_f64(bit_cast<float64x2_t>(x.values)));
  }
#else
  for (int lane = 0; lane < Batch<Scalar>::size; ++lane) x.values[lane] = std::sqrt(x[lane]);
  return x;
#endif
}

/// The square root of a finite x, to 2 ulp.
inline double fast_sqrt(double x) { return std::sqrt(x); }
template <class Scalar>
Batch<Scalar> fast_sqrt(Batch<Scalar> x) {
#if defined(__AVX512DQ__)
  if constexpr (std::is_same_v<Scalar, float>) {
    // One Newton step on a 14-bit estimate keeps the divider free for the occupation number.
    using Values = typename Batch<Scalar>::Values;
    const __mmask16 nonzero = _mm512_cmp_ps_mask(x.values, Values{}, _CMP_NEQ_UQ);
    const Values inverse = _mm512_maskz_rsqrt14_ps(nonzero, x.values);
    const Values root = x.values * inverse;
    return Values(root + (x.values - root * root) * (0.5F * inverse));
  }
#endif
  return exact_sqrt(x);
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
  return offset + exact_sqrt(x);
}

/// The powers of two that fast_exp() returns. They leave room below overflow, and above the slow denormal
/// numbers.
template <class Scalar>
inline constexpr double largest_power = sizeof(Scalar) == 4 ? 124 : 1000;
template <class Scalar>
inline constexpr double least_power = sizeof(Scalar) == 4 ? -100 : -980;

/// 2^f for 0 <= f < 1: a minimax fit good to 8e-8, or the Taylor series around 1/2.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> power_of_fraction(Batch<Scalar> f) {
  if constexpr (std::is_same_v<Scalar, float>) {
    return polynomial(f, 0.9999999251, 0.6931530732, 0.2401536171, 0.0558263180, 0.0089893401, 0.0018775767);
  } else {
    // The even and the odd terms are two short chains, which the processor runs side by side.
    const Batch<double> x = (f - 0.5) * ln_2;
    return sqrt_2 *
           (polynomial(x * x, 1., 1. / 2, 1. / 24, 1. / 720, 1. / 40320, 1. / 3628800, 1. / 479001600) +
            x * polynomial(x * x, 1., 1. / 6, 1. / 120, 1. / 5040, 1. / 362880, 1. / 39916800));
  }
}

/// 2^x, held below 2^largest_power. x must be above -largest_power.
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> power_of_two(Batch<Scalar> x) {
  using Values = typename Register<Scalar>::Values;
  x = if_less(Batch<Scalar>(largest_power<Scalar>), x, largest_power<Scalar>,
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

/// e^x, to the rounding error of x itself. It is 0 below 2^least_power, never overflows, and keeps a NaN.
inline double fast_exp(double x) { return std::exp(x); }
template <class Scalar>
[[gnu::always_inline]] inline Batch<Scalar> fast_exp(Batch<Scalar> x) {
  constexpr double least = least_power<Scalar>;
  const Batch<Scalar> power = x * log2_e;
  return if_less(power, least, 0.0, power_of_two(if_less(power, least, 0.0, power)));
}

/// ln x for a finite x that is positive and not denormal. Zero gives -88 (float) or -709 (double).
template <class Scalar>
Batch<Scalar> fast_log(Batch<Scalar> x) {
  using Format = Register<Scalar>;
  using Values = typename Format::Values;
  using Bits = typename Format::Bits;
  // x = 2^n m with 1/sqrt(2) <= m < sqrt(2), and ln m = 2 artanh s.
  const auto bits = bit_cast<Bits>(x.values);
  const Bits n = (bits - bit_cast<Bits>(Batch<Scalar>(sqrt_2 / 2).values)) >> Format::mantissa_bits;
  const Batch<Scalar> m = bit_cast<Values>(bits - (n << Format::mantissa_bits));
  const Batch<Scalar> whole =
      __builtin_convertvector(__builtin_convertvector(n, typename Format::Integers), Values);
  const Batch<Scalar> s = (m - 1) / (m + 1);
  if constexpr (std::is_same_v<Scalar, float>) {
    return whole * ln_2 + s * polynomial(s * s, 2., 2. / 3, 2. / 5, 2. / 7);
  } else {
    return whole * ln_2 + s * polynomial(s * s, 2., 2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15,
                                         2. / 17, 2. / 19);
  }
}

}  // namespace particlize::detail
