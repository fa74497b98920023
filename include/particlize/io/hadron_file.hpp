#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize {

/// What a file of hadrons holds.
struct HadronFile {
  HadronList hadrons;                            ///< with antiparticles, without photons and leptons
  DecayTable decays;                             ///< only pdg.dat has its channels in the same file
  std::vector<std::string> warnings;             ///< what is odd about the species
  std::map<int, std::array<int, 2>> isospins{};  ///< 2 I and 2 I_3 by code, where the decay file needs them
};

}  // namespace particlize
