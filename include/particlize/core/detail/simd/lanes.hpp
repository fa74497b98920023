#pragma once

#include <array>
#include <cstring>
#include <type_traits>

#include "particlize/core/batch_type.hpp"

// Tuned code: choices between the lanes of batches, sums across them, and conversions between floats and
// doubles, for fast_math.hpp and the hot loops. A *batch* is a SIMD register of floats or doubles, and a
// *lane* is one of its numbers. A batch of floats has twice as many lanes as one of doubles.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// Keeps an argument out of template deduction, so that a double converts to a batch.
template <class Scalar>
using BatchOrNumber = std::enable_if_t<true, Batch<Scalar>>;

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
#elif defined(__AVX__)
  return _mm256_movemask_ps(bit_cast<__m256>(a.values <= b.values)) == 0xFF;
#elif defined(__SSE2__)
  return _mm_movemask_ps(bit_cast<__m128>(a.values <= b.values)) == 0xF;
#else
  const auto holds = a.values <= b.values;
  auto all = holds[0];
  for (int lane = 1; lane < Batch<Scalar>::size; ++lane) all &= holds[lane];
  return all != 0;
#endif
}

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

/// Half of a register of floats, from this lane on.
inline Batch<double> widened(const Batch<float>& x, int first_lane) {
  using Half [[gnu::vector_size(register_bytes / 2)]] = float;
  Half half;
  std::memcpy(&half, reinterpret_cast<const float*>(&x.values) + first_lane, sizeof half);
  return __builtin_convertvector(half, Batch<double>::Values);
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

/// factor from[i], computed in doubles and held between two numbers.
template <class Scalar>
Batch<Scalar> load_scaled(const double* from, double factor, double least, double most) {
  using Doubles = Batch<double>;
  if constexpr (std::is_same_v<Scalar, double>) {
    const Doubles x = factor * Doubles::load(from);
    return if_less(x, least, least, if_less(x, most, x, most));
  } else {
    using Wide [[gnu::vector_size(2 * register_bytes)]] = double;
    const std::array<Doubles, 2> halves{load_scaled<double>(from, factor, least, most),
                                        load_scaled<double>(from + Doubles::size, factor, least, most)};
    Wide wide;
    std::memcpy(&wide, &halves, sizeof wide);
    return __builtin_convertvector(wide, typename Batch<Scalar>::Values);
  }
}

}  // namespace particlize::detail
