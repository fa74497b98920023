#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "particlize/core/config.hpp"

// The block of numbers in which the readers of text, binary files and named tables hand their rows to the
// surface reader. Each row keeps its place in the file, so that an error can name it.
// See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// A run of rows of numbers from a file, all of one length.
struct Rows {
  std::size_t columns = 0;
  std::vector<double> values;       // NaN where the file has no number
  std::vector<std::size_t> places;  // the line or record of each row, from 1
  std::string first_bad_token;      // the text behind the first NaN

  [[nodiscard]] std::size_t size() const { return places.size(); }
  [[nodiscard]] const double* operator[](std::size_t row) const { return &values[row * columns]; }
};

}  // namespace particlize::detail
