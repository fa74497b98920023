#pragma once

#include <cstddef>
#include <vector>

#include "particlize/core/config.hpp"

namespace particlize {

/// `count` evenly spaced values from `first` to `last`, both included.
inline std::vector<double> linspace(double first, double last, std::size_t count) {
  std::vector<double> values(count, first);
  for (std::size_t i = 1; i < count; ++i) {
    const auto done = static_cast<double>(i);
    const auto left = static_cast<double>(count - 1 - i);
    values[i] = left == 0 ? last : (first * left + last * done) / (done + left);
  }
  return values;
}

}  // namespace particlize
