#pragma once

#include <cmath>
#include <string>

#include "particlize/core/errors.hpp"

// When an effect is large enough for a warning, and how a warning gives its size. "Warnings" in
// docs/driver.md lists these limits for users.
namespace particlize::detail {

/// Fewer hadrons than this share of all do not show in a result.
inline constexpr double visible_share_of_hadrons = 1e-3;

/// Whether two fluxes of a charge differ visibly, beside so many hadrons. Equations of state that are built
/// on the same list agree to a per cent or two.
inline bool charges_differ(double found, double wanted, double hadrons) {
  constexpr double visible_share = 0.03;
  constexpr double rounding = 1e-9;  // of fluxes that cancel
  return std::abs(found - wanted) >
         visible_share * std::abs(wanted) + visible_share_of_hadrons * hadrons + rounding;
}

inline std::string percent(double share) { return text(std::round(1000 * share) / 10, " %"); }

/// Rounded to so many significant digits.
inline double with_digits(double x, int digits) {
  const double unit = std::pow(10, std::floor(std::log10(std::abs(x))) + 1 - digits);
  return unit > 0 ? std::round(x / unit) * unit : x;
}

}  // namespace particlize::detail
