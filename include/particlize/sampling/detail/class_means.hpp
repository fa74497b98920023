#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/averaged_flux.hpp"
#include "particlize/cooper_frye/detail/pt/resolution.hpp"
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

/// The Poisson means of the sampler, for each class in each region of a surface. The cells get RandomSpheres,
/// in pairs whose differences give the error, and large cells get more of them.
class ClassMeans {
 public:
  /// `regions` has that of each cell, counted from 0. The result goes by region and then by class.
  static std::vector<std::vector<double>> of(const PreparedSurface& surface, FluxesOfCell fluxes_of,
                                             const ChargeClasses& classes,
                                             const std::vector<std::size_t>& regions, double tolerance) {
    ClassMeans sum(surface, fluxes_of, regions, tolerance);
    std::vector<std::vector<double>> means(sum.slack_.size(), std::vector<double>(classes.size()));
    if (sum.effort_ == 0) return means;
    const std::vector<MassState> states = states_for_fluxes(surface);
    const Kinds kinds(states, surface.distinctions);
    const auto by_kind = OverMasses<Harmonics>::solve(
        kinds.representatives, surface.distinctions, ErrorBudget(tolerance),
        [&](const std::vector<const Hadron*>& some, ErrorBudget budget) { return sum.solve(some, budget); },
        OverMasses<Harmonics>::nodes_for_integrals, sum.slack_);
    for (std::size_t i = 0; i < states.size(); ++i) {
      const std::size_t kind = kinds.kind_of[i];
      for (std::size_t r = 0; r < means.size(); ++r)
        means[r][classes.of(states[i])] +=
            states[i].weight() / kinds.representatives[kind]->degeneracy * by_kind[kind][r].value();
    }
    return means;
  }

 private:
  struct Tally {
    std::vector<double> by_region;
    double variance = 0;  // of their sum
  };

  ClassMeans(const PreparedSurface& surface, FluxesOfCell fluxes_of, const std::vector<std::size_t>& regions,
             double tolerance)
      : surface_(surface),
        fluxes_of_(fluxes_of),
        regions_(regions),
        e_folds_(spare_e_folds - std::log(tolerance)) {
    constexpr double without_kinks = 0.2;  // fitted: the error of such a cell is so much smaller
    double total = 0;
    for (std::size_t i = 0; i < regions.size(); ++i) {
      const EmittingCell& cell = *surface.cells[i];
      const double size = pair_flux_bound(cell.dsigma, false);
      slack_.resize(std::max(slack_.size(), regions[i] + 1));
      slack_[regions[i]] += size;
      total += size;
      effort_ += efforts_.emplace_back(size * (has_kinks_in_pt(cell, true) ? 1 : without_kinks));
    }
    for (double& slack : slack_) slack = slack > 0 ? std::sqrt(total / slack) : 1;
  }

  /// By kind and then by region.
  std::vector<std::vector<Harmonics>> solve(const std::vector<const Hadron*>& kinds, ErrorBudget budget) {
    constexpr double most_pairs = 1e8;
    for (;;) {
      const std::vector<Tally> tallies = integrate(kinds);
      std::vector<std::vector<Harmonics>> results(kinds.size());
      double excess = 0;
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        const double total = std::accumulate(tallies[k].by_region.begin(), tallies[k].by_region.end(), 0.0);
        if (!std::isfinite(total)) refuse_non_finite(kinds[k]->pdg);
        const double error = total > 0 ? standard_deviations * std::sqrt(tallies[k].variance) / total : 0;
        excess = max(excess, error / budget.allowed(1));
        for (const double value : tallies[k].by_region) results[k].push_back({{value}, error * value});
      }
      if (excess <= 1) return results;
      constexpr double caution = 1.3;
      pairs_ = caution * square(excess) * max(pairs_, static_cast<double>(efforts_.size()) / 4);
      if (!(pairs_ <= most_pairs))
        throw ConvergenceError(text("the mean numbers of hadrons did not reach the tolerance ",
                                    budget.tolerance(), "; loosen it"));
    }
  }

  [[nodiscard]] std::vector<Tally> integrate(const std::vector<const Hadron*>& kinds) const {
    const std::vector<Tally> zeros(kinds.size(), {std::vector<double>(slack_.size())});
    constexpr std::size_t most_sums = 4000000;  // bounds the memory
    const Chunks chunks(efforts_.size(), 4,
                        std::clamp<std::size_t>(most_sums / (kinds.size() * slack_.size()), 1, 64));
    std::vector<std::vector<Tally>> partial(chunks.count(), zeros);
    const auto sum_chunk = [&](std::size_t c) {
      std::vector<std::array<RandomSphere::Fluxes, 2>> fluxes(kinds.size());
      for (std::size_t i = chunks.begin(c); i < chunks.end(c); ++i) {
        const EmittingCell& cell = *surface_.cells[i];
        const auto pairs = static_cast<std::uint64_t>(std::ceil(pairs_ * efforts_[i] / effort_));
        const double weight = 0.5 / static_cast<double>(std::max<std::uint64_t>(pairs, 1));
        for (std::uint64_t pair = 0; pair < pairs; ++pair) {
          fluxes_of_(cell, kinds,
                     {RandomSphere(cell.index, 2 * pair, e_folds_),
                      RandomSphere(cell.index, 2 * pair + 1, e_folds_)},
                     /*outflow_only=*/true, fluxes);
          for (std::size_t k = 0; k < kinds.size(); ++k) {
            partial[c][k].by_region[regions_[i]] += weight * (fluxes[k][0][0] + fluxes[k][1][0]);
            partial[c][k].variance += square(weight * (fluxes[k][0][0] - fluxes[k][1][0]));
          }
        }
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

  static constexpr double spare_e_folds = 10;  // for the powers of p in the measure

  const PreparedSurface& surface_;
  FluxesOfCell fluxes_of_;
  const std::vector<std::size_t>& regions_;
  double e_folds_;
  std::vector<double> efforts_;  // by cell: about its error with one pair
  double effort_ = 0;
  /// By region. One with a hundredth of the hadrons may be ten times as wrong before a sample can tell.
  std::vector<double> slack_;
  double pairs_ = 300;  // for all cells together; so many give the variance well
};

}  // namespace particlize::detail
