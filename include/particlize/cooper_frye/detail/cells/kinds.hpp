#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "particlize/hadrons/detail/mass_states.hpp"
#include "particlize/hadrons/hadron.hpp"

namespace particlize::detail {

/// Which charges can tell two species of equal mass and statistics apart on a surface.
struct Distinctions {
  bool identity = false;  // the policy may look at anything
  bool baryon = false;
  bool strangeness_and_charge = false;
  bool is_smooth_in_mass = false;  // as the policy and its stand-in declare

  using Key = std::tuple<double, int, int, int, int>;

  /// The same for two species if only their mass and degeneracy matter.
  [[nodiscard]] Key key_without_mass(const Hadron& h) const {
    const int others = strangeness_and_charge ? 1 : 0;
    return {h.theta(), identity ? h.pdg : 0, baryon ? h.baryon : 0, others * h.strangeness,
            others * h.charge};
  }

  /// Whether species of one mass and baryon number differ, and only by their potentials.
  [[nodiscard]] bool shares_flavours() const { return strangeness_and_charge && !identity; }

  /// The same without strangeness and charge, where those can share their integrals.
  [[nodiscard]] Key key_of_family(const Hadron& h) const {
    return shares_flavours() ? Key{h.theta(), 0, h.baryon, 0, 0} : key_without_mass(h);
  }

  /// Which resonances may share a rule in the mass.
  [[nodiscard]] Sharing sharing() const { return identity ? Sharing::species : Sharing::charges; }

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
    std::map<std::pair<double, Distinctions::Key>, std::size_t> seen;
    for (const Hadron& h : species) {
      const auto [entry, is_new] = seen.insert({{h.mass, by.key_without_mass(h)}, seen.size()});
      if (is_new) representatives.push_back(&h);
      kind_of.push_back(entry->second);
    }
  }
};

}  // namespace particlize::detail
