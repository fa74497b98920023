#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "particlize/io/detail/surfaces/music_gradients.hpp"
#include "particlize/io/detail/surfaces/surface_file.hpp"
#include "particlize/io/numbers.hpp"

// Reads the gradients that polarization needs, those of beta_mu = u_mu/T and of muB/T, and takes them to each
// cell's rest frame. SurfaceStream calls open() for each file, inspect() for each block of rows, read() for
// each cell in order, end_file(), and at last finish(). A cell for which the source has none gets
// Gradients::unknown(). So do the cells of vHLLE's *corona*, which come first in its surface.
// See "The gradients" in docs/polarization.md.
namespace particlize::detail {

/// Finds the gradients of a surface's cells, in their order: in MUSIC's long records, in the beta.dat beside
/// a file of vHLLE, or in named columns.
class GradientReader {
 public:
  /// Finds the source of the gradients for a surface file. Throws InputError if the file cannot have any.
  void open(const Input& input, SurfaceFile& file) {
    const SurfaceLayout& layout = *file.layout();
    names_ = file.names();
    if (layout.is_of("music")) {
      remedy_ = MusicGradients::remedy;
      if (MusicGradients::first_column(layout) == 0) refuse("the file holds no gradients");
      file.keep_long_records();
      music_ ? music_->start_file() : void(music_.emplace(layout));
    } else if (layout.format == "vhlle" || layout.format == "vhlle-cartesian") {
      remedy_ = "run vHLLE with vorticity 1, and keep its beta.dat beside the surface";
      const std::optional<std::string> path = file_beside(input, beta_file.name);
      if (!path) refuse("there is no beta.dat with the gradients");
      beta_.emplace(*path, beta_file);
      rows_read_ = rows_lacking_ = 0;
      lacks_later_row_ = false;
    } else if (names_ != nullptr) {
      remedy_ = "fill the columns dux_dx and so on";
      if (const std::string missing = names_->missing_derivatives(); !missing.empty())
        throw InputError("for the gradients, the header lacks the columns " + missing);
    } else {
      throw InputError(
          text("a file of the layout ", layout.name,
               " holds no gradients; they are read from MUSIC with output_vorticity 1, from vHLLE "
               "with vorticity 1, and from named columns"));
    }
  }

  /// Lets MUSIC's reader tell the branch of the code from a block of rows. Call it before read() for those
  /// rows.
  void inspect(const std::vector<Rows>& parts) {
    if (music_) music_->inspect(parts);
  }

  Gradients read(const double* row, const RawCell& raw, const Cell& cell) {
    const std::optional<Gradients> found = music_  ? (*music_)(row, raw, cell)
                                           : beta_ ? from_beta_file(row, cell)
                                                   : from_columns(row, cell);
    is_any_filled_ = is_any_filled_ || (music_ && music_->has_vorticity());
    return found.value_or(Gradients::unknown());
  }

  void end_file() {
    if (beta_ && beta_->next_row() != nullptr) {
      throw InputError(text(beta_->place(),
                            " is no cell of this file, or is out of its order; both must be from one run"));
    }
    if (const auto corona = beta_ ? corona_cells() : std::nullopt;
        beta_ && (corona ? rows_lacking_ > *corona : lacks_later_row_)) {
      throw InputError(text(
          "beta.dat has no row for ", rows_lacking_, " cells, which ",
          corona ? text("is more than the ", *corona, " of the corona") : "are not only those of a corona",
          "; it may be cut off"));
    }
    beta_.reset();
  }

  /// After the last cell. Throws InputError if all gradients were empty.
  void finish(bool is_format_given, std::vector<std::string>& warnings) const {
    if (!is_any_filled_) refuse(music_ ? "the file holds no thermal vorticity" : "the gradients are empty");
    if (const auto warning = music_ ? music_->warning(is_format_given) : std::nullopt)
      warnings.push_back(*warning);
  }

 private:
  /// A row of beta.dat has the first 16 columns of the surface, d_mu beta_nu and, since 2023, e. Cells of the
  /// corona have no row.
  static constexpr Companion beta_file{"beta.dat", 32, nullptr, Companion::required, 1};

  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(cause + "; " + remedy_); }

  /// The number of the corona's cells, if the header of beta.dat gives it. They are the first of the surface.
  [[nodiscard]] std::optional<int> corona_cells() const {
    for (const std::string& line : beta_->comments()) {
      constexpr std::string_view title = "Number of corona cells: ";
      const std::size_t at = line.find(title);
      if (at != std::string::npos)
        return parse_integer(
            line.substr(at + title.size(), line.find_last_not_of(" \r") + 1 - at - title.size()));
    }
    return std::nullopt;
  }

  std::optional<Gradients> from_beta_file(const double* row, const Cell& cell) {
    constexpr std::size_t shared = 16;
    const double* own = beta_->next_row();
    const auto is_same = [](double a, double b) {
      constexpr double rounding = 2e-5;  // a file may have only six digits
      return std::abs(a - b) <= rounding * (std::abs(a) + 1e-6);
    };
    constexpr std::size_t place_and_normal = 8;
    if (own == nullptr || !std::equal(row, row + place_and_normal, own, is_same)) {
      ++rows_lacking_;
      lacks_later_row_ = lacks_later_row_ || rows_read_ > 0;
      return std::nullopt;
    }
    ++rows_read_;
    Gradients gradients;
    for (int k = 0; k < 16; ++k) gradients.beta(k / 4, k % 4) = hbarc * own[shared + k];
    is_any_filled_ = is_any_filled_ || !is_zero(gradients.beta);
    beta_->advance();
    return in_rest_frame(gradients, cell.frame, 0);
  }

  std::optional<Gradients> from_columns(const double* row, const Cell& cell) {
    const auto of = [&](column::Field field) { return four_vector_at(row + column::derivative(field, 0)); };
    Derivatives d{of(column::of_ux), of(column::of_uy), of(column::of_uz), of(column::of_T)};
    if (names_->has(column::derivative(column::of_alpha, 0))) d.alpha = of(column::of_alpha);
    is_any_filled_ =
        is_any_filled_ || !(is_zero(d.ux) && is_zero(d.uy) && is_zero(d.uz) && is_zero(d.temperature));
    return gradients_of(cell, d, names_->has(column::dsigma_tau));
  }

  std::optional<MusicGradients> music_;
  std::optional<CompanionFile> beta_;
  long rows_read_ = 0, rows_lacking_ = 0;  // rows of beta.dat that matched a cell, and cells without one
  bool lacks_later_row_ = false;
  const ColumnNames* names_ = nullptr;
  const char* remedy_ = "";
  bool is_any_filled_ = false;
};

}  // namespace particlize::detail
