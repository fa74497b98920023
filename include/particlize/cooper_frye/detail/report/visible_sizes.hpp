#pragma once

#include <cmath>
#include <string>

#include "particlize/core/errors.hpp"

// When an effect is large enough for a warning of a CellReport or a Conservation, and how a warning prints
// its size. Each visible_ constant is the limit above which its quantity gives a warning. The limits are
// empirical, and change no result. The manual lists them for users. See "Warnings" in docs/driver.md.
namespace particlize::detail {

/// The relative difference between the gas's energy density and the surface's own.
inline constexpr double visible_energy_mismatch = 0.05;
/// The mean relative change of T by rematching. This much changes e by a factor of 2 to 3, which is more than
/// hadron lists differ by.
inline constexpr double visible_temperature_shift = 0.15;
/// The relative amplitude with which a surface's lattice in eta shows in the protons' dN/dy.
inline constexpr double visible_eta_ripple = 0.02;
/// The share of the volume in which the policy broke down.
inline constexpr double visible_fallback_share = 0.05;
/// The share of the hadrons that regulation adds or removes.
inline constexpr double visible_regulated_share = 0.01;

/// Fewer hadrons than this share of all do not show in a result.
inline constexpr double visible_share_of_hadrons = 1e-3;

/// Whether two fluxes of a net charge differ enough for a warning. `hadrons` is the number of all hadrons,
/// beside which a tiny net charge does not matter. Equations of state that are built on the same list agree
/// to a per cent or two.
inline bool charges_differ(double found, double wanted, double hadrons) {
  constexpr double visible_share = 0.03;
  constexpr double rounding = 1e-9;  // of fluxes that cancel
  return std::abs(found - wanted) >
         visible_share * std::abs(wanted) + visible_share_of_hadrons * hadrons + rounding;
}

/// The remedy if the net strangeness or electric charge differs.
inline constexpr const char* match_three_charges =
    "delta f drags along a charge that it does not match; grad14, chapman-enskog and ptm match all three "
    "with --match-charges BSQ (MatchedCharges::BSQ)";

/// A share as a percentage with at most one decimal, such as "12.3 %".
inline std::string percent(double share) { return text(std::round(1000 * share) / 10, " %"); }

/// x, rounded to so many significant digits.
inline double with_digits(double x, int digits) {
  const double unit = std::pow(10, std::floor(std::log10(std::abs(x))) + 1 - digits);
  return unit > 0 ? std::round(x / unit) * unit : x;
}

}  // namespace particlize::detail
