#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

#include "particlize/core/errors.hpp"
#include "particlize/io/detail/text/number_scanner.hpp"

// Numbers to and from text, whatever the host program's locale.
namespace particlize {

/// The finite number that is the whole of `token`, if it is one.
inline std::optional<double> parse_number(std::string_view token) {
  const std::string terminated(token);
  double value = 0;
  const char* end = detail::scan_number(terminated.c_str(), value);
  if (end != terminated.c_str() + terminated.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// The same for a whole number that fits an int.
inline std::optional<int> parse_integer(std::string_view token) {
  const std::optional<double> value = parse_number(token);
  if (!value || *value != std::round(*value) || std::abs(*value) > std::numeric_limits<int>::max())
    return std::nullopt;
  return static_cast<int>(*value);
}

/// Text that cannot break out of its line: control characters and Unicode line breaks become '?'.
inline std::string printable(std::string_view raw) {
  std::string result(raw);
  for (const std::string_view line_break : {"\xC2\x85", "\xE2\x80\xA8", "\xE2\x80\xA9"}) {
    for (auto at = result.find(line_break); at != std::string::npos; at = result.find(line_break))
      result.replace(at, line_break.size(), 1, '?');
  }
  std::replace_if(
      result.begin(), result.end(), [](char c) { return static_cast<unsigned char>(c) < ' ' || c == 0x7F; },
      '?');
  return result;
}

/// A piece of a file, fit for a message.
inline std::string quoted_token(std::string_view token) {
  constexpr std::size_t longest = 40;
  return text("'", printable(token.substr(0, longest)), token.size() > longest ? "...'" : "'");
}

/// Appends the shortest text that reads back as the same number, or what the format arguments ask for.
template <class Number, class... Format>
void append_number(std::string& out, Number value, Format... format) {
  std::array<char, 40> buffer;
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...);
  if (result.ec != std::errc()) throw OutputError(text("the number ", value, " is too long for its column"));
  out.append(buffer.data(), result.ptr);
}

namespace detail {
// The driver of release 1.0 has them from here.
using particlize::append_number;
using particlize::parse_integer;
using particlize::parse_number;
using particlize::printable;
using particlize::quoted_token;
}  // namespace detail

}  // namespace particlize
