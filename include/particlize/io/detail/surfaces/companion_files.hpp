#pragma once

#include <cmath>
#include <cstdio>
#include <optional>
#include <string>
#include <vector>

#include "particlize/io/detail/surfaces/surface_layout.hpp"
#include "particlize/io/detail/text/text_rows.hpp"

// Some hydro codes spread a cell over several files in one folder, whose rows correspond: CLVisc, VISH2+1,
// and vHLLE with its gradients. The further files are the *companions* of the main one. This file finds them,
// and reads them in step with the main file, for SurfaceStream and GradientReader. In the messages, "this
// file" is the main one. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// The path of the file `name`, or of `name`.gz, in the folder of an input; nothing if there is none.
inline std::optional<std::string> file_beside(const Input& input, const std::string& name) {
  if (!input.is_file()) return std::nullopt;
  const std::string path = input.name().substr(0, input.name().rfind('/') + 1) + name;
  for (const std::string& candidate : {path, path + ".gz"}) {
    if (std::FILE* file = std::fopen(candidate.c_str(), "rb")) {
      static_cast<void>(std::fclose(file));
      return candidate;
    }
  }
  return std::nullopt;
}

/// One of the further files, read a row at a time.
class CompanionFile {
 public:
  CompanionFile(const Input& input, const Companion& kind)
      : name_(input.name()),
        kind_(&kind),
        rows_(with_context([&] { return name_; }, [&] { return TextRows(Content(input)); })) {
    const std::size_t most = kind.columns + kind.unread_columns;
    if (rows_.columns() != kind.columns && rows_.columns() != most && rows_.columns() != 0) {
      throw InputError(text(name_, " has ", rows_.columns(), " columns, expected ", kind.columns,
                            most > kind.columns ? text(" or ", most) : ""));
    }
  }

  /// Null at the end. Throws InputError for a value that is not finite.
  const double* next_row() {
    if (!has_row()) return nullptr;
    const double* row = parts_[part_][row_];
    with_context([&] { return place(); },
                 [&] {
                   for (std::size_t j = 0; j < kind_->columns; ++j) require_finite(row[j], "a value");
                 });
    return row;
  }

  /// The file and the line of that row.
  [[nodiscard]] std::string place() const { return text(name_, ": line ", parts_[part_].places[row_]); }

  [[nodiscard]] const std::vector<std::string>& comments() const { return rows_.comments(); }

  void advance() { ++row_; }

  /// Adds its next row to a cell.
  void complete(RawCell& cell) {
    const double* row = next_row();
    if (row == nullptr) throw InputError(name_ + " has fewer rows than this file");
    with_context([&] { return place(); }, [&] { kind_->complete(row, cell); });
    advance();
  }

  void expect_end() {
    if (has_row())
      throw InputError(
          text(name_, " has more rows than this file, from its line ", parts_[part_].places[row_]));
  }

 private:
  bool has_row() {
    for (; !has_ended_; row_ = 0) {
      if (part_ < parts_.size() && row_ < parts_[part_].size()) return true;
      if (++part_ < parts_.size()) continue;
      part_ = 0;
      has_ended_ = !with_context([&] { return name_; }, [&] { return rows_.next(parts_, 1); });
    }
    return false;
  }

  std::string name_;
  const Companion* kind_;
  TextRows rows_;
  std::vector<Rows> parts_;
  std::size_t part_ = 0, row_ = 0;
  bool has_ended_ = false;
};

}  // namespace particlize::detail
