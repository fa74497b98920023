#pragma once

#include <array>
#include <cstddef>

#include "particlize/core/config.hpp"

namespace particlize {

/// The sources of the mean spin; docs/polarization.md has the formulas. The two shear terms are alternatives.
enum class SpinTerm {
  vorticity,  ///< thermal vorticity; the only term for a spin other than 1/2
  shear_bbp,  ///< thermal shear, by Becattini, Buzzegoli and Palermo
  shear_ly,   ///< thermal shear, by Liu and Yin
  mu          ///< the gradient of muB/T
};

inline constexpr std::array spin_terms{SpinTerm::vorticity, SpinTerm::shear_bbp, SpinTerm::shear_ly,
                                       SpinTerm::mu};

/// As in the driver's columns.
inline const char* name_of(SpinTerm term) {
  return std::array{"vorticity", "shear_bbp", "shear_ly", "mu"}.at(static_cast<std::size_t>(term));
}

/// Which gradient the vorticity and the shear are made of.
enum class SpinVariant {
  thermal,    ///< d_mu (u_nu/T)
  isothermal  ///< (d_mu u_nu)/T, for a surface of one temperature
};

}  // namespace particlize
