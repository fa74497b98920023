#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "particlize/io/detail/text/text_rows.hpp"

// Splits and reads the fields of a table as a spreadsheet or pandas saves it, with quotes, decimal commas and
// separators of thousands. The reader of surfaces with named columns uses it. A *record* is the text of one
// row, which may span lines inside quotes. See "Any other code" in docs/formats.md.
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

/// Reads numbers with a decimal point or a decimal comma. One table must keep to one of them. The other may
/// separate thousands, but a lone "1.500" among decimal commas is refused until the table has shown that it
/// does so.
class LocalNumbers {
 public:
  std::optional<double> operator()(const std::string& field) {
    std::string number = replace_all(field, "\xE2\x88\x92", "-");  // a typographic minus
    number = replace_all(number, "\xE2\x80\xAF", " ");             // a narrow space
    for (const char separator : {' ', '\''}) ungroup(number, separator);
    if (number.find('.') != std::string::npos && number.find(',') != std::string::npos) {
      has_groups_ = ungroup(number, number[number.find_first_of(".,")]) || has_groups_;
    } else if (mark_ == '.' || has_groups_) {
      ungroup(number, mark_ == '.' ? ',' : '.');
    }
    const std::size_t mark = number.find_last_of(".,");
    if (mark == std::string::npos) return parse_number(number);
    const char used = std::exchange(number[mark], '.');
    const std::optional<double> value = parse_number(number);
    if (!value) return std::nullopt;
    if (mark_ != 0 && mark_ != used)
      throw InputError(
          text(quoted_token(field), " has a decimal '", used, "', but earlier numbers have a '", mark_, "'"));
    mark_ = used;
    return value;
  }

 private:
  /// Takes the separators out of a number that starts with groups of three digits.
  static bool ungroup(std::string& number, char separator) {
    constexpr const char* digits = "0123456789";
    const auto digits_from = [&](std::size_t at) {
      return std::min(number.find_first_not_of(digits, at), number.size()) - at;
    };
    const std::size_t first = std::min(number.find_first_not_of("+-"), number.size());
    std::size_t at = first + digits_from(first);
    if (at == first || at > first + 3 || number[first] == '0') return false;
    const std::size_t before = number.size();
    for (; at < number.size() && number[at] == separator && digits_from(at + 1) == 3; at += 3)
      number.erase(at, 1);
    return number.size() < before;
  }

  char mark_ = 0;
  bool has_groups_ = false;
};

}  // namespace particlize::detail
