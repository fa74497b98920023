#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "particlize/io/detail/text/content.hpp"
#include "particlize/io/detail/text/text_rows.hpp"
#include "particlize/io/numbers.hpp"

// Streams a table whose columns have titles and may hold words or nothing, for the windows and the event rows
// of an analysis. Fields are separated by commas, semicolons or tabs, whichever the titles use, and may be
// quoted. Titles match in any case. See "Your own windows" in docs/analysis.md.
namespace particlize::detail {

/// One row at a time.
class TitledRow {
 public:
  /// Passes each comment line, without its '#', and each row below the titles. Errors get the line's number.
  /// Returns whether the last line has its line end.
  static bool read(const Input& input, const std::function<void(std::string_view)>& take_comment,
                   const std::function<void(const TitledRow&)>& take_row) {
    Content content(input);
    if (!content.is_text()) throw InputError("the file is binary, expected a table of text");
    TitledRow row;
    std::size_t next = 1;
    for (std::string_view lines; !(lines = content.peek_lines(read_size)).empty();
         content.drop(lines.size())) {
      for_each_line(lines, next, [&](std::string_view line, std::size_t number) {
        next = number + 1;
        const std::size_t first = line.find_first_not_of(padding);
        if (first == std::string_view::npos) return;
        if (line[first] == '#') return take_comment(trimmed(line.substr(first + 1), padding));
        if (row.titles_.empty()) return row.set_titles(line);
        row.set_fields(line);
        take_row(row);
      });
    }
    return !content.lacks_final_newline();
  }

  [[nodiscard]] bool has(const std::string& title) const { return place_of(title) < titles_.size(); }

  /// All three throw InputError if there is no such column. The last two also if the field is no such number.
  [[nodiscard]] std::string_view field(const std::string& title) const {
    const std::size_t place = place_of(title);
    if (place == titles_.size()) throw InputError("the table has no column " + title);
    return fields_[place];
  }
  [[nodiscard]] double number(const std::string& title) const {
    if (const auto value = parse_number(field(title))) return *value;
    throw InputError(text(title, " is ", quoted_token(field(title)), ", expected a finite number"));
  }
  [[nodiscard]] std::size_t count(const std::string& title) const {
    if (const auto value = parse_integer(field(title)); value && *value >= 0)
      return static_cast<std::size_t>(*value);
    throw InputError(
        text(title, " is ", quoted_token(field(title)), ", expected a whole number of 0 or more"));
  }

  static bool equal_in_any_case(std::string_view a, std::string_view b) {
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [&](char x, char y) { return lower(x) == lower(y); });
  }

 private:
  static constexpr std::string_view blanks = " \t\r\"\x1A";
  static constexpr std::string_view padding =
      " \t\r\"\x1A,;";  // a spreadsheet fills short lines up with separators

  static std::string_view trimmed(std::string_view field, std::string_view what) {
    field.remove_prefix(std::min(field.find_first_not_of(what), field.size()));
    return field.substr(0, field.find_last_not_of(what) + 1);
  }

  [[nodiscard]] std::size_t place_of(const std::string& title) const {
    const auto is_it = [&](const std::string& own) { return equal_in_any_case(own, title); };
    return static_cast<std::size_t>(std::find_if(titles_.begin(), titles_.end(), is_it) - titles_.begin());
  }

  void split(std::string_view line) {
    fields_.clear();
    for (std::size_t end = 0; end != std::string_view::npos; line.remove_prefix(end + 1)) {
      end = line.find(separator_);
      fields_.push_back(trimmed(line.substr(0, end), blanks));
    }
    while (fields_.size() > titles_.size() && fields_.back().empty()) fields_.pop_back();
  }

  void set_titles(std::string_view line) {
    const std::size_t first = line.find_first_of(",;");
    separator_ = first != std::string_view::npos ? line[first] : '\t';
    split(line);
    for (const std::string_view title : fields_) {
      if (has(std::string(title))) throw InputError("the column " + quoted_token(title) + " is there twice");
      titles_.emplace_back(title);
    }
  }

  void set_fields(std::string_view line) {
    split(line);
    if (fields_.size() != titles_.size())
      throw InputError(text("found ", fields_.size(), " fields, expected ", titles_.size(),
                            " as in the titles; the line starts ", quoted_token(line)));
  }

  char separator_ = ',';
  std::vector<std::string> titles_;
  std::vector<std::string_view> fields_;  // within the line in hand
};

}  // namespace particlize::detail
