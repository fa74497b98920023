#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>
#include <utility>
#include <vector>

#include "particlize/core/parallel.hpp"
#include "particlize/io/detail/text/content.hpp"
#include "particlize/io/detail/text/rows.hpp"

// Reads the binary surfaces of MUSIC and osu-hydro as rows of doubles, for SurfaceFile. A *record* is the
// bytes of one cell, and the *cuts* are the offsets at which records start. MUSIC may mix records of two
// lengths in one file, with no marker. The length of each is then found by testing where a valid next record
// begins. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

template <class Number>
double value_at(const char* bytes) {
  Number value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

/// Records of native-endian floats or doubles, back to back.
struct RecordShape {
  std::size_t columns;
  std::size_t bytes_per_value;  // 4 or 8; 0 for text

  /// A second length that records may have, and whether the bytes of the shorter one can be a record.
  std::size_t other_columns = 0;
  bool (*is_record)(const char*) = nullptr;

  [[nodiscard]] std::size_t bytes() const { return columns * bytes_per_value; }

  /// Where the whole records in `data` start, and where the last one ends. Unless the file ends with the
  /// data, a record is left over to look ahead. `length` is that of the record before, and stays unless only
  /// the other one fits.
  [[nodiscard]] std::vector<std::size_t> cuts(std::string_view data, bool is_all, std::size_t& length) const {
    const std::size_t other = other_columns * bytes_per_value;
    const std::size_t look_ahead = is_all || other == 0 ? 0 : 2 * std::max(bytes(), other);
    const auto fits = [&](std::size_t end) {
      return end == data.size() || (end + std::min(bytes(), other) <= data.size() && is_record(&data[end]));
    };
    std::vector<std::size_t> result{0};
    for (std::size_t at = 0; at + look_ahead < data.size(); result.push_back(at += length)) {
      if (other > 0 && !fits(at + length) && fits(at + bytes() + other - length))
        length = bytes() + other - length;
      if (at + length > data.size()) break;
    }
    return result;
  }

  /// Converts `count` records, which start at the offsets `cuts`, into rows that are numbered from `first`.
  [[nodiscard]] Rows decode(std::string_view data, const std::size_t* cuts, std::size_t count,
                            std::size_t first) const {
    Rows rows{columns, std::vector<double>(count * columns), {}, {}};
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t values = std::min(columns, (cuts[i + 1] - cuts[i]) / bytes_per_value);
      for (std::size_t j = 0; j < values; ++j) {
        const char* at = &data[cuts[i] + j * bytes_per_value];
        rows.values[i * columns + j] =
            bytes_per_value == sizeof(float) ? value_at<float>(at) : value_at<double>(at);
      }
      rows.places.push_back(first + i);
    }
    return rows;
  }
};

/// Reads the records of a binary file block by block.
class BinaryRows {
 public:
  BinaryRows(Content content, RecordShape shape)
      : content_(std::move(content)), shape_(shape), length_(shape.bytes()) {}

  /// Before the first record: the rows get the longer of the two lengths, and zeros where a record is short.
  void keep_long_records() {
    if (shape_.other_columns > shape_.columns) std::swap(shape_.columns, shape_.other_columns);
  }

  /// Fills `parts` with the next records. Returns false at the end.
  bool next(std::vector<Rows>& parts, int threads) {
    const std::string_view data = content_.peek(1 << 20);
    const std::vector<std::size_t> cuts = shape_.cuts(data, content_.exhausted(), length_);
    const std::size_t records = cuts.size() - 1;
    if (records == 0 && !data.empty())
      throw InputError(
          text("record ", record_, ": the file ends after ", data.size(), " of its ", length_, " bytes"));
    const Chunks chunks(records, 256, 32);
    parts.resize(chunks.count());
    parallel_for(chunks.count(), threads, [&](std::size_t k) {
      const std::size_t first = chunks.begin(k);
      parts[k] = shape_.decode(data, &cuts[first], chunks.end(k) - first, record_ + first);
    });
    record_ += records;
    content_.drop(cuts.back());
    return records > 0;
  }

 private:
  Content content_;
  RecordShape shape_;
  std::size_t length_;  // of the last record, in bytes
  std::size_t record_ = 1;
};

}  // namespace particlize::detail
