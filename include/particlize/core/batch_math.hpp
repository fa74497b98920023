#pragma once

#include <cmath>
#include <limits>

#include "particlize/core/batch_type.hpp"
#include "particlize/core/detail/simd/fast_math.hpp"

// The functions that a policy may call. On a batch, each lane gets what <cmath> gives, to a few roundings:
// for negative arguments, infinities and NaN too.
namespace particlize {

using std::abs;
using std::exp;
using std::log;
using std::pow;
using std::sqrt;

/// The smaller of two numbers or batches; NaN if either is.
inline double min(double a, double b) { return a < b || std::isnan(a) ? a : b; }
template <class Scalar>
Batch<Scalar> min(Batch<Scalar> a, detail::BatchOrNumber<Scalar> b) {
  return a.values != a.values ? a.values
                              : detail::fast_min(a, b).values;  // NOLINT(misc-redundant-expression)
}
template <class Scalar>
Batch<Scalar> min(double a, Batch<Scalar> b) {
  return min(b, a);
}

/// The larger of two numbers or batches; NaN if either is.
inline double max(double a, double b) { return b < a || std::isnan(a) ? a : b; }
template <class Scalar>
Batch<Scalar> max(Batch<Scalar> a, detail::BatchOrNumber<Scalar> b) {
  return -min(-a, -b);
}
template <class Scalar>
Batch<Scalar> max(double a, Batch<Scalar> b) {
  return max(b, a);
}

/// |x| in each lane.
template <class Scalar>
Batch<Scalar> abs(Batch<Scalar> x) {
  using Bits = typename detail::Register<Scalar>::Bits;
  const auto sign = detail::bit_cast<Bits>(Batch<Scalar>(-0.0).values);
  return detail::bit_cast<typename Batch<Scalar>::Values>(detail::bit_cast<Bits>(x.values) & ~sign);
}

/// The square root in each lane.
template <class Scalar>
Batch<Scalar> sqrt(Batch<Scalar> x) {
  return detail::exact_sqrt(x);
}

/// e^x in each lane.
template <class Scalar>
Batch<Scalar> exp(Batch<Scalar> x) {
  using Real = Batch<Scalar>;
  using Format = detail::Register<Scalar>;
  constexpr double out_of_range = Format::is_float ? 110 : 760;  // e^x is 0 or infinite from here on
  x = detail::fast_max(Real(-out_of_range), detail::fast_min(Real(out_of_range), x));

  // Adding this rounds to a whole number, which then stands in the last bits.
  constexpr double rounder = Format::is_float ? 0x1.8p23 : 0x1.8p52;
  const auto rounded = [](Real y) { return (y + rounder) - rounder; };
  const auto two_to_the = [](Real whole) -> Real {
    using Bits = typename Format::Bits;
    const Bits exponent = detail::bit_cast<Bits>((whole + (rounder + Format::exponent_bias)).values);
    return detail::bit_cast<typename Real::Values>(exponent << Format::mantissa_bits);
  };
  // e^x = 2^n e^r with |r| <= ln(2)/2. The two parts of ln 2 are Cody and Waite's; n times the first is
  // exact.
  const Real n = rounded(x * detail::log2_e);
  const Real r = x - n * 0.693359375 + n * 2.121944400546905827679e-4;
  Real series = 1;
#pragma GCC unroll 13
  for (int k = Format::is_float ? 7 : 13; k > 0; --k) series = 1 + r * (1.0 / k) * series;
  const Real half = rounded(0.5 * n);  // 2^n itself may be out of range
  return series * two_to_the(half) * two_to_the(n - half);
}

namespace detail {

/// Whether every lane is finite, positive and not denormal.
template <class Scalar>
bool is_ordinary(Batch<Scalar> x) {
  using Limits = std::numeric_limits<Scalar>;
  return all_at_most(Batch<Scalar>(Limits::min()), x) && all_at_most(x, Limits::max());
}

}  // namespace detail

/// The natural logarithm in each lane.
template <class Scalar>
Batch<Scalar> log(Batch<Scalar> x) {
  if (detail::is_ordinary(x)) return detail::fast_log(x);
  for (int lane = 0; lane < Batch<Scalar>::size; ++lane) x.values[lane] = std::log(x[lane]);
  return x;
}

/// x^y in each lane. For a positive x the error is that of rounding y ln x.
template <class Scalar>
Batch<Scalar> pow(Batch<Scalar> x, Batch<Scalar> y) {
  if (detail::is_ordinary(x) && detail::all_at_most(abs(y), std::numeric_limits<Scalar>::max()))
    return exp(y * detail::fast_log(x));
  for (int lane = 0; lane < Batch<Scalar>::size; ++lane) x.values[lane] = std::pow(x[lane], y[lane]);
  return x;
}
template <class Scalar>
Batch<Scalar> pow(double x, Batch<Scalar> y) {
  return pow(Batch<Scalar>(x), y);
}

/// The same for one exponent. The usual small whole ones are plain products.
template <class Scalar>
Batch<Scalar> pow(Batch<Scalar> x, double y) {
  if (!(y >= 0 && y <= 4 && y == static_cast<int>(y))) return pow(x, Batch<Scalar>(y));
  Batch<Scalar> product = 1;
  for (int k = 0; k < y; ++k) product *= x;
  return product;
}

}  // namespace particlize
