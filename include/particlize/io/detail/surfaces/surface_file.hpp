#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/companion_files.hpp"
#include "particlize/io/detail/surfaces/music_input.hpp"
#include "particlize/io/detail/surfaces/surface_detection.hpp"
#include "particlize/io/detail/text/binary_rows.hpp"
#include "particlize/io/detail/text/text_rows.hpp"

// Opens one file of a surface for SurfaceStream. It tells whether the file is binary, a table with named
// columns or plain rows of numbers, and lets surface_detection.hpp choose the *layout*, the hydro code's
// arrangement of columns, from the first rows. A *fixed* layout knows its columns by their position. *Twins*
// are two layouts of MUSIC that differ only in whether the *lone column* after the shear stress is Pi or nB.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// One surface file: finds its layout, and then hands out its rows.
class SurfaceFile {
 public:
  /// The layout is one of `allowed`. Unless the user has named those, the cells must look like hadronic
  /// matter.
  SurfaceFile(const Input& input, const std::vector<const SurfaceLayout*>& allowed, bool is_named,
              int threads)
      : is_named_(is_named), threads_(threads) {
    Content content(input);
    if (!content.is_text()) {
      open_binary(std::move(content), allowed);
    } else if (!open_table(content, input, allowed)) {
      open_text(std::move(content), input, allowed);
    }
  }

  /// Null for a file without rows, and for the positions of a VISH2+1 surface.
  [[nodiscard]] const SurfaceLayout* layout() const { return layout_; }
  [[nodiscard]] bool holds_positions() const { return text_ && text_->columns() == vish_positions.columns; }
  [[nodiscard]] const char* unit() const { return binary_ ? "record " : "line "; }

  /// Whether MUSIC's one column after pi was taken as Pi or nB from the values of muB, without a music_input.
  [[nodiscard]] bool is_a_guess() const { return is_a_guess_; }

  /// Null unless the columns are named.
  [[nodiscard]] const ColumnNames* names() const { return table_ ? &table_->names() : nullptr; }

  /// For a binary file with records of two lengths: makes all rows as long as the longer record.
  void keep_long_records() { binary_->keep_long_records(); }

  [[nodiscard]] RawCell convert(const double* row) const {
    return table_ ? named_cell(table_->names(), row) : layout_->convert(row);
  }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The value in a comment such as "# T = 0.15" above the rows.
  [[nodiscard]] std::optional<double> header_value(const std::string& name) const {
    for (std::string line : text_ ? text_->comments() : std::vector<std::string>()) {
      line.erase(std::remove_if(line.begin(), line.end(), is_blank), line.end());
      const std::string key = "#" + name + "=";
      if (line.compare(0, key.size(), key) == 0)
        return parse_number(line.substr(key.size(), line.find(';') - key.size()));
    }
    return std::nullopt;
  }

  /// Fills `parts` with the next rows. Returns false at the end.
  bool next(std::vector<Rows>& parts) {
    if (!sample_.empty()) {
      parts = std::exchange(sample_, {});
      return true;
    }
    if (table_) return table_->next(parts);
    return text_ ? text_->next(parts, threads_) : binary_->next(parts, threads_);
  }

 private:
  SurfaceFile() = default;

  /// Takes the content if it is a table with named columns. Such a header may also be the mere title of a
  /// fixed layout, in that one's units.
  bool open_table(Content& content, const Input& input, const std::vector<const SurfaceLayout*>& allowed) {
    if (allowed.back() != &named_layout()) return false;
    const std::string head(content.peek_lines(0).substr(0, 2 * longest_line));
    const Input start = Input::from_memory(head.substr(0, head.rfind('\n') + 1));
    const auto header = NamedTable::find_header(head.substr(0, head.rfind('\n') + 1));
    if (!header && allowed.size() == 1) throw InputError("found no header that names the columns");
    if (!header) return false;
    const auto& [names, line] = *header;
    const std::string objection = names.objection();
    NamedTable first_rows(Content(start), names, line);
    const bool has_gev = objection.empty() && is_in_gev(first_rows);
    const bool is_plain = names.ignored().empty() && has_gev;
    if (!is_plain && allowed.size() > 1 && fits_fixed_layout(start, input, allowed, objection.empty()))
      return false;
    if (!objection.empty()) throw InputError(text("line ", line, ": ", objection));
    if (!is_named_ && !has_gev)
      throw InputError("T is above 0.4, expected GeV; if it is, say --format table (ReadOptions::format)");
    std::string ignored;
    for (const std::string& title : names.ignored())
      ignored += (ignored.empty() ? "" : ", ") + quoted_token(title);
    if (!ignored.empty()) warnings_.push_back("these columns are not used: " + ignored);
    if (const std::string doubt = names.doubt(); !doubt.empty()) warnings_.push_back(doubt);
    for (const std::string& title : first_rows.names().orthonormal())
      warnings_.push_back("the column " + quoted_token(title) +
                          " has the unit of an orthonormal component, but is read as a coordinate component, "
                          "as u^eta in 1/fm");
    table_.emplace(std::move(content), names, line);
    layout_ = &named_layout();
    return true;
  }

  /// Whether at least half of the first rows have a T that can be in GeV. Errors in the rows are ignored
  /// here, and are reported when the table is read for its cells.
  static bool is_in_gev(NamedTable& table) {
    std::vector<Rows> parts;
    try {
      table.next(parts);
    } catch (const InputError&) {
      parts[0].values.resize(parts[0].size() * column::count);
    }
    std::size_t hot = 0;
    for (std::size_t i = 0; i < parts[0].size(); ++i) hot += parts[0][i][column::T] >= hottest_gas ? 1 : 0;
    return 2 * hot <= parts[0].size();
  }

  /// Whether the start of a file fits a layout with fixed columns. With `has_rival` the header would also
  /// serve as that of a named table; then only a layout counts that needs no further file and holds its
  /// temperature.
  static bool fits_fixed_layout(const Input& start, const Input& input,
                                const std::vector<const SurfaceLayout*>& allowed, bool has_rival) {
    try {
      SurfaceFile file;
      file.open_text(Content(start), input, allowed);
      return file.layout_ != nullptr &&
             (!has_rival || (!file.layout_->lacks_temperature && file.layout_->companions.empty()));
    } catch (const InputError&) {
      return false;
    }
  }

  void open_text(Content content, const Input& input, const std::vector<const SurfaceLayout*>& allowed) {
    TextRows& rows = text_.emplace(std::move(content));
    if (!rows.title().empty()) {
      if (rows.columns() == 0) throw InputError(rows.title() + " is not a row of numbers, and none follows");
      warnings_.push_back("skipped as a title: " + rows.title());
    }
    if (rows.columns() == 0 || holds_positions()) return;
    rows.next(sample_, threads_);
    std::vector<LayoutFit> fits;
    for (const SurfaceLayout* layout : allowed) {
      if (layout->shape.bytes_per_value != 0 || layout->shape.columns != rows.columns()) continue;
      LayoutFit& fit = fits.emplace_back(LayoutFit{layout});
      for (const Rows& part : sample_) fit.add(part);
    }
    if (fits.empty()) {
      throw InputError(text("line ", sample_[0].places.at(0), ": found ", rows.columns(),
                            " columns, expected ", text_columns(allowed)));
    }
    const auto is_twin = [](const SurfaceLayout* l) {
      return l->baryon_potential != SurfaceLayout::BaryonPotential::any;
    };
    const bool may_choose =
        fits.size() > 1 &&
        std::any_of(fits.begin(), fits.end(), [&](const LayoutFit& fit) { return is_twin(fit.layout); });
    std::optional<bool> is_bulk;
    if (const auto parameters = may_choose ? file_beside(input, "music_input") : std::nullopt)
      is_bulk = with_context([&] { return *parameters; }, [&] { return lone_column_is_bulk(*parameters); });
    for (LayoutFit& fit : fits) fit.has_baryons = is_bulk ? !*is_bulk : fit.has_baryons;
    accept(best_fit(fits));
    is_a_guess_ = may_choose && !is_bulk && is_twin(layout_);
  }

  void open_binary(Content content, const std::vector<const SurfaceLayout*>& allowed) {
    const std::string_view head = content.peek(1 << 17);
    std::vector<LayoutFit> fits;
    for (const SurfaceLayout* layout : allowed) {
      if (layout->shape.bytes_per_value == 0) continue;
      LayoutFit& fit = fits.emplace_back(LayoutFit{layout});
      std::size_t length = layout->shape.bytes();
      const std::vector<std::size_t> cuts = layout->shape.cuts(head, content.exhausted(), length);
      constexpr std::size_t most_records = 1000;
      fit.add(layout->shape.decode(head, cuts.data(), std::min(cuts.size() - 1, most_records), 1));
      fit.leaves_bytes = content.exhausted() && cuts.back() != head.size();
      if (cuts.size() > 1 && cuts[1] != layout->shape.bytes() && allowed.size() > 1)
        fits.pop_back();  // the first record gives the name
    }
    if (fits.empty()) throw InputError("the file is binary, but the format asked for is text");
    // Any bytes are some doubles, so osu-hydro's must also look like a surface unless they were asked for.
    for (LayoutFit& fit : fits) {
      if (fits.size() > 1 && fit.layout->lacks_temperature && fit.is_possible() && !fit.is_typical()) {
        fit.possible = 0;
        fit.first_objection = "the values are far out of range";
      }
    }
    // Floats that have u.u = 1 are no accident, whatever they look like as doubles.
    prefer(fits, [](const LayoutFit& fit) {
      return fit.layout->shape.bytes_per_value == sizeof(float) && fit.is_typical();
    });
    accept(best_fit(fits));
    binary_.emplace(std::move(content), layout_->shape);
  }

  void accept(const LayoutFit& fit) {
    layout_ = fit.layout;
    if (fit.is_typical()) return;
    const std::string doubt =
        text("read as ", layout_->name,
             ", the cells do not look like hadronic matter; check the units and the format");
    if (!is_named_)
      throw InputError(text(doubt, ", or insist with --format ", layout_->name, " (ReadOptions::format)"));
    warnings_.push_back(doubt);
  }

  static std::string text_columns(const std::vector<const SurfaceLayout*>& layouts) {
    std::string list;
    for (std::size_t n = 1; n < 100; ++n) {
      const auto has = [n](const SurfaceLayout* l) {
        return l->shape.bytes_per_value == 0 && l->shape.columns == n;
      };
      if (std::any_of(layouts.begin(), layouts.end(), has)) list += text(list.empty() ? "" : ", ", n);
    }
    return list.empty() ? "a binary file" : "one of " + list;
  }

  bool is_named_ = false;
  int threads_ = 1;
  bool is_a_guess_ = false;
  const SurfaceLayout* layout_ = nullptr;
  std::optional<TextRows> text_;
  std::optional<BinaryRows> binary_;
  std::optional<NamedTable> table_;
  std::vector<Rows> sample_;
  std::vector<std::string> warnings_;
};

}  // namespace particlize::detail
