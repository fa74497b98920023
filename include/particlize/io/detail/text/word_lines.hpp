#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "particlize/io/detail/text/text_rows.hpp"

// Reads a small text file whole, as numbered lines of words, for the readers of hadron tables and of the
// parameter files beside a surface. A word is converted to a number on request, with an error that names the
// quantity. '#' starts a comment, unless it starts a spreadsheet's error code such as #N/A.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// A line of a hadron table, split at blanks, commas and semicolons, without its comment.
struct WordLine {
  std::size_t number;
  std::vector<std::string> words;

  [[nodiscard]] bool is_number(std::size_t i) const { return parse_number(words.at(i)).has_value(); }

  [[nodiscard]] double real(std::size_t i, const char* quantity) const {
    if (const auto value = parse_number(words.at(i))) return *value;
    throw InputError(text("the ", quantity, " is ", quoted_token(words[i]), ", expected a finite number"));
  }

  [[nodiscard]] int integer(std::size_t i, const char* quantity) const {
    if (const auto value = parse_integer(words.at(i))) return *value;
    throw InputError(text("the ", quantity, " is ", quoted_token(words[i]), ", expected a whole number"));
  }

  /// A charge or a degeneracy.
  [[nodiscard]] int small_integer(std::size_t i, const char* quantity) const {
    const int value = integer(i, quantity);
    if (std::abs(value) > 300)
      throw InputError(text("the ", quantity, " is ", value, ", expected at most 300"));
    return value;
  }
};

/// Hadron tables are small, and are read whole: up to this many lines.
inline constexpr std::size_t most_table_lines = 1000000;

/// The lines that have words.
inline std::vector<WordLine> read_word_lines(const Input& input) {
  Content content(input);
  if (!content.is_text()) throw InputError("the file is binary, expected text");
  std::vector<WordLine> result;
  std::size_t next = 1;
  for (std::string_view lines; !(lines = content.peek_lines(1 << 18)).empty(); content.drop(lines.size())) {
    for_each_line(lines, next, [&](std::string_view line, std::size_t number) {
      if ((next = number + 1) > most_table_lines)
        throw InputError(text("the table is longer than the limit of ", most_table_lines, " lines"));
      WordLine words{number, {}};
      bool in_word = false;
      int brackets = 0;  // a name may hold a comma between brackets
      std::size_t comment = line.find('#');
      while (comment != std::string_view::npos && error_code_length(&line[comment]) > 0)
        comment = line.find('#', comment + error_code_length(&line[comment]));
      for (const char c : line.substr(0, comment)) {
        brackets += c == '(' ? 1 : c == ')' ? -1 : 0;
        const bool separates = is_blank(c) || (is_delimiter(c) && brackets <= 0);
        if (!separates) (in_word ? words.words.back() : words.words.emplace_back()) += c;
        in_word = !separates;
      }
      if (!words.words.empty()) result.push_back(std::move(words));
    });
  }

  return result;
}

/// Calls the action on each line; its errors get the line's number.
inline void for_each_word_line(const std::vector<WordLine>& lines,
                               const std::function<void(const WordLine&)>& action) {
  for (const WordLine& line : lines)
    with_context([&] { return text("line ", line.number); }, [&] { action(line); });
}

}  // namespace particlize::detail
