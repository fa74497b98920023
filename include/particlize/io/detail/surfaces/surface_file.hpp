#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/surfaces/surface_detection.hpp"
#include "particlize/io/detail/text/binary_rows.hpp"
#include "particlize/io/detail/text/text_rows.hpp"

namespace particlize::detail {

/// One surface file: finds its layout, and then hands out its rows.
class SurfaceFile {
 public:
  /// The layout is one of `allowed`.
  SurfaceFile(const Input& input, const std::vector<const SurfaceLayout*>& allowed, int threads)
      : threads_(threads) {
    Content content(input);
    if (content.is_text()) {
      open_text(std::move(content), allowed);
    } else {
      open_binary(std::move(content), allowed);
    }
  }

  /// Null for a file without rows, and for the positions of a VISH2+1 surface.
  [[nodiscard]] const SurfaceLayout* layout() const { return layout_; }
  [[nodiscard]] bool holds_positions() const { return text_ && text_->columns() == position_columns; }
  [[nodiscard]] const char* unit() const { return text_ ? "line " : "record "; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The value in a comment such as "# T = 0.15" above the rows.
  [[nodiscard]] std::optional<double> header_value(char name) const {
    for (std::string line : text_ ? text_->comments() : std::vector<std::string>()) {
      line.erase(std::remove_if(line.begin(), line.end(), is_blank), line.end());
      if (line.compare(0, 3, {'#', name, '='}) == 0) return parse_number(line.substr(3));
    }
    return std::nullopt;
  }

  /// Fills `parts` with the next rows. Returns false at the end.
  bool next(std::vector<Rows>& parts) {
    if (!sample_.empty()) {
      parts = std::exchange(sample_, {});
      return true;
    }
    return text_ ? text_->next(parts, threads_) : binary_->next(parts, threads_);
  }

  static constexpr std::size_t position_columns = 7;

 private:
  void open_text(Content content, const std::vector<const SurfaceLayout*>& allowed) {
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
    accept(best_fit(fits));
  }

  void open_binary(Content content, const std::vector<const SurfaceLayout*>& allowed) {
    const std::string_view head = content.peek(1 << 17);
    std::vector<LayoutFit> fits;
    for (const SurfaceLayout* layout : allowed) {
      if (layout->shape.bytes_per_value == 0) continue;
      LayoutFit& fit = fits.emplace_back(LayoutFit{layout});
      fit.add(layout->shape.decode(head.substr(0, 1 << 17), 1));
      fit.leaves_bytes = content.exhausted() && head.size() % layout->shape.bytes() != 0;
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
    if (!fit.is_typical())
      warnings_.push_back(
          text("read as ", layout_->name,
               ", the cells do not look like hadronic matter; check the units and the format"));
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

  int threads_;
  const SurfaceLayout* layout_ = nullptr;
  std::optional<TextRows> text_;
  std::optional<BinaryRows> binary_;
  std::vector<Rows> sample_;
  std::vector<std::string> warnings_;
};

}  // namespace particlize::detail
