#pragma once

#include <limits>

#include "particlize/core/config.hpp"

// Energies are in GeV and lengths in fm. The metric is (+,-,-,-).
namespace particlize {

/// hbar c in GeV fm.
inline constexpr double hbarc = 0.1973269804;

namespace detail {

inline constexpr double pi = 3.141592653589793238462643383279502884;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// 1 / (2 pi hbar c)^3 in 1/(GeV fm)^3, and the same times the full solid angle.
inline constexpr double phase_space = 1 / (8 * pi * pi * pi * hbarc * hbarc * hbarc);
inline constexpr double radial_phase_space = 4 * pi * phase_space;

template <class Real>
constexpr Real square(const Real& x) {
  return x * x;
}

}  // namespace detail
}  // namespace particlize
