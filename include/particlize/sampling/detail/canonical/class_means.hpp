#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/species_fluxes.hpp"
#include "particlize/sampling/detail/canonical/conditioned_counts.hpp"
#include "particlize/sampling/detail/tables/proposal.hpp"

// Integrates the mean number of sampled hadrons of each class in each region, for CanonicalEvents, which
// draws counts with these Poisson means on the condition of the total charges.
// A *class* is all species with the same B, S and Q. A *region* is a set of cells that conserve them
// together.
// A *slack* is the factor by which the relative error of a mean may exceed the tolerance.
// See "Conserved charges" in docs/sampling.md.
namespace particlize::detail {

/// Numbers the classes of a hadron list, in the order in which they first appear.
class ChargeClasses {
 public:
  explicit ChargeClasses(const HadronList& list) {
    for (const Hadron& hadron : list) {
      if (places_.emplace(charges_of(hadron), charges_.size()).second) charges_.push_back(charges_of(hadron));
    }
  }

  [[nodiscard]] const std::vector<ChargeVector>& charges() const { return charges_; }
  [[nodiscard]] std::size_t size() const { return charges_.size(); }
  [[nodiscard]] std::size_t of(const Hadron& hadron) const { return places_.at(charges_of(hadron)); }

 private:
  static ChargeVector charges_of(const Hadron& h) { return {h.baryon, h.strangeness, h.charge}; }

  std::vector<ChargeVector> charges_;
  std::map<ChargeVector, std::size_t> places_;
};

/// The Poisson means of the sampler, by region and then by class. `regions` has the region of each emitting
/// cell, counted from 0. A mean that is the share s of all hadrons is good to tolerance/sqrt(s), relatively.
/// So it takes 1/tolerance^2 hadrons before any error can show above the noise.
inline std::vector<std::vector<double>> class_means(const PreparedSurface& surface,
                                                    const ChargeClasses& classes,
                                                    const std::vector<std::size_t>& regions) {
  if (regions.empty()) return {};
  // A region's share of the hadrons is estimated from a bound on its outflow, in fm^3.
  std::vector<double> outflows(*std::max_element(regions.begin(), regions.end()) + 1);
  for (std::size_t i = 0; i < regions.size(); ++i)
    outflows[regions[i]] += pair_flux_bound(surface.cells[i]->dsigma, false);
  const double whole = std::accumulate(outflows.begin(), outflows.end(), 0.0);
  Regions parts{regions, {}};
  for (const double outflow : outflows) parts.slack.push_back(outflow > 0 ? std::sqrt(whole / outflow) : 1);

  // SpeciesFluxes solves series of species that differ in mass. The slack of a series with this share of the
  // hadrons is the power of 2 below 1/sqrt(share), so that several series can share a pass over the cells.
  const auto tolerance_of = [&](double share) {
    constexpr double most_slack = 16;  // empirical; keeps the means of very rare species meaningful
    double slack = 1;
    while (slack < most_slack && square(2 * slack) * share < 1) slack *= 2;
    return slack * surface.options.tolerance;
  };
  std::vector<std::vector<double>> means(outflows.size(), std::vector<double>(classes.size()));
  const SpeciesFluxes fluxes(surface, parts, /*needs_momentum=*/false);
  fluxes.solve(fluxes.series(), tolerance_of,
               [&](const MassState& state, const std::vector<Harmonics>& by_region) {
                 for (std::size_t r = 0; r < means.size(); ++r)
                   means[r][classes.of(state)] += by_region[r].value();
               });
  return means;
}

}  // namespace particlize::detail
