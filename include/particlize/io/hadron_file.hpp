#pragma once

#include <string>
#include <vector>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize {

/// What a file of hadrons holds.
struct HadronFile {
  HadronList hadrons;                 ///< with antiparticles, without photons and leptons
  DecayTable decays;                  ///< no channels for SMASH's list, which has them in a second file
  std::vector<std::string> warnings;  ///< what is odd about the species
};

}  // namespace particlize
