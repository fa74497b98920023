#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/masses/species_series.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// The sum of thermal yields over species, for Emission::total_yields.
namespace particlize::detail {

/// By rapidity. Where the flavours differ, and so cost more, each baryon number is computed the more roughly
/// the rarer it is.
inline std::vector<Yield> total_yields(const PreparedSurface& surface, const Query& query) {
  constexpr std::size_t fewest_to_group = 12;  // fewer cost little, and then add up to rounding
  const bool groups_apart = surface.distinctions.shares_flavours() && query.species.size() >= fewest_to_group;
  const MeanState mean = mean_state(surface);
  std::map<std::pair<bool, int>, std::pair<std::vector<Hadron>, double>> groups;  // with their abundance
  double whole = underflow;
  for (const Hadron& hadron : query.species) {
    auto& [members, abundance] =
        groups[groups_apart ? std::pair(hadron.mass > light_mass, hadron.baryon) : std::pair(false, 0)];
    members.push_back(hadron);
    const double own = rough_abundance(hadron, mean.temperature, mean.alpha);
    abundance += own;
    whole += own;
  }
  // A group's errors come to about half its tolerance. The check of the sum decides.
  constexpr double share_at_the_tolerance = 0.7;
  constexpr double loosest = 30;
  constexpr double largest_tolerance = 0.1;
  return despite_cancellation(query.tolerance, [&](double aim) {
    std::vector<Yield> sums(query.axes.y.size());
    for (const auto& entry : groups) {
      const auto& [members, abundance] = entry.second;
      const double slack =
          aim < query.tolerance ? 1 : std::clamp(share_at_the_tolerance * whole / abundance, 1.0, loosest);
      const std::vector<WindowYield> each = solve_yields(
          surface, {members, query.axes, query.longitudinal, min(slack * aim, largest_tolerance)});
      for (std::size_t i = 0; i < each.size(); ++i) sums[i % sums.size()].add(each[i]);
    }
    return sums;
  });
}

}  // namespace particlize::detail
