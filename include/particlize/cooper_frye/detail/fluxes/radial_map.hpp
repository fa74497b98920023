#pragma once

#include <cmath>

#include "particlize/distributions/deformed.hpp"

namespace particlize::detail {

/// |p'| = scale sinh t, for the trapezoid rule in t. The scale follows the nearest singularity.
struct RadialMap {
  /// At the end, the kinetic energy is so many T above the Fermi level.
  RadialMap(const Deformed& f, double e_folds) {
    constexpr double thermal_range = 8;  // of the kinetic energy over T, if no Bose pole is nearer
    const double pole = f.theta < 0 && f.gap() > 0 ? fast_min(f.gap(), thermal_range) : thermal_range;
    scale = fast_min(f.mass / fast_max(f.map->stretch(), 1.0), std::sqrt(2 * f.mass * f.temperature * pole));
    const double kinetic = f.temperature * (e_folds + fast_max(-f.gap(), 0.0));
    const double sinh_end = std::sqrt(kinetic * (kinetic + 2 * f.mass)) / scale;
    end = std::log(sinh_end + std::sqrt(sinh_end * sinh_end + 1));
  }

  double scale;  // GeV
  double end;    // of t
};

}  // namespace particlize::detail
