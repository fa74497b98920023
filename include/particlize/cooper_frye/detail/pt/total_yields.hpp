#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/masses/species_series.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// The sum of thermal yields over species, for Emission::total_yields. Only the sum must meet the tolerance,
// so rare species, such as the antibaryons, may be computed roughly. That pays where strangeness and charge
// have chemical potentials, since each flavour (combination of S and Q) then costs extra. There the species
// are grouped by baryon number, with the pions apart, and a group's tolerance grows with its rarity.
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// The sum over the query's species, at each of its rapidities.
inline std::vector<Yield> total_yields(const PreparedSurface& surface, const Query& query) {
  // Empirical. Fewer species cost little, and as one group their total is the sum of yields() up to rounding.
  constexpr std::size_t fewest_to_group = 12;
  // A group with this share of all hadrons, or more, gets the tolerance itself. Fitted: a group's errors come
  // to about half its tolerance. The error of the sum is checked, so a wrong value costs only time.
  constexpr double share_at_the_tolerance = 0.7;
  constexpr double loosest = 30;             // a safeguard: the largest factor on a rare group's tolerance
  constexpr double largest_tolerance = 0.1;  // the upper limit of Options::tolerance

  const bool groups_apart = surface.distinctions.shares_flavours() && query.species.size() >= fewest_to_group;
  const MeanState mean = mean_state(surface);
  // For each (is heavier than a pion, baryon number): the species, and their rough abundance in equilibrium.
  std::map<std::pair<bool, int>, std::pair<std::vector<Hadron>, double>> groups;
  double total_abundance = underflow;
  for (const Hadron& hadron : query.species) {
    auto& [members, abundance] =
        groups[groups_apart ? std::pair(hadron.mass > light_mass, hadron.baryon) : std::pair(false, 0)];
    members.push_back(hadron);
    const double own = rough_abundance(hadron, mean.temperature, mean.alpha);
    abundance += own;
    total_abundance += own;
  }
  return despite_cancellation(query.tolerance, [&](double aim) {
    std::vector<Yield> sums(query.axes.y.size());
    for (const auto& entry : groups) {
      const auto& [members, abundance] = entry.second;
      // If the first attempt has failed, the aim is below the tolerance, and no group is loosened.
      const double slack =
          aim < query.tolerance
              ? 1
              : std::clamp(share_at_the_tolerance * total_abundance / abundance, 1.0, loosest);
      const std::vector<WindowYield> each = solve_yields(
          surface, {members, query.axes, query.longitudinal, min(slack * aim, largest_tolerance)});
      accumulate(sums, summed_over_species(std::vector<Yield>(each.begin(), each.end()), sums.size()));
    }
    return sums;
  });
}

}  // namespace particlize::detail
