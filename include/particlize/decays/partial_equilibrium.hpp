#pragma once

#include <memory>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/hadrons/potential_table.hpp"
#include "particlize/hadrons/species_potentials.hpp"

// The potentials of partial chemical equilibrium, for a HadronGas of the same list:
//
//     const HadronGas gas(list, {MatchedCharges::B, partial_equilibrium(list, decays, 0.155)});
namespace particlize {

/// In GeV. A narrower hadron outlives the hadronic phase, so that its number is frozen.
inline constexpr double largest_frozen_width = 0.005;

/// The potentials below a chemical freeze-out at this temperature and these muB, muS and muQ, all in GeV.
/// They keep the final number of each frozen species per unit of entropy, and replace the potentials of the
/// cells. Throws InputError for a temperature out of range, or a table that lacks a species.
PARTICLIZE_INLINE std::shared_ptr<const OwnPotentials> partial_equilibrium(const HadronList& list,
                                                                           const DecayTable& decays,
                                                                           double temperature,
                                                                           const Potentials& mu = {});

/// The potentials of a hydro code's table, which are added to those of the cells. A species that the table
/// lacks gets that of its baryon, or else the sum over its daughters. Returns null for a table of zeros.
PARTICLIZE_INLINE std::shared_ptr<const OwnPotentials> tabulated_potentials(const HadronList& list,
                                                                            const DecayTable& decays,
                                                                            const PotentialTable& table);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/decays/detail/chemistry/frozen_numbers.hpp"
#include "particlize/decays/detail/chemistry/tabulated_potentials.hpp"
#endif
