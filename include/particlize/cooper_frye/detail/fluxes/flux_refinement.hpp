#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/flux_passes.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/rings/goal.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// Repeats passes over the cells until the flux of each of some kinds through the surface meets its error
// budget. SpeciesFluxes calls it. For each pass it takes the rule in momentum that promises to cost less:
// - *Random spheres* are small rules that are turned at random. They are cheap where many cells average their
// errors out. The differences within *pairs* of spheres give the variance, and more pairs lower it.
// - *Product rules* in direction and |p| are cheap where the cells are few or the tolerance is tight. The
// change from one order to the next gives the error.
// A *kind* is a species that stands for all that have its f/g in every cell. A *region* is a set of cells
// whose hadrons are counted apart. The *gross* is the sum of the moduli of the cells' numbers of hadrons.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

class FluxRefinement {
 public:
  /// The result of one kind, by region. Harmonics::sums holds the number of hadrons. With `needs_momentum`
  /// the four-momentum in the lab over FluxPasses::energy_unit() follows, and there must be only one region.
  using ByRegion = std::vector<Harmonics>;

  FluxRefinement(const PreparedSurface& surface, const FluxPasses& passes,
                 const std::vector<const Hadron*>& kinds, ErrorBudget budget)
      : surface_(surface), passes_(passes), budget_(budget), results_(kinds.size()) {
    for (std::size_t k = 0; k < kinds.size(); ++k) open_.push_back({k, kinds[k], least_scale(*kinds[k])});
  }

  /// The results by kind. Throws ConvergenceError if spheres would take too long, and no product rule is left
  /// that costs less.
  [[nodiscard]] std::vector<ByRegion> solve() && {
    double pairs =
        surface_.options.tolerance >= tightest_for_spheres ? PairAllocation::first_pairs : infinity;
    while (!open_.empty()) {
      const double random_cost = 2 * pairs + cells();  // every cell gets at least one sphere
      if (order_index_ < quadrature_orders.size() && product_cost() < random_cost) {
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
  /// A safeguard against rounding: the spheres work in floats, and serve no tighter tolerance.
  static constexpr double tightest_for_spheres = 1e-5;

  /// A bound on the time of one pass with spheres, for all kinds: about two minutes. Costs are counted in
  /// spheres, of which each takes some 0.4 microseconds.
  static constexpr double largest_cost = 3e8;

  /// A safeguard: a variance that rests on fewer deviations than this is raised in proportion.
  static constexpr double fewest_deviations = 30;

  /// Derived: with this excess, PairAllocation::needed() doubles the pairs. No repetition has fewer.
  static constexpr double least_excess = 1.25;

  /// The place among quadrature_orders of the first product rule. A safeguard: the lowest order is too rough
  /// to judge another.
  static constexpr std::size_t first_order_index = 1;

  /// A kind whose result is not good enough yet.
  struct OpenKind {
    std::size_t index;  // among results_
    const Hadron* hadron;
    double least_scale;
    FluxTally coarse{};  // its result by the last product rule
  };

  [[nodiscard]] double cells() const { return static_cast<double>(surface_.cells.size()); }

  /// The cost for one kind, in spheres, of the next product rule whose error can be judged; the first rule
  /// needs the second for that. A rule has 64 order^3 points in doubles, and a sphere has 192 in floats,
  /// which are three times as fast. So a cell costs order^3.
  [[nodiscard]] double product_cost() const {
    return cells() * std::pow(quadrature_orders.at(std::max(order_index_, first_order_index + 1)), 3);
  }

  /// The least number of hadrons that the tolerance is relative to. It matters where inflow cancels outflow
  /// in every cell, or hardly anything flows out. It is roughly a thousandth of what timelike normals of the
  /// same size would emit in equilibrium.
  [[nodiscard]] double least_scale(const Hadron& hadron) const {
    double hadrons = 0;
    for (const EmittingCell* cell : surface_.cells) {
      const double T = cell->temperature;
      const double per_area = T / (2 * pi * hbarc * hbarc);  // in 1/(GeV fm^2)
      // rough_abundance() times per_area^(3/2) is about the density, in 1/fm^3.
      hadrons +=
          cell->dsigma.norm() * rough_abundance(hadron, T, cell->alpha) * per_area * std::sqrt(per_area);
    }
    return tolerance_scale(0, 0, hadrons);
  }

  [[nodiscard]] std::vector<const Hadron*> open_kinds() const {
    std::vector<const Hadron*> kinds(open_.size());
    std::transform(open_.begin(), open_.end(), kinds.begin(),
                   [](const OpenKind& kind) { return kind.hadron; });
    return kinds;
  }

  /// Makes a pass with the next order. The change from the order before stands for the error.
  void try_product_rule() {
    const std::vector<FluxTally> tallies =
        passes_.by_product_rule(open_kinds(), quadrature_orders.at(order_index_));
    for (std::size_t k = 0; k < open_.size(); ++k) {
      const FluxTally& fine = tallies[k];
      const FluxTally coarse = std::exchange(open_[k].coarse, fine);
      if (order_index_ == first_order_index) continue;
      double change = 0;
      for (std::size_t r = 0; r < fine.numbers.size(); ++r)
        change += std::abs(fine.numbers[r] - coarse.numbers[r]);
      // The four-momentum is compared in any case, since one number can agree by accident.
      accept_if_good(open_[k], fine, max(change, (fine.momentum - coarse.momentum).moduli().largest()));
    }
    ++order_index_;
    drop_finished();
  }

  /// Makes a pass with so many pairs. Returns the pairs that the kinds which are still open need, or infinity
  /// if spheres cannot integrate one of them, which they report as NaN.
  double try_spheres(double pairs) {
    const std::vector<FluxTally> tallies = passes_.by_spheres(open_kinds(), pairs);
    double excess = least_excess;
    bool spheres_fail = false;
    for (std::size_t k = 0; k < open_.size(); ++k) {
      const FluxTally& t = tallies[k];
      // squares^2/fourth_powers is the effective number of deviations behind the variance.
      const double inflation = max(fewest_deviations * t.fourth_powers / (square(t.squares) + underflow), 1);
      const double own = accept_if_good(open_[k], t, standard_deviations * std::sqrt(inflation * t.squares));
      if (std::isnan(own)) spheres_fail = true;
      excess = max(excess, own / std::sqrt(inflation));  // more pairs remove the inflation
    }
    drop_finished();
    return spheres_fail ? infinity : passes_.allocation().needed(pairs, excess);
  }

  /// Returns the excess, which is the error over the allowed one. If that is at most 1, the tally becomes the
  /// kind's result, and the regions share the error in proportion to their numbers.
  double accept_if_good(const OpenKind& kind, const FluxTally& tally, double error) {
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
    const auto is_finished = [&](const OpenKind& kind) { return !results_[kind.index].empty(); };
    open_.erase(std::remove_if(open_.begin(), open_.end(), is_finished), open_.end());
  }

  const PreparedSurface& surface_;
  const FluxPasses& passes_;
  ErrorBudget budget_;
  std::vector<ByRegion> results_;
  std::vector<OpenKind> open_;
  std::size_t order_index_ = first_order_index;  // of the next product rule, among quadrature_orders
};

}  // namespace particlize::detail
