#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#include "particlize/core/detail/eigen.hpp"  // brings the intrinsics

// The width of the SIMD registers that this file is compiled for.
//
// A program may be linked from files with different -march. So a class whose layout depends on the width of
// the registers, or that leads to one through a function pointer, is marked PARTICLIZE_SIMD_TAG, which puts
// the width into its symbols. What a user can keep, such as a gas or a sampler, holds no such class.
#if defined(__AVX512DQ__)
#define PARTICLIZE_REGISTER_BYTES 64
#define PARTICLIZE_SIMD_TAG [[gnu::abi_tag("simd512")]]
#elif defined(__AVX__)
#define PARTICLIZE_REGISTER_BYTES 32
#define PARTICLIZE_SIMD_TAG [[gnu::abi_tag("simd256")]]
#else
#define PARTICLIZE_REGISTER_BYTES 16
#define PARTICLIZE_SIMD_TAG [[gnu::abi_tag("simd128")]]
#endif

// The vector types behind Batch (core/batch_type.hpp): one SIMD register of floats or doubles, as wide as the
// compiler's target allows, and the integer vectors with which fast_math.hpp reaches the bits of its numbers.
// See "Header-only and compiled" in docs/architecture.md.
namespace particlize::detail {

constexpr int register_bytes = PARTICLIZE_REGISTER_BYTES;
inline constexpr int widest_register_bytes = 64;

/// A vector of any size in bytes.
template <class Scalar, int Bytes>
struct Packed {
  using Values [[gnu::vector_size(Bytes)]] = Scalar;
};

/// A register of floats or doubles, and the layout of an IEEE number.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG Register {
  static constexpr bool is_float = sizeof(Scalar) == 4;
  using Values = typename Packed<Scalar, register_bytes>::Values;
  using Bits =
      typename Packed<std::conditional_t<is_float, std::int32_t, std::int64_t>, register_bytes>::Values;
  using Integers = typename Packed<std::int32_t, is_float ? register_bytes : register_bytes / 2>::Values;
  static constexpr int mantissa_bits = is_float ? 23 : 52;
  static constexpr int exponent_bias = is_float ? 127 : 1023;
};

template <class To, class From>
To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

}  // namespace particlize::detail
