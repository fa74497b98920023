#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/pt/over_masses.hpp"
#include "particlize/cooper_frye/detail/replicas.hpp"
#include "particlize/sampling/detail/conditioned_counts.hpp"
#include "particlize/sampling/detail/proposal.hpp"

namespace particlize::detail {

/// The species of a gas, sorted by their charges.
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

/// The Poisson means of the sampler, for each class in each region of a surface. One that is the share s of
/// all hadrons is good to tolerance/sqrt(s). So it takes 1/tolerance^2 hadrons before any error can show.
class ClassMeans {
 public:
  /// `regions` has that of each cell, counted from 0. The result goes by region and then by class.
  static std::vector<std::vector<double>> of(const PreparedSurface& surface, FluxesOfCell fluxes_of,
                                             const ChargeClasses& classes,
                                             const std::vector<std::size_t>& regions) {
    const ClassMeans sum(surface, fluxes_of, regions);
    std::vector<std::vector<double>> means(sum.slack_.size(), std::vector<double>(classes.size()));
    if (regions.empty()) return means;
    for (const auto& [slack, states] : by_slack(surface)) {
      const Kinds kinds(states, surface.distinctions);

      const auto by_kind = OverMasses<Harmonics>::solve(
          kinds.representatives, surface.distinctions, ErrorBudget(slack * surface.options.tolerance),
          [&](const std::vector<const Hadron*>& some, ErrorBudget budget) { return sum.solve(some, budget); },
          OverMasses<Harmonics>::nodes_for_integrals, sum.slack_);
      for (std::size_t i = 0; i < states.size(); ++i) {
        const std::size_t kind = kinds.kind_of[i];
        for (std::size_t r = 0; r < means.size(); ++r)
          means[r][classes.of(states[i])] +=
              states[i].weight() / kinds.representatives[kind]->degeneracy * by_kind[kind][r].value();
      }
    }
    return means;
  }

 private:
  struct Tally {
    std::vector<double> by_region;
    double variance = 0;  // of their sum
  };

  ClassMeans(const PreparedSurface& surface, FluxesOfCell fluxes_of, const std::vector<std::size_t>& regions)
      : surface_(surface), fluxes_of_(fluxes_of), regions_(regions), efforts_(surface) {
    double total = 0;
    for (std::size_t i = 0; i < regions.size(); ++i) {
      slack_.resize(std::max(slack_.size(), regions[i] + 1));
      slack_[regions[i]] += pair_flux_bound(surface.cells[i]->dsigma, false);
      total += pair_flux_bound(surface.cells[i]->dsigma, false);
    }
    for (double& slack : slack_) slack = slack > 0 ? std::sqrt(total / slack) : 1;
  }

  /// The states, by the power of 2 that is below 1/sqrt(s) for all that are interpolated together, and for
  /// their classes. The shares are rough ones, from some cells.
  static std::map<double, std::vector<MassState>> by_slack(const PreparedSurface& surface) {
    constexpr std::size_t some_cells = 200;
    constexpr double most_slack = 16;
    const std::vector<MassState> states = states_for_fluxes(surface);
    Distinctions by = surface.distinctions;
    by.identity = false;
    std::map<Distinctions::Key, double> numbers;
    double total = 0;
    for (const MassState& state : states) {
      double number = 0;
      for (std::size_t i = 0; i < surface.cells.size(); i += 1 + surface.cells.size() / some_cells) {
        const EmittingCell& cell = *surface.cells[i];
        number += pair_flux_bound(cell.dsigma, false) * state.share *
                  rough_abundance(state, cell.temperature, cell.alpha);
      }
      numbers[by.key_without_mass(state)] += number;
      total += number;
    }
    std::map<double, std::vector<MassState>> result;
    for (const MassState& state : states) {
      double slack = 1;
      while (slack < most_slack && square(2 * slack) * numbers.at(by.key_without_mass(state)) < total)
        slack *= 2;
      result[slack].push_back(state);
    }
    return result;
  }

  /// By kind and then by region. Those that miss the budget get more pairs.
  [[nodiscard]] std::vector<std::vector<Harmonics>> solve(const std::vector<const Hadron*>& kinds,
                                                          ErrorBudget budget,
                                                          double pairs = Efforts::first_pairs) const {
    constexpr double most_spheres = 3e8;  // about two minutes
    if (!(2 * pairs * static_cast<double>(kinds.size()) <= most_spheres))
      throw ConvergenceError(text("the mean numbers of hadrons would take too long for the tolerance ",
                                  surface_.options.tolerance, "; loosen it"));
    const std::vector<Tally> tallies = integrate(kinds, pairs);
    std::vector<std::vector<Harmonics>> results(kinds.size());
    std::vector<const Hadron*> open;
    double excess = 0;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      const double total = std::accumulate(tallies[k].by_region.begin(), tallies[k].by_region.end(), 0.0);
      if (!std::isfinite(total)) refuse_non_finite(kinds[k]->pdg);
      const double error = total > 0 ? standard_deviations * std::sqrt(tallies[k].variance) / total : 0;
      excess = max(excess, error / budget.allowed(1));
      if (error > budget.allowed(1)) {
        open.push_back(kinds[k]);
      } else {
        for (const double value : tallies[k].by_region) results[k].push_back({{value}, error * value});
      }
    }
    if (open.empty()) return results;
    auto finer = solve(open, budget, efforts_.needed(pairs, excess));
    auto next = finer.begin();
    for (std::vector<Harmonics>& each : results) {
      if (each.empty()) each = std::move(*next++);
    }
    return results;
  }

  [[nodiscard]] std::vector<Tally> integrate(const std::vector<const Hadron*>& kinds, double pairs) const {
    const std::vector<Tally> zeros(kinds.size(), {std::vector<double>(slack_.size())});
    constexpr std::size_t most_sums = 4000000;  // bounds the memory
    const Chunks chunks(regions_.size(), 4,
                        std::clamp<std::size_t>(most_sums / (kinds.size() * slack_.size()), 1, 64));
    std::vector<std::vector<Tally>> partial(chunks.count(), zeros);
    const auto sum_chunk = [&](std::size_t c) {
      Replicas replicas(kinds, fluxes_of_, /*outflow_only=*/true, surface_.options.tolerance);
      for (std::size_t i = chunks.begin(c); i < chunks.end(c); ++i) {
        replicas.integrate(
            *surface_.cells[i], efforts_.pairs_of(i, pairs),
            [&](std::size_t k, const Replicas::Fluxes& f) { partial[c][k].by_region[regions_[i]] += f[0]; },
            [&](std::size_t k, const Replicas::Fluxes& f) { partial[c][k].variance += square(f[0]); });
      }
    };
    parallel_for(chunks.count(), surface_.options.threads, sum_chunk, surface_.options.progress);
    std::vector<Tally> tallies = zeros;
    for (const std::vector<Tally>& part : partial) {
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        for (std::size_t r = 0; r < slack_.size(); ++r) tallies[k].by_region[r] += part[k].by_region[r];
        tallies[k].variance += part[k].variance;
      }
    }
    return tallies;
  }

  const PreparedSurface& surface_;
  FluxesOfCell fluxes_of_;
  const std::vector<std::size_t>& regions_;
  Efforts efforts_;
  std::vector<double> slack_;  // by region: 1/sqrt(s)
};

}  // namespace particlize::detail
