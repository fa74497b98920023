#pragma once

#include <memory>

#include "particlize/hadrons/species_potentials.hpp"

namespace particlize {

/// The charges whose densities and diffusion currents delta f returns.
enum class MatchedCharges { B, BSQ };

/// What a HadronGas conserves. See docs/chemistry.md.
struct Chemistry {
  MatchedCharges matched = MatchedCharges::B;
  /// From partial_equilibrium() or tabulated_potentials(); null in full chemical equilibrium.
  std::shared_ptr<const OwnPotentials> potentials{};
};

}  // namespace particlize
