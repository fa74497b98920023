#pragma once

#include <cmath>

#include "particlize/core/config.hpp"

namespace particlize {

/// The equilibrium density of one species and the two integrals that give its slopes in alpha and T.
struct SpeciesDensity {
  double gap;        ///< (m - mu)/T
  double scaled_n;   ///< n e^gap in 1/fm^3, which does not underflow
  double J10_per_n;  ///< J_10,n / n
  double J20_per_n;  ///< J_20,n / n in GeV

  /// n in 1/fm^3.
  [[nodiscard]] double n() const { return scaled_n * std::exp(-gap); }
};

}  // namespace particlize
