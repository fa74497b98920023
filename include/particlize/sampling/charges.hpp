#pragma once

#include <cstdint>

#include "particlize/core/config.hpp"

namespace particlize {

/// Net B, S and Q.
struct Charges {
  std::int64_t baryon = 0;
  std::int64_t strangeness = 0;
  std::int64_t charge = 0;

  friend bool operator==(const Charges& a, const Charges& b) {
    return a.baryon == b.baryon && a.strangeness == b.strangeness && a.charge == b.charge;
  }
  friend bool operator!=(const Charges& a, const Charges& b) { return !(a == b); }
};

}  // namespace particlize
