#pragma once

#include <algorithm>
#include <vector>

#include "particlize/cooper_frye/axes.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/window.hpp"

// The question that ThermalEmission and the solvers in pt/ take: which species, at which momenta, and to
// which tolerance. Unlike a user's Axes it holds whole Hadrons, so that the library can ask for masses that
// are not in the list, and for a tolerance of its own.
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// What the integrator is asked for.
struct Query {
  std::vector<Hadron> species;  // they replace axes.species, and may have any mass
  Axes axes;
  Longitudinal longitudinal;  // whether axes.y holds rapidities or pseudorapidities
  double tolerance;
  /// For yields: the windows to sum at each of axes.y; if empty, all pT per unit of y or eta. In (3+1)d only
  /// their limits in pT count. On a boost-invariant surface their ranges in y or eta count, and axes.y does
  /// not.
  std::vector<Window> windows{};

  /// The number of results of each species.
  [[nodiscard]] std::size_t points() const {
    return Axes{{0}, axes.y, axes.pt, axes.phi}.size() * std::max<std::size_t>(windows.size(), 1);
  }
};

/// look_up(code) for each PDG code. If a code occurs twice, throws InputError in all processes of the team.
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
