#pragma once

#include <charconv>
#include <ostream>
#include <string>
#include <type_traits>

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
    pz::append_number(row_, value + 0.0, std::chars_format::scientific,
                      11);  // + 0.0 drops the sign of -0
    row_ += ',';
    return *this;
  }

  /// The titles of the v_n up to an order, and their values.
  Table& flow_titles(int order, const char* suffix = "") {
    for (int n = 1; n <= order; ++n) field(pz::text("v", n, suffix, ",v", n, "_sin", suffix));
    return *this;
  }
  Table& flow(const pz::Harmonics& value) {
    for (int n = 1; n <= value.order(); ++n) result(value.vn(n)).result(value.vn_sin(n));
    return *this;
  }

  void end_row() {
    row_.back() = '\n';
    out_ << row_;
    row_.clear();
  }

 private:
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
