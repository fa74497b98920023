#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/flux_refinement.hpp"
#include "particlize/cooper_frye/detail/masses/over_masses.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// What every species of a gas carries through a surface, integrated over all momenta. It serves
// conservation() and the means of the canonical sampler. The caller gets the series(), chooses a tolerance
// for each by its share, and calls solve(). That has FluxRefinement integrate a few masses, and interpolates
// the others.
//   state   a species, or one mass of a Gauss rule over the line shapes of broad resonances
//   kind    the states that have the same f/g in every cell, and so need only one integral
//   series  the states with the same statistics, and the same charges as far as the surface tells them apart
//   region  a set of cells whose hadrons are counted apart
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// States that differ only in their mass, so that most can be interpolated.
struct MassSeries {
  std::vector<MassState> states;
  double share = 0;  // their rough part of all hadrons, or of all energy; the shares add up to 1
};

class SpeciesFluxes {
 public:
  /// Receives one state's fluxes, by region. Harmonics::sums holds the number of hadrons, and with
  /// `needs_momentum` then their four-momentum in the lab over energy_unit().
  using Take = std::function<void(const MassState&, const std::vector<Harmonics>&)>;

  /// The surface must have cells. The surface and the regions must outlive the object. With `needs_momentum`
  /// there must be only one region.
  SpeciesFluxes(const PreparedSurface& surface, const Regions& regions, bool needs_momentum)
      : surface_(surface), regions_(regions), passes_(surface, regions, needs_momentum) {}

  /// The unit of a hadron's four-momentum in the results, in GeV: roughly its mean energy in the lab.
  [[nodiscard]] double energy_unit(const Hadron& hadron) const { return passes_.energy_unit(hadron); }

  /// All states of the gas, sorted into series. The shares come from equilibrium densities in a sample of the
  /// cells. With `needs_momentum` they are shares of the energy, and otherwise of the number of hadrons.
  [[nodiscard]] std::vector<MassSeries> series() const {
    constexpr std::size_t some_cells = 200;  // the most in the sample; empirical
    Distinctions by = surface_.distinctions;
    by.identity = false;
    std::map<Distinctions::Key, MassSeries> by_charges;
    double total = 0;
    for (const MassState& state : states()) {
      double number = 0;
      for (std::size_t i = 0; i < surface_.cells.size(); i += 1 + surface_.cells.size() / some_cells) {
        const EmittingCell& cell = *surface_.cells[i];
        number += cell.dsigma.norm() * state.share * rough_abundance(state, cell.temperature, cell.alpha);
      }
      number *= passes_.needs_momentum() ? energy_unit(state) : 1;
      MassSeries& own = by_charges[by.key_without_mass(state)];
      own.states.push_back(state);
      own.share += number;
      total += number;
    }
    std::vector<MassSeries> all;
    for (auto& entry : by_charges) {
      entry.second.share =
          total > 0 ? entry.second.share / total : 1 / static_cast<double>(by_charges.size());
      all.push_back(std::move(entry.second));
    }
    return all;
  }

  /// Integrates each series to the relative error tolerance_of(its share), and calls `take` for each state.
  /// Series with the same tolerance share their passes over the cells.
  void solve(const std::vector<MassSeries>& all, const std::function<double(double)>& tolerance_of,
             const Take& take) const {
    std::map<double, std::vector<MassState>> by_tolerance;
    for (const MassSeries& own : all) {
      std::vector<MassState>& together = by_tolerance[tolerance_of(own.share)];
      together.insert(together.end(), own.states.begin(), own.states.end());
    }
    const auto refine = [&](const std::vector<const Hadron*>& kinds, ErrorBudget budget) {
      return FluxRefinement(surface_, passes_, kinds, budget).solve();
    };
    for (const auto& [tolerance, states] : by_tolerance) {
      const Kinds kinds(states, surface_.distinctions);
      const auto by_kind =
          OverMasses<Harmonics>::solve(kinds.representatives, surface_.distinctions, ErrorBudget(tolerance),
                                       refine, OverMasses<Harmonics>::nodes_for_integrals, regions_.slack);
      for (std::size_t i = 0; i < states.size(); ++i) {
        // Scale the result of the kind's representative to the degeneracy and the line-shape weight of the
        // state.
        const std::size_t kind = kinds.kind_of[i];
        std::vector<Harmonics> by_region(regions_.slack.size());
        for (std::size_t r = 0; r < by_region.size(); ++r)
          by_region[r].add(by_kind[kind][r], states[i].weight() / kinds.representatives[kind]->degeneracy);
        take(states[i], by_region);
      }
    }
  }

 private:
  /// The states of the gas, with rules over the line shapes whose errors are far within the tolerance.
  [[nodiscard]] std::vector<MassState> states() const {
    // Safeguards. The rules are so many e-folds better than the tolerance. They also serve a logarithm that
    // is so many times steeper in the mass than -m/T, as that of a policy's normalization can make it.
    constexpr double spare_e_folds = 5;
    constexpr double steepest_slope = 2;
    double coldest = 1;  // GeV
    for (const EmittingCell* cell : surface_.cells) coldest = min(coldest, cell->temperature);
    return gas_states(surface_.gas.hadrons(), surface_.distinctions.sharing(), coldest / steepest_slope,
                      spare_e_folds - std::log(surface_.options.tolerance));
  }

  const PreparedSurface& surface_;
  const Regions& regions_;
  FluxPasses passes_;
};

}  // namespace particlize::detail
