#pragma once

#include <algorithm>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/hadrons/hadron_list.hpp"

namespace particlize::detail {

/// Species that share their statistics and their chemical potential, by rising mass. Those of equal mass
/// are merged, and their degeneracies added.
using Family = std::vector<Hadron>;

/// Groups by B, S and Q, or by B alone where muS and muQ vanish.
inline std::vector<Family> split_into_families(const HadronList& list, bool by_all_charges) {
  std::map<std::tuple<int, int, int>, std::map<double, Hadron>> groups;
  for (const Hadron& h : list) {
    auto& group = groups[{h.baryon, by_all_charges ? h.strangeness : 0, by_all_charges ? h.charge : 0}];
    const auto [entry, is_new] = group.emplace(h.mass, h);
    if (!is_new) entry->second.degeneracy += h.degeneracy;
  }
  std::vector<Family> families;
  for (const auto& group : groups) {
    Family& family = families.emplace_back();
    for (const auto& entry : group.second) family.push_back(entry.second);
  }
  return families;
}

inline bool same_masses(const Family& a, const Family& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Hadron& x, const Hadron& y) {
    return x.mass == y.mass && x.degeneracy == y.degeneracy && x.theta() == y.theta();
  });
}

}  // namespace particlize::detail
