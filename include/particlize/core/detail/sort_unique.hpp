#pragma once

#include <algorithm>
#include <vector>

// Turns a list of masses, momenta or cuts into an axis: rising, and without repeats. The solvers for spectra,
// windows and the feed-down use it, as does the fit of a line shape.
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// Sorts the values and keeps each once.
template <class Value>
void sort_unique(std::vector<Value>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace particlize::detail
