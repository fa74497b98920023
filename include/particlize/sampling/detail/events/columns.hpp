#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>

#include "particlize/core/detail/simd/registers.hpp"

// Transposes records of floats into columns, so that Candidates can load one field of many proposals into a
// SIMD register. Tuned code: it moves four floats of four records at a time, which takes a quarter of the
// stores of a plain loop. See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

inline constexpr int rows_at_once = 4;

/// Sets columns[k][i] = row(i)[k] for all k, and for rows_at_once values of i from `first` on. row(i) returns
/// a pointer to at least Count floats.
template <class Column, std::size_t Count, class Row>
void copy_rows(std::array<Column, Count>& columns, int first, const Row& row) {
  static_assert(Count >= rows_at_once);
  using Four = Packed<float, rows_at_once * sizeof(float)>::Values;
  const std::array<const float*, rows_at_once> rows{row(first), row(first + 1), row(first + 2),
                                                    row(first + 3)};
  const auto front_pairs = [](Four a, Four b) { return Four{a[0], b[0], a[1], b[1]}; };
  const auto back_pairs = [](Four a, Four b) { return Four{a[2], b[2], a[3], b[3]}; };
#pragma GCC unroll 8
  for (std::size_t next = 0; next < Count; next += rows_at_once) {
    const std::size_t k = std::min(next, Count - rows_at_once);  // the last four may overlap those before
    const auto load = [&](int i) {
      Four values;
      std::memcpy(&values, rows[i] + k, sizeof values);
      return values;
    };
    const auto store = [&](std::size_t column, Four values) {
      std::memcpy(&columns[column][first], &values, sizeof values);
    };
    // A 4 x 4 transpose, by two rounds of interleaving.
    const Four front_even = front_pairs(load(0), load(2));
    const Four front_odd = front_pairs(load(1), load(3));
    const Four back_even = back_pairs(load(0), load(2));
    const Four back_odd = back_pairs(load(1), load(3));
    store(k, front_pairs(front_even, front_odd));
    store(k + 1, back_pairs(front_even, front_odd));
    store(k + 2, front_pairs(back_even, back_odd));
    store(k + 3, back_pairs(back_even, back_odd));
  }
}

}  // namespace particlize::detail
