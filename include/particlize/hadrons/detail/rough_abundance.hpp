#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/hadrons/species_potentials.hpp"

// A cheap guess of how common a species is. The solvers use it to spend their effort on the common species,
// and the warnings to say how much an effect matters. No result depends on it beyond its tolerance.
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// About in proportion to the density at the temperature T in GeV and the potentials alpha = mu/T:
/// g (m + 2T)^(3/2) exp(alpha - m/T) follows the Boltzmann density from light to heavy species.
inline double rough_abundance(const Hadron& h, double T, const SpeciesPotentials& alpha) {
  const double size = h.mass + 2 * T;
  return h.degeneracy * size * std::sqrt(size) * std::exp(std::min(alpha.of(h) - h.mass / T, 0.0));
}

}  // namespace particlize::detail
