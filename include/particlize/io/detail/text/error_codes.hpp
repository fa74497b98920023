#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <string_view>

#include "particlize/core/config.hpp"

// Tells a spreadsheet's error code, such as #N/A, from a comment, which also starts with '#'. The readers of
// text ask here, so that a lost number gives an error and does not silently hide the rest of its line.
// See "Text as people save it" in docs/formats.md.
namespace particlize::detail {

/// The length of the spreadsheet's error code at `p`, or 0 if there is none: #N/A, #DIV/0!, #NAME?, their
/// translations, and the ##### of a narrow column. It stands for a lost number, and starts no comment. The
/// text must end in '\n'.
inline std::size_t error_code_length(const char* p) {
  if (*p != '#') return 0;
  const std::string_view code(p + 1, std::strcspn(p + 1, " \t\r\n,;\""));
  if (code.size() < 2) return 0;
  const char* after = code.data() + code.size();
  if (code.find_first_not_of('#') == std::string_view::npos) {
    const bool is_a_field = std::strchr(",;\t\"", *after) != nullptr;
    return code.size() >= 3 && is_a_field &&
                   std::strchr("+-.0123456789", after[std::strspn(after, ",;\t\" ")]) != nullptr
               ? code.size() + 1
               : 0;
  }
  const auto is_capital = [](char c) {
    return (c >= 'A' && c <= 'Z') || (c & 0x80) != 0 || std::strchr("/0_!?.", c) != nullptr;
  };
  const bool has_form = code.back() == '!' || code.back() == '?' || code == "NV" ||
                        (code.size() <= 5 && code.find('/') != std::string_view::npos);
  return has_form && code[0] != '!' && code[0] != '0' && std::all_of(code.begin(), code.end(), is_capital)
             ? code.size() + 1
             : 0;
}

}  // namespace particlize::detail
