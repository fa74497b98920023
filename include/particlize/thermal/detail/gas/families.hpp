#pragma once

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/hadrons/detail/mass_states.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/hadrons/species_potentials.hpp"

// Groups the species of a gas into *families*, whose members differ only in their mass and their weight. The
// thermal sums (GasTables) then need one fugacity for each family, and can stop at its first member that is
// too heavy to count. Resonances with a line shape enter as several states of sharp mass, whose *weight* is
// the degeneracy times the state's share. See "The hadron gas" in docs/models.md.
namespace particlize::detail {

/// Species that share their statistics and their chemical potential, by rising mass. Those of equal mass
/// are merged, and their weights added.
using Family = std::vector<MassState>;

/// Groups by B, S and Q, or by B alone where muS and muQ vanish; and by the own potentials, unless those are
/// null.
inline std::vector<Family> split_into_families(const HadronList& list, bool by_all_charges,
                                               const OwnPotentials* own) {
  std::map<std::tuple<int, int, int, std::size_t>, std::map<double, MassState>> groups;
  const Sharing sharing = own != nullptr   ? Sharing::species
                          : by_all_charges ? Sharing::charges
                                           : Sharing::baryon;
  for (const MassState& h : thermal_states(list, sharing)) {
    auto& group = groups[{h.baryon, by_all_charges ? h.strangeness : 0, by_all_charges ? h.charge : 0,
                          own != nullptr ? own->class_of(h.pdg) : 0}];
    const auto [entry, is_new] = group.emplace(h.mass, h);
    if (is_new) continue;
    entry->second.share = entry->second.weight() + h.weight();
    entry->second.degeneracy = 1;
  }
  std::vector<Family> families;
  for (const auto& group : groups) {
    Family& family = families.emplace_back();
    for (const auto& entry : group.second) family.push_back(entry.second);
  }
  return families;
}

inline bool same_masses(const Family& a, const Family& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const MassState& x, const MassState& y) {
    return x.mass == y.mass && x.weight() == y.weight() && x.theta() == y.theta();
  });
}

}  // namespace particlize::detail
