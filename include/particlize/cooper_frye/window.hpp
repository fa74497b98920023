#pragma once

#include <array>
#include <cmath>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/units.hpp"

namespace particlize {

/// What a detector accepts: a range of rapidity or pseudorapidity, and one of pT in GeV.
struct Window {
  Longitudinal longitudinal;
  double from, to;
  double pt_from = 0;
  double pt_to = detail::infinity;

  /// |y| < half_width, and |eta| < half_width.
  static Window in_rapidity(double half_width, double least_pt = 0, double highest_pt = detail::infinity) {
    return {Longitudinal::rapidity, -half_width, half_width, least_pt, highest_pt};
  }
  static Window in_pseudorapidity(double half_width, double least_pt = 0,
                                  double highest_pt = detail::infinity) {
    return {Longitudinal::pseudorapidity, -half_width, half_width, least_pt, highest_pt};
  }

  friend bool operator==(const Window& a, const Window& b) {
    return a.longitudinal == b.longitudinal && a.from == b.from && a.to == b.to && a.pt_from == b.pt_from &&
           a.pt_to == b.pt_to;
  }
};

/// Throws InputError for a window that is empty, or beyond |y| = 20, or starts beyond pT = 100 GeV.
inline void check(const Window& window) {
  const char* name = window.longitudinal == Longitudinal::rapidity ? "y" : "eta";
  if (!(window.from < window.to))
    throw InputError(text("the window ", window.from, " < ", name, " < ", window.to, " is empty"));
  if (!(window.pt_from < window.pt_to))
    throw InputError(text("the window ", window.pt_from, " < pT < ", window.pt_to, " GeV is empty"));
  if (window.from < -20 || window.to > 20)
    throw InputError(text("the window reaches from ", name, " = ", window.from, " to ", window.to,
                          ", expected -20 to 20"));
  if (window.pt_from < 0 || window.pt_from > 100)
    throw InputError(text("the window starts at pT = ", window.pt_from, " GeV, expected 0 to 100"));
}

/// The particles in a window: value() is their number, which is not divided by the window's width.
struct WindowYield : Yield {
  double transverse_energy = 0;  ///< the sum of E sin(theta), in GeV

  /// Adds `weight` times another one.
  void add(const WindowYield& other, double weight = 1) {
    Yield::add(other, weight);
    transverse_energy += weight * other.transverse_energy;
  }
};

namespace detail {

/// The two members of a WindowYield that are in GeV, for code that treats them alike.
inline constexpr std::array<double WindowYield::*, 2> energy_sums{&WindowYield::pt_sum,
                                                                  &WindowYield::transverse_energy};

}  // namespace detail
}  // namespace particlize
