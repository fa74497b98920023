#pragma once

#include <cmath>

#include "particlize/distributions/deformed.hpp"

// The substitution |p'| = scale sinh t for a radial integral over a thermal distribution, and the range 0 < t
// < end. p' is the thermal momentum, in which a Deformed distribution is isotropic. SpeciesQuadrature and
// RandomSphere take even steps in t. The trapezoid rule converges the faster, the farther the integrand's
// singularities lie from the real axis. So the scale follows the nearest one: the branch point of the energy,
// at about |p'| = i m/stretch, or the pole of a Bose distribution, at |p'|^2 = -2 m (m - mu).
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

struct RadialMap {
  /// At t = end, the kinetic energy is `e_folds` times T. It is counted from the Fermi level where mu > m.
  RadialMap(const Deformed& f, double e_folds) {
    // Empirical: the kinetic energy over T that sets the scale of a heavy species, if no Bose pole is nearer.
    constexpr double thermal_range = 8;
    const double pole = f.theta < 0 && f.gap() > 0 ? fast_min(f.gap(), thermal_range) : thermal_range;
    scale = fast_min(f.mass / fast_max(f.map->stretch(), 1.0), std::sqrt(2 * f.mass * f.temperature * pole));
    const double kinetic = f.temperature * (e_folds + fast_max(-f.gap(), 0.0));
    const double sinh_end = std::sqrt(kinetic * (kinetic + 2 * f.mass)) / scale;
    end = std::log(sinh_end + std::sqrt(sinh_end * sinh_end + 1));  // asinh
  }

  double scale;  // GeV
  double end;    // of t
};

}  // namespace particlize::detail
