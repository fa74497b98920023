#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "particlize/io/detail/text/text_rows.hpp"

// The fields of a table as a spreadsheet or pandas saves it.
namespace particlize::detail {

inline std::string replace_all(std::string in, std::string_view from, std::string_view to) {
  for (auto at = in.find(from); at != std::string::npos; at = in.find(from, at + to.size()))
    in.replace(at, from.size(), to);
  return in;
}

inline std::string trimmed(const std::string& field) {
  const std::string plain = replace_all(field, "\xC2\xA0", " ");  // a no-break space
  constexpr const char* blanks = " \t\r\n\x1A";
  const std::size_t first = plain.find_first_not_of(blanks);
  return first == std::string::npos ? std::string()
                                    : plain.substr(first, plain.find_last_not_of(blanks) + 1 - first);
}

/// Splits a record at the delimiter, or at runs of blanks for ' '. A field that starts with a quote may hold
/// anything up to the next single one. Returns nothing if that is missing.
inline std::optional<std::vector<std::string>> split_record(std::string_view record, char delimiter) {
  const auto separates = [&](char c) {
    return c == delimiter || (delimiter == ' ' && (c == '\t' || c == '\r'));
  };
  std::vector<std::string> fields;
  for (std::size_t i = 0; i <= record.size(); ++i) {
    while (i < record.size() && (record[i] == ' ' || (delimiter == ' ' && separates(record[i])))) ++i;
    if (i == record.size() && delimiter == ' ') break;
    std::string field;
    for (bool is_quoted = i < record.size() && record[i] == '"'; is_quoted;) {
      const std::size_t end = record.find('"', i + 1);
      if (end == std::string_view::npos) return std::nullopt;
      field += record.substr(i + 1, end - i - 1);
      i = end + 1;
      is_quoted = i < record.size() && record[i] == '"';
      if (is_quoted) field += '"';
    }
    for (; i < record.size() && !separates(record[i]); ++i) field += record[i];
    fields.push_back(trimmed(field));
  }
  return fields;
}

/// Reads numbers with a decimal point or a decimal comma. One table must keep to one of them, since the other
/// could then be a separator of thousands.
class LocalNumbers {
 public:
  std::optional<double> operator()(const std::string& field) {
    std::string number = replace_all(field, "\xE2\x88\x92", "-");  // a typographic minus
    const std::size_t mark = number.find_last_of(".,");
    if (mark == std::string::npos) return parse_number(number);
    const char used = number[mark];
    for (std::size_t group = mark; group > 4 && number[group - 4] == (used == '.' ? ',' : '.'); group -= 4)
      number.erase(group - 4, 1);
    std::replace(number.begin(), number.end(), ',', '.');
    const std::optional<double> value = parse_number(number);
    if (!value) return std::nullopt;
    if (mark_ != 0 && mark_ != used)
      throw InputError(
          text(quoted_token(field), " has a decimal '", used, "', but earlier numbers have a '", mark_, "'"));
    mark_ = used;
    return value;
  }

 private:
  char mark_ = 0;
};

}  // namespace particlize::detail
