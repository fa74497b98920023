#pragma once

#include <cmath>
#include <initializer_list>

namespace support {

/// The largest of some errors, and NaN if any is. std::max would drop a NaN, and the test would pass.
inline double worst(std::initializer_list<double> errors) {
  double largest = 0;
  for (const double error : errors) largest = std::isnan(error) || error > largest ? error : largest;
  return largest;
}

}  // namespace support
