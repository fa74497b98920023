#pragma once

#include <cstring>
#include <string_view>
#include <utility>
#include <vector>

#include "particlize/core/parallel.hpp"
#include "particlize/io/detail/text/content.hpp"
#include "particlize/io/detail/text/rows.hpp"

namespace particlize::detail {

/// Records of native-endian floats or doubles, back to back.
struct RecordShape {
  std::size_t columns;
  std::size_t bytes_per_value;  // 4 or 8; 0 for text

  [[nodiscard]] std::size_t bytes() const { return columns * bytes_per_value; }

  /// The whole records in `data`, numbered from `first`.
  [[nodiscard]] Rows decode(std::string_view data, std::size_t first) const {
    Rows rows{columns, std::vector<double>(data.size() / bytes() * columns), {}, {}};
    for (std::size_t i = 0; i < rows.values.size(); ++i) {
      float single = 0;
      if (bytes_per_value == sizeof single) {
        std::memcpy(&single, &data[i * sizeof single], sizeof single);
        rows.values[i] = single;
      } else {
        std::memcpy(&rows.values[i], &data[i * sizeof(double)], sizeof(double));
      }
    }
    for (std::size_t i = 0; i < data.size() / bytes(); ++i) rows.places.push_back(first + i);
    return rows;
  }
};

/// Reads such records block by block.
class BinaryRows {
 public:
  BinaryRows(Content content, RecordShape shape) : content_(std::move(content)), shape_(shape) {}

  /// Fills `parts` with the next records. Returns false at the end.
  bool next(std::vector<Rows>& parts, int threads) {
    const std::string_view data = content_.peek(1 << 20);
    const std::size_t records = data.size() / shape_.bytes();
    if (records == 0 && !data.empty()) {
      throw InputError(text("record ", record_, ": the file ends after ", data.size(), " of its ",
                            shape_.bytes(), " bytes"));
    }
    const Chunks chunks(records, 256, 32);
    parts.resize(chunks.count());
    parallel_for(chunks.count(), threads, [&](std::size_t k) {
      const std::size_t first = chunks.begin(k);
      parts[k] = shape_.decode(data.substr(first * shape_.bytes(), (chunks.end(k) - first) * shape_.bytes()),
                               record_ + first);
    });
    record_ += records;
    content_.drop(records * shape_.bytes());
    return records > 0;
  }

 private:
  Content content_;
  RecordShape shape_;
  std::size_t record_ = 1;
};

}  // namespace particlize::detail
