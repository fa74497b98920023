#pragma once

#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/local_state.hpp"

namespace particlize {

/// Local equilibrium, f = g/(exp(E/T - alpha) + Theta). It ignores the stresses and the diffusion current.
struct Equilibrium {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;
  static constexpr bool takes_own_potentials = true;

  static DeformedLocal<> prepare(const LocalState& cell) {
    return {Deformation(), cell.temperature, cell.alpha, 1};
  }
};

}  // namespace particlize
