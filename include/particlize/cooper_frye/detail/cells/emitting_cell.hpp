#pragma once

#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/distributions/deformed.hpp"
#include "particlize/surface/cell.hpp"

namespace particlize::detail {

/// What the code that names no policy knows of a prepared cell.
struct EmittingCell {
  FourVector dsigma;  // in the rest frame
  RestFrame frame;
  MilnePosition position;
  std::size_t index;  // in its surface
  double temperature;
  Potentials alpha;

  // The extent of its distribution in momentum space, from the envelope of the heaviest baryon, if there is
  // one.
  double envelope_temperature = 0;
  double envelope_alpha = 0;
  double transverse_width = 0;  // the least scale of px and py, relative to equilibrium
  double stretch = 0;           // the largest scale of p
  double offset = 0;            // GeV

  void measure(const Deformed& envelope) {
    envelope_temperature = envelope.temperature;
    envelope_alpha = envelope.alpha;
    transverse_width = (1 - envelope.map->drift()) /
                       max(row_length(envelope.map->inverse(), 0), row_length(envelope.map->inverse(), 1));
    stretch = envelope.map->stretch();
    offset = envelope.map->offset(envelope.mass, 1);
  }
};

/// Which charges can tell two species of equal mass and statistics apart on a surface.
struct Distinctions {
  bool identity = false;  // the policy may look at anything
  bool baryon = false;
  bool strangeness_and_charge = false;

  Distinctions& operator|=(const Distinctions& other) {
    identity = identity || other.identity;
    baryon = baryon || other.baryon;
    strangeness_and_charge = strangeness_and_charge || other.strangeness_and_charge;
    return *this;
  }
};

/// Species sorted into kinds, whose members have the same f/g in every cell.
struct Kinds {
  std::vector<const Hadron*> representatives;
  std::vector<std::size_t> kind_of;  // for each species

  template <class Hadrons>
  Kinds(const Hadrons& species, const Distinctions& by) {
    std::map<std::tuple<double, double, int, int, int, int>, std::size_t> seen;
    for (const Hadron& h : species) {
      const int others = by.strangeness_and_charge ? 1 : 0;
      const auto [entry, is_new] =
          seen.insert({{h.mass, h.theta(), by.identity ? h.pdg : 0, by.baryon ? h.baryon : 0,
                        others * h.strangeness, others * h.charge},
                       seen.size()});
      if (is_new) representatives.push_back(&h);
      kind_of.push_back(entry->second);
    }
  }
};

}  // namespace particlize::detail
