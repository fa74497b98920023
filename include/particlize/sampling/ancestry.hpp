#pragma once

#include <cstddef>
#include <vector>

#include "particlize/sampling/particle.hpp"

namespace particlize {

/// Where the particles of an event come from. Decays::apply fills it.
struct Ancestry {
  static constexpr int none = -1;

  /// A particle that has decayed. Its position is where it was made.
  struct Parent : Particle {
    FourVector vertex;  ///< (t, x, y, z) of its decay, in fm
    int mother;         ///< its own, or `none` for a primary
  };

  std::vector<Parent> parents;  ///< each comes after its mother
  std::vector<int>
      mothers;  ///< for each particle of the event: a place in `parents`, or `none` for a primary

  /// The place in `parents` of the primary hadron from which particle i descends, or `none` if it is one.
  [[nodiscard]] int ancestor(std::size_t i) const {
    int place = mothers.at(i);
    while (place != none && parents[place].mother != none) place = parents[place].mother;
    return place;
  }

  /// The number of decays that have led to particle i.
  [[nodiscard]] int generation(std::size_t i) const {
    int count = 0;
    for (int place = mothers.at(i); place != none; place = parents[place].mother) ++count;
    return count;
  }

  /// The PDG code at a place in `parents`, and 0 for `none`.
  [[nodiscard]] int code_at(int place) const { return place != none ? parents.at(place).pdg : 0; }
};

/// What an event may have beside its particles. Each part is empty unless it was asked for.
struct EventExtras {
  std::vector<FourVector> spins{};  ///< the mean S^mu of each particle
  Ancestry ancestry{};
};

}  // namespace particlize
