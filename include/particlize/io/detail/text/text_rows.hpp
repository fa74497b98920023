#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "particlize/core/parallel.hpp"
#include "particlize/io/detail/text/content.hpp"
#include "particlize/io/detail/text/error_codes.hpp"
#include "particlize/io/detail/text/rows.hpp"
#include "particlize/io/numbers.hpp"

// Reads a text file as rows of numbers of one length, for the surface files and the files beside them. Above
// the first row there may be comments and *titles*, which are lines of words. A field that is no number
// becomes a NaN, so that the caller can report it with the name of its column. A row of another length,
// decimal commas, and a file that seems to end inside a number are errors.
// See "Text as people save it" in docs/formats.md.
namespace particlize::detail {

inline bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\r' || c == '"' || c == '\f' || c == '\v' || c == 0x1A;
}
inline bool is_delimiter(char c) { return c == ',' || c == ';'; }
inline bool ends_row(const char* p) {
  return *p == '\n' || (*p == '#' && error_code_length(p) == 0) || *p == '%' || *p == '!' ||
         (*p == '/' && p[1] == '/');
}

/// Calls action(line, number) for each line of a text that ends in '\n', which stays in memory behind the
/// line.
template <class Action>
void for_each_line(std::string_view lines, std::size_t number, const Action& action) {
  for (; !lines.empty(); ++number) {
    const std::size_t length = lines.find('\n');
    with_context([&] { return text("line ", number); },
                 [&] {
                   if (length > longest_line)
                     throw InputError(text("the line is longer than the limit of ", longest_line, " bytes"));
                   action(lines.substr(0, length), number);
                 });
    lines.remove_prefix(length + 1);
  }
}

/// Appends the fields of a line to `rows.values`, and returns their number. Fields are separated by blanks,
/// or by one comma or semicolon; a comment may follow.
inline std::size_t append_fields(const char* p, Rows& rows) {
  const char* const start = p;
  const std::size_t before = rows.values.size();
  const auto bad_field = [&](std::string_view token) {
    if (rows.first_bad_token.empty()) rows.first_bad_token = quoted_token(token);
    rows.values.push_back(std::numeric_limits<double>::quiet_NaN());
  };
  bool comma_between_digits = false;
  bool other_separator = false;
  while (is_blank(*p)) ++p;
  if (ends_row(p + std::strspn(p, ",; \t\r\""))) return 0;  // a spreadsheet's empty row
  while (!ends_row(p)) {
    double value = 0;
    const char* end = scan_number(p, value);
    if (end != nullptr && (*end == ' ' || is_blank(*end) || is_delimiter(*end) || ends_row(end))) {
      rows.values.push_back(value);
    } else {
      for (end = p + error_code_length(p); !is_blank(*end) && !is_delimiter(*end) && !ends_row(end);) ++end;
      bad_field({p, static_cast<std::size_t>(end - p)});
    }
    for (p = end; *p == ' ' || is_blank(*p);) ++p;
    if (is_delimiter(*p)) {
      other_separator = other_separator || *p == ';' || (p != start && p[-1] == '"');
      comma_between_digits =
          comma_between_digits || (*p == ',' && p == end && is_digit(p[1]) && rows.values.back() == value);
      if (ends_row(p + std::strspn(p, ",; \t\r\""))) break;  // empty cells at the end
      for (++p; is_blank(*p);) ++p;
    } else {
      other_separator = other_separator || !ends_row(p);
    }
  }
  const bool has_words =
      std::any_of(rows.values.begin() + static_cast<std::ptrdiff_t>(before), rows.values.end(),
                  [&](double x) { return comma_between_digits && std::isnan(x); });
  if (comma_between_digits && other_separator && !has_words)
    throw InputError("the numbers seem to have decimal commas, expected decimal points");
  return rows.values.size() - before;
}

/// Reads a table of numbers from text, block by block.
class TextRows {
 public:
  /// Looks at the first lines for comments, titles and the number of columns.
  explicit TextRows(Content content) : content_(std::move(content)) {
    while (columns_ == 0) {
      const std::string_view lines = content_.peek_lines(block_size);
      if (lines.empty()) break;
      content_.drop(read_head(lines));
    }
  }

  /// 0 if there is no row of numbers.
  [[nodiscard]] std::size_t columns() const { return columns_; }

  /// The comment lines above the first row, and the first of the lines of words there, if any.
  [[nodiscard]] const std::vector<std::string>& comments() const { return comments_; }
  [[nodiscard]] const std::string& title() const { return title_; }

  /// Fills `parts` with the next rows, parsed in parallel. Returns false at the end.
  bool next(std::vector<Rows>& parts, int threads) {
    const std::string_view lines = content_.peek_lines(block_size);
    const Chunks chunks(lines.size(), 1 << 15, 32);
    std::vector<std::string_view> pieces;
    std::vector<std::size_t> first_lines;
    for (std::size_t k = 0, begin = 0; k < chunks.count() && begin < lines.size(); ++k) {
      const std::size_t end = lines.find('\n', std::max(begin, chunks.end(k) - 1)) + 1;
      pieces.push_back(lines.substr(begin, end - begin));
      first_lines.push_back(line_);
      for (; begin < end; begin = lines.find('\n', begin) + 1) ++line_;
    }
    parts.resize(pieces.size());
    parallel_for(pieces.size(), threads, [&](std::size_t k) { parse(pieces[k], first_lines[k], parts[k]); });
    if (content_.lacks_final_newline() && !pieces.empty()) check_last_number(lines, parts);
    content_.drop(lines.size());
    return !pieces.empty();
  }

 private:
  static constexpr std::size_t block_size = 1 << 20;

  /// Returns the bytes above the first row. The most common length of the first rows is taken as the right
  /// one.
  std::size_t read_head(std::string_view lines) {
    std::size_t head = 0;
    std::map<std::size_t, int> lengths;
    int rows = 0;
    for_each_line(lines, line_, [&](std::string_view line, std::size_t number) {
      if (rows >= 15) return;
      Rows scratch;
      const std::size_t fields = append_fields(line.data(), scratch);
      const auto words = static_cast<std::size_t>(std::count_if(scratch.values.begin(), scratch.values.end(),
                                                                [](double x) { return std::isnan(x); }));
      const bool is_title =
          rows == 0 && words > 0 && (fields - words < 4 || 2 * words > fields) && !starts_with_nan(scratch);
      if (fields > 0 && !is_title) {
        if (++lengths[fields] > lengths[columns_]) columns_ = fields;
        ++rows;
      } else if (rows == 0) {
        if (is_title && title_.empty()) title_ = text("line ", number, ": ", quoted_token(line));
        if (!is_title && comments_.size() < 100) comments_.emplace_back(line);
        head += line.size() + 1;
        ++line_;
      }
    });
    return head;
  }

  /// A row that a failed simulation filled with NaN is no title, nor is one of error codes.
  static bool starts_with_nan(const Rows& row) {
    std::string token = row.first_bad_token;
    std::transform(token.begin(), token.end(), token.begin(),
                   [](char c) { return static_cast<char>(c | 0x20); });
    return token.compare(0, 2, "'#") == 0 || token == "'nan'" || token == "'-nan'" || token == "'inf'" ||
           token == "'-inf'";
  }

  /// A file that ends inside a number has lost its exponent. That shows in a row whose other numbers all have
  /// one, or in a value far above the rest of its column.
  void check_last_number(std::string_view lines, const std::vector<Rows>& parts) const {
    const Rows& last = parts.back();
    if (last.size() == 0 || last.places.back() != line_ - 1) return;
    lines.remove_suffix(1);
    const std::string_view line = lines.substr(lines.rfind('\n') + 1);
    if ((!is_digit(line.back()) && line.back() != '.') || last.values.back() == 0) return;
    std::size_t exponents = 0;  // with a sign and two digits
    for (std::size_t i = 0; i + 3 < line.size(); ++i) {
      const bool is_signed = (line[i] | 0x20) == 'e' && (line[i + 1] == '+' || line[i + 1] == '-');
      exponents += is_signed && is_digit(line[i + 2]) && is_digit(line[i + 3]) ? 1 : 0;
    }
    const std::string_view token = line.substr(line.find_last_of(" \t,;") + 1);
    const std::size_t e = token.find_first_of("eE");
    if (e != std::string_view::npos && token.size() - e >= 4) return;

    std::size_t others = 0;
    double largest = 0;
    for (const Rows& part : parts) {
      for (std::size_t i = 0; i + (&part == &last ? 1 : 0) < part.size(); ++i, ++others)
        largest = std::max(largest, std::abs(part[i][columns_ - 1]));
    }
    if (exponents + 1 == columns_ || (others >= 10 && std::abs(last.values.back()) > 10 * largest)) {
      throw InputError(text("line ", line_ - 1, ": the file seems to be cut off in its last number, ",
                            quoted_token(token), "; if that is whole, end the line"));
    }
  }

  void parse(std::string_view lines, std::size_t first_line, Rows& result) const {
    Rows rows = std::move(result);  // keeps its memory, away from the other threads' cache lines
    rows.columns = columns_;
    rows.values.clear();
    rows.places.clear();
    rows.first_bad_token.clear();
    for_each_line(lines, first_line, [&](std::string_view line, std::size_t number) {
      const std::size_t fields = append_fields(line.data(), rows);
      if (fields == 0) return;
      if (fields != columns_) {
        throw InputError(text("found ", fields, " columns, expected ", columns_,
                              " as in the first rows; the line starts ", quoted_token(line)));
      }
      rows.places.push_back(number);
    });
    result = std::move(rows);
  }

  Content content_;
  std::size_t line_ = 1;  // the next one
  std::size_t columns_ = 0;
  std::vector<std::string> comments_;
  std::string title_;
};

}  // namespace particlize::detail
