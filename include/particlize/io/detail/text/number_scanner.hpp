#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "particlize/core/config.hpp"

// Reads numbers as C and Fortran write them, whatever the host program's locale, for io/numbers.hpp and the
// readers of text. A number whose digits are a whole number below 2^53, with a power of ten within +-22,
// takes one multiplication or division of two exact doubles, which rounds correctly. The standard library
// converts the others. See "Text as people save it" in docs/formats.md.
namespace particlize::detail {

inline bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }

/// digits times 10^exponent, by the standard library. The digits have no sign, and may have a point. Overflow
/// gives infinity.
[[gnu::noinline]] inline double to_double(std::string_view digits, long exponent) {
  // Without its point, a number reads the same in every locale.
  std::string number(digits);
  if (const std::size_t point = number.find('.'); point != std::string::npos) {
    number.erase(point, 1);
    exponent -= static_cast<long>(number.size() - point);
  }
  number += 'e';
  number += std::to_string(exponent);
#if defined(__cpp_lib_to_chars)  // it is faster, but libc++ lacks it for doubles
  double value = 0;
  if (std::from_chars(number.data(), number.data() + number.size(), value).ec == std::errc()) return value;
#endif
  return std::strtod(number.c_str(), nullptr);
}

/// As to_double(), for a number whose text, with its exponent, goes on from `digits` to `end`. One that is
/// written as in C is converted in place, which spares the allocation that 17 digits would need.
[[gnu::noinline]] inline double to_double(std::string_view digits, long exponent,
                                          [[maybe_unused]] const char* end) {
#if defined(__cpp_lib_to_chars)
  double value = 0;
  const auto result = std::from_chars(digits.data(), end, value);
  if (result.ec == std::errc() && result.ptr == end) return value;
#endif
  return to_double(digits, exponent);
}

/// Reads an exponent as C and Fortran write it: e-3, D-03, or just -100. Leaves `p` alone if there is none.
inline long scan_exponent(const char*& p, bool after_point) {
  const char* q = p;
  const bool has_letter = (*q | 0x20) == 'e' || (*q | 0x20) == 'd';
  q += has_letter ? 1 : 0;
  const bool negative = *q == '-';
  const bool has_sign = negative || *q == '+';
  if (!has_letter && !has_sign) return 0;
  q += has_sign ? 1 : 0;
  const char* first = q;
  long exponent = 0;
  for (; is_digit(*q); ++q) exponent = std::min(10 * exponent + (*q - '0'), 1000000L);
  if (q == first || (!has_letter && !(after_point && q - first == 3))) return 0;
  p = q;
  return negative ? -exponent : exponent;
}

/// Reads a number, correctly rounded, and returns where it ends, or null if there is none. The text must end
/// in a character that is no part of a number.
inline const char* scan_number(const char* p, double& value) {
  static constexpr std::array<double, 23> powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  const bool negative = *p == '-';
  p += negative || *p == '+' ? 1 : 0;
  const char* first = p;
  std::uint64_t mantissa = 0;
  for (; is_digit(*p); ++p) mantissa = 10 * mantissa + static_cast<unsigned>(*p - '0');
  const char* point = p;
  const bool has_point = *p == '.';
  if (has_point) {
    for (++p; is_digit(*p); ++p) mantissa = 10 * mantissa + static_cast<unsigned>(*p - '0');
  }
  const std::string_view digits(first, static_cast<std::size_t>(p - first));
  if (digits.size() == (has_point ? 1U : 0U)) return nullptr;
  const long decimals = has_point ? p - point - 1 : 0;
  const long exponent = scan_exponent(p, has_point);
  const long power = exponent - decimals;
  if (digits.size() <= 19 && mantissa < (std::uint64_t{1} << 53U) && power >= -22 && power <= 22) {
    const auto whole = static_cast<double>(static_cast<std::int64_t>(mantissa));  // both factors are exact
    value = power < 0 ? whole / powers[-power] : whole * powers[power];
  } else {
    value = to_double(digits, exponent, p);
  }
  value = std::copysign(value, negative ? -1.0 : 1.0);
  return p;
}

}  // namespace particlize::detail
