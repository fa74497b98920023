#pragma once

#include <functional>
#include <vector>

#include "catch.hpp"

namespace support {

/// Runs the trials on all threads. Each returns its largest error over the tolerance.
inline void check_trials(unsigned first_seed, std::size_t count,
                         const std::function<double(unsigned)>& trial) {
  std::vector<double> errors(count);
  pz::parallel_for(count, 0,
                   [&](std::size_t i) { errors[i] = trial(first_seed + static_cast<unsigned>(i)); });
  for (std::size_t i = 0; i < count; ++i) {
    INFO("seed " << first_seed + i);
    CHECK(errors[i] < 1);
  }
}

}  // namespace support
