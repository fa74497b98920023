#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <ostream>
#include <string>
#include <type_traits>
#include <utility>

#include "rows.hpp"
#include "settings.hpp"

namespace driver {

/// Writes "key: value" lines and rows of CSV.
class Table {
 public:
  explicit Table(std::ostream& out, std::string note_prefix = "# ")
      : out_(out), prefix_(std::move(note_prefix)) {}

  /// The value cannot break out of its line.
  template <class Value>
  Table& note(const std::string& key, const Value& value) {
    std::string text;
    append(text, value);
    out_ << prefix_ << pz::printable(key + ": " + text) << '\n';
    return *this;
  }

  /// Text, an integer, or a number in its shortest exact form.
  template <class Value>
  Table& field(const Value& value) {
    append(row_, value);
    row_ += ',';
    return *this;
  }

  /// A computed number, to 12 digits.
  Table& result(double value) {
    append_scientific(value + 0.0);  // + 0.0 drops the sign of -0
    row_ += ',';
    return *this;
  }

  /// A mean over hadrons or events. The field is empty if there are none to define it, which NaN stands for.
  Table& mean(double value) { return std::isnan(value) ? field("") : result(value); }

  /// The titles of the v_n up to an order, and their values.
  Table& flow_titles(int order, const char* suffix = "") {
    for (int n = 1; n <= order; ++n) field(pz::text("v", n, suffix, ",v", n, "_sin", suffix));
    return *this;
  }
  Table& flow(const pz::Harmonics& value) {
    for (int n = 1; n <= value.order(); ++n)
      mean(if_emitted(value, value.vn(n))).mean(if_emitted(value, value.vn_sin(n)));
    return *this;
  }

  Table& mean_pt(const pz::Yield& yield) { return mean(if_emitted(yield, yield.mean_pt())); }

  Table& titles(const Row& row) {
    for (const auto& entry : row) field(entry.first);
    return *this;
  }
  Table& results(const Row& row) {
    for (const auto& entry : row) result(entry.second);
    return *this;
  }

  Table& means(const Row& row) {
    for (const auto& entry : row) mean(entry.second);
    return *this;
  }

  void end_row() {
    row_.back() = '\n';
    out_ << row_;
    row_.clear();
  }

 private:
  /// The text of to_chars, in a third of its time. That is left the values that are extreme, or near a tie.
  void append_scientific(double value) {
    constexpr int decimals = 11;
    constexpr int widest = 99;  // exponent
    static const auto powers = [] {
      std::array<double, 2 * widest + 1> table{};
      for (int k = -widest; k <= widest; ++k) table[k + widest] = std::pow(10.0, decimals - k);
      return table;
    }();
    const double size = std::abs(value);
    if (size > 1e-98 && size < 1e98) {
      constexpr double log10_of_2 = 0.30102999566398120;
      int exponent = static_cast<int>(std::floor(std::ilogb(size) * log10_of_2));
      exponent += size * powers[exponent + widest] >= 1e12 ? 1 : 0;
      const double scaled = size * powers[exponent + widest];
      const long long digits = std::llrint(scaled);
      if (std::abs(scaled - static_cast<double>(digits)) < 0.499 && scaled > 1e11 && scaled < 1e12 - 1) {
        std::array<char, 18> text{'-'};
        std::to_chars(&text[2], &text[14], digits);
        text[1] = std::exchange(text[2], '.');
        text[14] = 'e';
        text[15] = exponent < 0 ? '-' : '+';
        text[16] = static_cast<char>('0' + std::abs(exponent) / 10);
        text[17] = static_cast<char>('0' + std::abs(exponent) % 10);
        row_.append(text.data() + (value < 0 ? 0 : 1), text.data() + text.size());
        return;
      }
    }
    pz::append_number(row_, value, std::chars_format::scientific, decimals);
  }

  template <class Value>
  static void append(std::string& text, const Value& value) {
    if constexpr (std::is_same_v<Value, bool>) {
      text += value ? "true" : "false";
    } else if constexpr (std::is_arithmetic_v<Value>) {
      pz::append_number(text, value);
    } else {
      text += value;
    }
  }

  std::ostream& out_;
  std::string prefix_;
  std::string row_;
};

}  // namespace driver
