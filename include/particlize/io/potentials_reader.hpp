#pragma once

#include "particlize/hadrons/potential_table.hpp"
#include "particlize/io/input.hpp"

namespace particlize {

/// Reads a hydro code's potentials of partial chemical equilibrium, in a layout of docs/chemistry.md.
/// decdat_mu.dat is known by its name, and the others by their content. Throws InputError, naming the line.
PARTICLIZE_INLINE PotentialTable read_potentials(const Input& input);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/hadrons/potential_tables.hpp"
#endif
