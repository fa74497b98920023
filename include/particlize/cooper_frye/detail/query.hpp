#pragma once

#include <algorithm>
#include <vector>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/window.hpp"

namespace particlize::detail {

/// What the integrator is asked for.
struct Query {
  std::vector<Hadron> species;  // they stand for those of the axes, and may have any mass
  Axes axes;
  Longitudinal longitudinal;
  double tolerance;
  /// For yields: what is summed at each y. In (3+1)d only their pT counts, and elsewhere they alone do.
  std::vector<Window> windows{};

  /// The number of results of each species.
  [[nodiscard]] std::size_t points() const {
    return Axes{{0}, axes.y, axes.pt, axes.phi}.size() * std::max<std::size_t>(windows.size(), 1);
  }
};

/// look_up(code) for each code. Throws InputError on all members of the team if one is there twice.
template <class LookUp>
std::vector<Hadron> species_of(const std::vector<int>& codes, const Team& team, const LookUp& look_up) {
  std::vector<Hadron> species;
  team.all_or_none([&] {
    for (const int pdg : codes) {
      if (std::count(codes.begin(), codes.end(), pdg) > 1)
        throw InputError(text("species ", pdg, " was asked for twice"));
      species.push_back(look_up(pdg));
    }
  });
  return species;
}

/// The species of the gas with these codes. Throws InputError for one that it lacks.
inline std::vector<Hadron> species_in_gas(const PreparedSurface& surface, const std::vector<int>& codes) {
  return species_of(codes, *surface.options.team, [&](int pdg) { return surface.gas.hadrons().at(pdg); });
}

/// The query for a user's axes, at the tolerance of the options.
inline Query query_of(const PreparedSurface& surface, const Axes& axes,
                      Longitudinal longitudinal = Longitudinal::rapidity) {
  return {species_in_gas(surface, axes.species), axes, longitudinal, surface.options.tolerance};
}

}  // namespace particlize::detail
