#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/masses/mass_interpolation.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// Sorts species into those that can be interpolated from common masses; see "Interpolation in the mass" in
// docs/numerics.md.
namespace particlize::detail {

/// In GeV. Lighter species, the pions, are too far from the rest to share its masses.
inline constexpr double light_mass = 0.25;

/// Species whose f/g is one smooth function of the mass for each flavour.
struct SpeciesSeries {
  SpeciesSeries(const std::vector<const Hadron*>& species, std::vector<std::size_t> members,
                const Distinctions& distinctions)
      : by(distinctions),
        places(std::move(members)),
        masses(masses_of(species, places)),
        interpolation(masses) {
    for (const std::size_t k : places) {
      if (flavour_of(*species[k]) == flavours.size())
        flavours.push_back(species[k]->at_mass(species[k]->mass));
    }
  }

  /// The place of a hadron's flavour, or the number of flavours if it has none of them.
  [[nodiscard]] std::size_t flavour_of(const Hadron& hadron) const {
    const auto is_alike = [&](const Hadron& h) {
      return by.key_without_mass(h) == by.key_without_mass(hadron);
    };
    return std::find_if(flavours.begin(), flavours.end(), is_alike) - flavours.begin();
  }

  [[nodiscard]] std::size_t place_of(double mass) const {
    return std::lower_bound(masses.begin(), masses.end(), mass) - masses.begin();
  }
  [[nodiscard]] double node_mass(std::size_t node) const { return masses[interpolation.order()[node]]; }

  static std::vector<double> masses_of(const std::vector<const Hadron*>& species,
                                       const std::vector<std::size_t>& members) {
    std::vector<double> all;
    all.reserve(members.size());
    for (const std::size_t k : members) all.push_back(species[k]->mass);
    sort_unique(all);
    return all;
  }

  Distinctions by;
  std::vector<std::size_t> places;  // of its members among the species
  std::vector<double> masses;       // theirs, rising and each once; GeV
  MassInterpolation interpolation;
  std::vector<Hadron> flavours;  // one member of each
};

/// Species that are too few to gain from `first_nodes` nodes form a series for each mass.
inline std::vector<SpeciesSeries> species_series(const std::vector<const Hadron*>& species,
                                                 const Distinctions& by, bool merges_flavours,
                                                 std::size_t first_nodes) {
  std::map<std::pair<Distinctions::Key, bool>, std::vector<std::size_t>> alike;
  for (std::size_t k = 0; k < species.size(); ++k) {
    const Hadron& h = *species[k];
    alike[{merges_flavours ? by.key_of_family(h) : by.key_without_mass(h), h.mass < light_mass}].push_back(k);
  }
  std::vector<SpeciesSeries> all;
  for (const auto& entry : alike) {
    SpeciesSeries series(species, entry.second, by);
    const std::size_t cost_of_a_node = series.flavours.size() > 1 ? 2 : 1;
    if (by.is_smooth_in_mass && series.masses.size() > cost_of_a_node * (first_nodes + 1)) {
      all.push_back(std::move(series));
      continue;
    }
    std::map<double, std::vector<std::size_t>> by_mass;
    for (const std::size_t k : entry.second) by_mass[species[k]->mass].push_back(k);
    for (const auto& one : by_mass) all.emplace_back(species, one.second, by);
  }
  return all;
}

}  // namespace particlize::detail
