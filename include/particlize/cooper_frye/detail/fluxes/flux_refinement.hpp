#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/flux_passes.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// Repeats passes over the cells until the flux of each of some species meets its budget. Random spheres are
// cheap where many cells average their errors out, and product rules where the cells are few or the tolerance
// is tight. It takes whichever promises to cost less. See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

class FluxRefinement {
 public:
  /// The result of one kind, by region. The sums are the number, and with `needs_momentum` the four-momentum
  /// in the lab over FluxPasses::energy_unit(), for which there must be only one region.
  using ByRegion = std::vector<Harmonics>;

  FluxRefinement(const PreparedSurface& surface, const FluxPasses& passes,
                 const std::vector<const Hadron*>& kinds, ErrorBudget budget)
      : surface_(surface),
        passes_(passes),
        budget_(budget),

        results_(kinds.size()) {
    for (std::size_t k = 0; k < kinds.size(); ++k) open_.push_back({k, kinds[k], least_scale(*kinds[k])});
  }

  /// By kind.
  [[nodiscard]] std::vector<ByRegion> solve() && {
    double pairs = surface_.options.tolerance >= tightest_for_spheres ? Efforts::first_pairs : infinity;
    while (!open_.empty()) {
      const double random_cost = 2 * pairs + cells();
      if (level_ < quadrature_orders.size() && product_cost() < random_cost) {
        try_product_rule();
      } else if (random_cost * static_cast<double>(open_.size()) <= largest_cost) {
        pairs = try_spheres(pairs);
      } else {
        throw ConvergenceError(text("the flux of species ", open_[0].hadron->pdg,
                                    " through the cells did not reach the tolerance ",
                                    surface_.options.tolerance, "; loosen it"));
      }
    }
    return std::move(results_);
  }

 private:
  /// The spheres work in floats.
  static constexpr double tightest_for_spheres = 1e-5;

  /// For all kinds: about two minutes. Costs are counted in spheres, of which each takes some 0.4
  /// microseconds.
  static constexpr double largest_cost = 3e8;

  /// A kind whose result is not good enough yet.
  struct Open {
    std::size_t index;
    const Hadron* hadron;
    double least_scale;
    FluxTally coarse{};  // by the last product rule
  };

  [[nodiscard]] double cells() const { return static_cast<double>(surface_.cells.size()); }

  /// Of the next result that can be judged. The first rule needs the second for that. A rule has 64 order^3
  /// points in doubles, and a sphere 192 in floats, which are three times as fast.
  [[nodiscard]] double product_cost() const {
    return cells() * std::pow(quadrature_orders.at(std::max(level_, first_level + 1)), 3);
  }

  /// What the tolerance is relative to where inflow cancels outflow in every cell, or hardly anything flows
  /// out: a thousandth of the hadrons that timelike normals of the same size would emit in equilibrium,
  /// roughly.
  [[nodiscard]] double least_scale(const Hadron& hadron) const {
    double hadrons = 0;
    for (const EmittingCell* cell : surface_.cells) {
      const double T = cell->temperature;
      const double per_area = T / (2 * pi * hbarc * hbarc);
      hadrons +=
          cell->dsigma.norm() * rough_abundance(hadron, T, cell->alpha) * per_area * std::sqrt(per_area);
    }
    return tolerance_scale(0, 0, hadrons);
  }

  [[nodiscard]] std::vector<const Hadron*> open_kinds() const {
    std::vector<const Hadron*> kinds(open_.size());
    std::transform(open_.begin(), open_.end(), kinds.begin(), [](const Open& kind) { return kind.hadron; });
    return kinds;
  }

  /// The change from the rule before stands for the error.
  void try_product_rule() {
    const std::vector<FluxTally> tallies =
        passes_.by_product_rule(open_kinds(), quadrature_orders.at(level_));
    for (std::size_t k = 0; k < open_.size(); ++k) {
      const FluxTally& fine = tallies[k];
      const FluxTally coarse = std::exchange(open_[k].coarse, fine);
      if (level_ == first_level) continue;
      double change = 0;
      for (std::size_t r = 0; r < fine.numbers.size(); ++r)
        change += std::abs(fine.numbers[r] - coarse.numbers[r]);
      // The four-momentum is compared in any case, since one number can agree by accident.
      accept_if_good(open_[k], fine, max(change, (fine.momentum - coarse.momentum).moduli().largest()));
    }
    ++level_;
    drop_finished();
  }

  /// Returns the pairs that the kinds still need; infinity if spheres cannot integrate one of them.
  double try_spheres(double pairs) {
    constexpr double fewest_witnesses = 30;  // a safeguard: the variance must not come from a few cells alone
    constexpr double least_excess = 1.25;    // doubles the pairs
    const std::vector<FluxTally> tallies = passes_.by_spheres(open_kinds(), pairs);
    double excess = least_excess;
    bool is_hopeless = false;
    for (std::size_t k = 0; k < open_.size(); ++k) {
      const FluxTally& t = tallies[k];
      const double doubt = max(fewest_witnesses * t.fourth_powers / (square(t.squares) + underflow), 1);
      const double own = accept_if_good(open_[k], t, standard_deviations * std::sqrt(doubt * t.squares));
      if (std::isnan(own)) is_hopeless = true;
      excess = max(excess, own / std::sqrt(doubt));  // more pairs remove the doubt
    }
    drop_finished();
    return is_hopeless ? infinity : passes_.efforts().needed(pairs, excess);
  }

  /// Returns the error over what is allowed. Up to 1 the tally becomes the kind's result, and the regions
  /// share the error in proportion to their numbers.
  double accept_if_good(const Open& kind, const FluxTally& tally, double error) {
    const double floor = max(cancellation * tally.gross, kind.least_scale);
    double total = 0;
    double moduli = 0;
    for (const double number : tally.numbers) {
      total += number;
      moduli += std::abs(number);
    }
    const double excess = error / budget_.allowed(max(std::abs(total), floor));
    if (!(excess <= 1)) return excess;
    for (const double number : tally.numbers) {
      const double share = moduli > 0 ? std::abs(number) / moduli : 1;
      Harmonics& result =
          results_[kind.index].emplace_back(Harmonics{{number}, share * error, share * floor});
      if (passes_.needs_momentum())
        result.sums.insert(result.sums.end(), tally.momentum.values, tally.momentum.values + 4);
    }
    return excess;
  }

  void drop_finished() {
    const auto is_finished = [&](const Open& kind) { return !results_[kind.index].empty(); };
    open_.erase(std::remove_if(open_.begin(), open_.end(), is_finished), open_.end());
  }

  /// Among quadrature_orders. The lowest is too rough to judge another.
  static constexpr std::size_t first_level = 1;

  const PreparedSurface& surface_;
  const FluxPasses& passes_;
  ErrorBudget budget_;

  std::vector<ByRegion> results_;
  std::vector<Open> open_;
  std::size_t level_ = first_level;  // of the next product rule
};

}  // namespace particlize::detail
