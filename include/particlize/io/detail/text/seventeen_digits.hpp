#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>

// Tuned code: a double in the layout of printf's %.16e, for the inputs of UrQMD, where std::to_chars would be
// half of a sampling run. The text reads back as the same double, though its last digit may be off by one.
// See "UrQMD" in docs/sampling.md.
namespace particlize::detail {

class SeventeenDigits {
 public:
  explicit SeventeenDigits(double value) {
    // With 64 bits, the powers of ten up to 1e27 are exact, and a product is good to a hundredth of the last
    // digit.
    constexpr bool is_precise = std::numeric_limits<long double>::digits >= 64;
    const double size = std::abs(value);
    char* end = text_.data();
    if (!(is_precise && size > 1e-9 && size < 1e15)) {
      size_ = std::to_chars(end, end + text_.size(), value, std::chars_format::scientific, 16).ptr - end;
      return;
    }
    constexpr std::uint64_t too_many_digits = 100000000000000000;
    int exponent = static_cast<int>(std::ilogb(size) * 0.30103 + 10) - 10;  // the decimal one, or one less
    const auto digits_at = [&] {
      return static_cast<std::uint64_t>(std::llrint(size * powers_of_ten[16 - exponent]));
    };
    std::uint64_t digits = digits_at();
    if (digits >= too_many_digits) digits = (++exponent, digits_at());
    if (value < 0) *end++ = '-';
    std::to_chars(end + 1, end + 18, digits);
    end[0] = end[1];
    end[1] = '.';
    end += 18;
    for (const int c : {int{'e'}, exponent < 0 ? int{'-'} : int{'+'}, '0' + std::abs(exponent) / 10,
                        '0' + std::abs(exponent) % 10})
      *end++ = static_cast<char>(c);
    size_ = end - text_.data();
  }

  [[nodiscard]] std::string_view text() const { return {text_.data(), size_}; }

 private:
  static constexpr std::array<long double, 28> powers_of_ten = [] {
    std::array<long double, 28> powers{1};
    for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = 10 * powers[k - 1];
    return powers;
  }();

  std::array<char, 32> text_;
  std::size_t size_;
};

}  // namespace particlize::detail
