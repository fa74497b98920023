#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/masses/mass_interpolation.hpp"
#include "particlize/core/detail/sort_unique.hpp"

// Sorts species into *series*, whose results can be interpolated in the mass from a few common masses (the
// nodes). OverMasses and the lattice use them. The species of a series agree in their statistics and in the
// charges that matter on the surface; see Distinctions. If the solver can share integrals among *flavours*,
// that is, combinations of strangeness and charge, a series may hold several. Each flavour is then
// interpolated by itself, but from the same masses. See "Interpolation in the mass" in docs/numerics.md.
namespace particlize::detail {

/// In GeV; it lies between the pions and the kaons. Lighter species are too far from the rest to share their
/// nodes, and form series of their own.
inline constexpr double light_mass = 0.25;

/// Species whose f/g is one smooth function of the mass for each flavour.
struct SpeciesSeries {
  /// `members` are indices into `species`.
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

  /// The index of a hadron's flavour in `flavours`, or flavours.size() if it is not among them.
  [[nodiscard]] std::size_t flavour_of(const Hadron& hadron) const {
    const auto is_alike = [&](const Hadron& h) {
      return by.key_without_mass(h) == by.key_without_mass(hadron);
    };
    return std::find_if(flavours.begin(), flavours.end(), is_alike) - flavours.begin();
  }

  /// The index of a member's mass in `masses`.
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
  std::vector<std::size_t> places;  // the indices of the members among all species
  std::vector<double> masses;       // of the members, rising and each once; GeV
  MassInterpolation interpolation;
  std::vector<Hadron> flavours;  // one member of each flavour
};

/// Puts each species into one series. With `merges_flavours`, a series may hold several flavours. Where
/// interpolation is not allowed, or the masses are too few to gain from `first_nodes` nodes, each mass forms
/// a series of its own.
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
    // Empirical: a node with several flavours costs about as much as two single masses.
    const std::size_t cost_of_a_node = series.flavours.size() > 1 ? 2 : 1;
    // An own potential suits only the masses of its species: at a lighter node a boson could condense.
    const bool mixes_own_potentials = by.own != nullptr && series.flavours.size() > 1;
    if (by.is_smooth_in_mass && !mixes_own_potentials &&
        series.masses.size() > cost_of_a_node * (first_nodes + 1)) {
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
