#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "particlize/io/detail/events/event_layout.hpp"
#include "particlize/io/detail/text/text_rows.hpp"

// Steps through a text file line by line and splits a line into words or numbers, for the parsers of particle
// files. Lines are views into the buffer of a Content, and none is copied.
// See "Particle files" in docs/formats.md.
namespace particlize::detail {

inline bool begins_with(std::string_view line, std::string_view start) {
  return line.substr(0, start.size()) == start;
}

/// Removes the first word from `rest` and returns it; empty if there is none.
inline std::string_view take_word(std::string_view& rest) {
  while (!rest.empty() && is_blank(rest.front())) rest.remove_prefix(1);
  std::size_t length = 0;
  while (length < rest.size() && !is_blank(rest[length])) ++length;
  const std::string_view word = rest.substr(0, length);
  rest.remove_prefix(length);
  return word;
}

/// A word that must be a count or a serial number.
inline int count_in(std::string_view word, const char* quantity) {
  if (const auto value = parse_integer(word); value && *value >= 0) return *value;
  throw InputError(text("the ", quantity, " is ", quoted_token(word), ", expected a whole number from 0 on"));
}

/// The base of the parsers of text. It starts before the first line.
class ParticleLines : public EventLayout {
 public:
  explicit ParticleLines(Content content) : content_(std::move(content)) {}

  [[nodiscard]] std::string place() const override { return text("line ", number_); }

 protected:
  /// Moves to the next line that is not blank. Returns false, with an empty line(), at the end.
  bool advance() {
    previous_width_ = width_;
    for (line_ = {}; line_.empty();) {
      if (rest_.empty()) {
        content_.drop(chunk_size_);
        rest_ = content_.peek_lines(read_size);
        chunk_size_ = rest_.size();
        if (rest_.empty()) return false;
      }
      ++number_;
      line_ = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(line_.size() + 1);
      if (line_.size() > longest_line)
        throw InputError(text("the line is longer than the limit of ", longest_line, " bytes"));
      while (!line_.empty() && is_blank(line_.back())) line_.remove_suffix(1);
      width_ = line_.size();
      while (!line_.empty() && is_blank(line_.front())) line_.remove_prefix(1);
    }
    return true;
  }

  /// Moves to the line of particle `index`, from 0, in a block that has announced `count` particles.
  void advance_to_particle(int index, int count) {
    if (!advance()) throw InputError(text("the file is cut off after ", index, " of ", count, " particles"));
    if (line_[0] == '#' || begins_with(line_, "UQMD"))
      throw InputError(text("the block ends after ", index, " particles, but has announced ", count));
  }

  /// The current line, without the blanks around it.
  [[nodiscard]] std::string_view line() const { return line_; }

  /// Whether the file ends in the current line, without a line end.
  [[nodiscard]] bool is_unterminated() const { return rest_.empty() && content_.lacks_final_newline(); }

  /// For Fortran's columns of fixed width, where an unterminated line is whole if it is as wide as the last.
  void check_not_cut_off() const {
    if (is_unterminated() && width_ != previous_width_)
      throw InputError("the file seems to be cut off inside this line; if the line is whole, add a line end");
  }

  /// The fields of the current line, which must all be finite numbers. The next call overwrites them.
  const std::vector<double>& numbers() {
    values_.clear();
    const char* const end = line_.data() + line_.size();
    for (const char* p = line_.data(); p < end;) {
      double value = 0;
      const char* after = scan_number(p, value);
      if (after == nullptr || (*after != ' ' && after != end && !is_blank(*after)) || !std::isfinite(value)) {
        std::string_view rest(p, static_cast<std::size_t>(end - p));
        throw InputError(text("field ", values_.size() + 1, " is ", quoted_token(take_word(rest)),
                              ", expected a finite number"));
      }
      values_.push_back(value);
      for (p = after; *p == ' ' || is_blank(*p);) ++p;
    }
    return values_;
  }

  /// As numbers(), for a line that must have `count` fields.
  const std::vector<double>& numbers(std::size_t count) {
    if (numbers().size() == count) return values_;
    throw InputError(text("the line has ", values_.size(), " fields, expected ", count,
                          is_unterminated() ? "; the file is cut off" : ""));
  }

 private:
  Content content_;
  std::size_t chunk_size_ = 0;  // bytes of the whole lines that content_ has last shown
  std::string_view rest_;       // those of them that follow the current line
  std::string_view line_;
  std::size_t number_ = 0;
  std::size_t width_ = 0;  // of the current line, with its leading blanks
  std::size_t previous_width_ = 0;
  std::vector<double> values_;
};

}  // namespace particlize::detail
