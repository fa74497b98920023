#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/hadron.hpp"

namespace particlize {

/// One way to decay.
struct DecayChannel {
  double branching;            ///< need not be normalized
  std::vector<int> daughters;  ///< PDG codes
};

/// Decay channels as a file lists them, by PDG code. Antiparticles have their own entries.
struct DecayTable {
  std::map<int, Hadron> particles;  ///< every parent and daughter, photons and leptons included
  std::map<int, std::vector<DecayChannel>> channels;
  std::set<int> stable;  ///< species that the file counts as stable, though it gives them channels
  std::vector<std::string> warnings;  ///< what is odd about the channels

  /// The code of the antiparticle, which may be the code itself.
  [[nodiscard]] int conjugate(int pdg) const { return particles.count(-pdg) != 0 ? -pdg : pdg; }

  /// Gives the antiparticle of a species the conjugate channels.
  void mirror(int pdg) {
    std::vector<DecayChannel> mirrored = channels.at(pdg);
    for (DecayChannel& channel : mirrored) {
      for (int& daughter : channel.daughters) daughter = conjugate(daughter);
    }
    channels[-pdg] = mirrored;
  }
};

}  // namespace particlize
