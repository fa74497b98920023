#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <vector>

#include "particlize/decays/detail/feed/final_grid.hpp"

// The one error control of all that decays add to a result; see "The error of a final result" in
// docs/numerics.md. A result has two errors. That of the thermal lattice travels with it as a column. That of
// all the rest is taken from its change between two finenesses. Whichever is too large is refined.
namespace particlize::detail {

/// The part of the tolerance for the thermal part of a result, which is computed by itself.
inline constexpr double for_thermal_part = 0.4;

/// The tolerance of a final value is relative to at least this part of the largest one at the other
/// rapidities.
inline constexpr double final_tail = 1e-3;

class PARTICLIZE_SIMD_TAG FinalSolver {
 public:
  /// `ys` are the rapidities that are asked for, or their limits; `pt` is as in a Demand. The species must
  /// outlive this object.
  FinalSolver(const WantedSpecies& wanted, std::vector<double> ys, double pt, bool is_spectrum)
      : wanted_(wanted),
        emission_(wanted.emission()),
        lattice_(emission_),
        ys_(std::move(ys)),
        is_spectrum_(is_spectrum) {
    std::sort(ys_.begin(), ys_.end());
    // The estimates of the lattice's errors need a margin where no sum over many cells averages them, and
    // where the nodes are few. On random surfaces the true error was up to 2.5 times the estimate.
    constexpr double many_cells = 300;
    constexpr double loosest = 3e-4;
    margin_ = emission_.size() < many_cells ? 4 : 1;
    demand_ = {ys_.front(), ys_.back(), 0, pt,
               min(wanted.tolerance(), loosest) / (margin_ * std::sqrt(margin_))};
  }

  [[nodiscard]] const Lattice& lattice() const { return *lattice_; }

  /// The step of the lattices of the pass in hand, in rapidity.
  [[nodiscard]] double step() const { return feed_step(fineness_); }

  /// Sets the values of some targets in the pass in hand.
  void compute(std::vector<Target>& targets) {
    std::vector<std::vector<Parent>> parents;
    emission_.options().team->all_or_none([&] {
      for (std::size_t s = 0; s < wanted_.size(); ++s) parents.push_back(wanted_.parents(s, fineness_));
    });
    for (std::vector<Parent>& all : parents)
      all.erase(
          std::remove_if(all.begin(), all.end(), [&](const Parent& p) { return !lattice_->emits(p.hadron); }),
          all.end());
    cover(parents, targets);
    FinalGrid grid(wanted_, *lattice_, parents, step(), rows(), targets);
    grid.add_feed();
    grid.finish(margin_);
  }

  /// The values of all items of a question, each refined as far as it needs. A Question has
  ///
  ///     compute_thermal(tolerance)  which sets `thermal`, the thermal part of each item
  ///     sums_of(items)              their thermal parts plus their feed, by means of compute()
  ///     region_of(item)             where its particles are
  ///     row_of(item)                the same number for all items that differ only in their rapidity
  template <class Question>
  auto solve(Question& question) {
    double thermal_tolerance = for_thermal_part * wanted_.tolerance();
    question.compute_thermal(thermal_tolerance);
    decltype(question.sums_of({})) results(question.thermal.size());
    std::vector<double> of_steps(results.size());  // the change from the level before
    std::vector<std::size_t> open(results.size());
    std::iota(open.begin(), open.end(), 0);
    const auto allowed = [&](std::size_t i) { return wanted_.tolerance() * results[i].scale(); };
    const auto thermal_error_is_above = [&](double part) {
      return std::any_of(open.begin(), open.end(),
                         [&](auto i) { return question.thermal[i].error > part * allowed(i); });
    };
    const int first = first_level();
    fineness_.level = first - 1;
    pass(question, open, results);
    if (thermal_error_is_above(for_thermal_part)) question.compute_thermal(thermal_tolerance *= cancellation);
    for (bool goes_finer = true, has_made_room = false; !open.empty();) {
      if (goes_finer && ++fineness_.level > Fineness::last_level) fail();
      const auto before = pass(question, open, results);
      for (std::size_t k = 0; k < open.size(); ++k) {
        // What a better lattice has added was not seen at two levels. If it is much, that calls for a further
        // one.
        constexpr double unchecked_part = 0.1;
        const double change = change_between(results[open[k]], before[k]);
        of_steps[open[k]] = goes_finer ? change : of_steps[open[k]] + unchecked_part * change;
      }
      std::vector<std::pair<MomentumRegion, double>> excesses;  // of the lattice's errors
      for (const std::size_t i : std::exchange(open, {})) {
        const double of_lattice = results[i].error;
        if (!std::isfinite(results[i].error += of_steps[i]))
          throw ConvergenceError("a final result is not finite");
        if (results[i].error <= allowed(i)) continue;
        open.push_back(i);
        if (blames_lattice(of_lattice / allowed(i), of_steps[i] / allowed(i), fineness_.level - first))
          excesses.emplace_back(question.region_of(i), of_lattice / allowed(i));
      }
      goes_finer = excesses.empty();
      if (goes_finer) continue;
      // Where the lattice is slow to gain, the thermal part makes room for it, once.
      const bool makes_room =
          attempts_ == 2 && !has_made_room && thermal_error_is_above(for_thermal_part / 4);
      has_made_room = has_made_room || makes_room;
      makes_room ? question.compute_thermal(thermal_tolerance / 3) : tighten(excesses);
    }
    for (auto& result : results) {
      if (std::abs(result.value()) + result.error >= least_result) continue;
      result = {};
      result.sums.resize(Columns{emission_.options().harmonics}.harmonics());
      result.floor = least_result;
    }
    return results;
  }

 private:
  /// Computes the open items, with the floor for tails. Returns what they were before.
  template <class Question, class Value>
  static std::vector<Value> pass(Question& question, const std::vector<std::size_t>& open,
                                 std::vector<Value>& results) {
    std::vector<Value> values = question.sums_of(open);
    for (std::size_t k = 0; k < open.size(); ++k) std::swap(results[open[k]], values[k]);
    std::vector<double> largest(results.size());  // by row
    for (std::size_t i = 0; i < results.size(); ++i)
      largest[question.row_of(i)] = max(largest[question.row_of(i)], std::abs(results[i].value()));
    for (const std::size_t i : open)
      results[i].floor = std::max({results[i].floor, final_tail * largest[question.row_of(i)], least_result});
    return values;
  }

  /// Whether a result with these two errors, in tolerances, needs a better lattice before a further level.
  [[nodiscard]] bool blames_lattice(double of_lattice, double of_steps, int further_levels) const {
    // Steps that are far too long also blow up the lattice's error. Without rows in y a level costs little.
    const double least = of_steps * (emission_.is_boost_invariant() ? 2 : 1.0 / 8);
    // If levels do not help, the change between them is the lattice's noise.
    constexpr int patience = 4;
    return further_levels < patience ? of_lattice > max(0.95, least) : of_lattice > max(0.5, of_steps / 8);
  }

  /// From this excess of the lattice's error on, all floors of the lattice are lowered, by at most the second
  /// factor at a time.
  static constexpr double large_excess = 40;
  static constexpr double deepest_floors = 1e10;

  /// The level 2 serves the default tolerance, and each further one gains a factor 14. The coarser of the
  /// first two must see the narrowest peak that matters.
  [[nodiscard]] int first_level() const {
    int level =
        std::max(1 + static_cast<int>(std::ceil(std::log(1e-3 / wanted_.tolerance()) / std::log(14))), 2);
    double heaviest = 0;
    for (const Hadron& hadron : emission_.hadrons())
      heaviest = max(heaviest, !wanted_.descents().channels().is_stable(hadron.pdg) && lattice_->emits(hadron)
                                   ? hadron.mass
                                   : 0);
    constexpr double steps_between_points = 3;  // of the rules that are sized by the step
    const auto least_width = [&] {
      return steps_between_points * feed_step({level - 1}) / CellGroup::widest_step * std::sqrt(heaviest);
    };
    while (level < Fineness::last_level && lattice_->has_peaks_within(least_width(), wanted_.tolerance()))
      ++level;
    return level;
  }

  /// If the asked rapidities are evenly spaced, they are all rows.
  [[nodiscard]] EvenRows rows() const {
    if (emission_.is_boost_invariant()) return {0, 0};
    const double spacing = ys_.size() > 1 ? ys_[1] - ys_[0] : 0;
    return {ys_[0], spacing > step() ? spacing / std::ceil(spacing / step()) : step()};
  }

  /// A parent weighs by the largest part of a final yield that it gives.
  [[nodiscard]] std::vector<WeightedHadron> weighted(const std::vector<std::vector<Parent>>& parents,
                                                     const std::set<std::size_t>& finals) const {
    std::vector<WeightedHadron> species;
    for (const Parent& parent : parents[0]) species.push_back({parent.hadron, 0});
    std::vector<double> counts(species.size());
    double yield = 0;
    for (const std::size_t s : finals) {
      for (std::size_t p = 0; p < species.size(); ++p) {
        const std::vector<double>& on_shells = parents[s][p].counts;
        if (on_shells.empty()) continue;
        const double count = std::abs(std::accumulate(on_shells.begin(), on_shells.end(), 0.0)) + 1e-20;
        counts[p] += count;
        yield += count * lattice_->abundance(species[p].hadron);
      }
      for (const auto& [index, factor] : wanted_.makeup(s))
        yield += factor * lattice_->abundance(wanted_.thermal()[index]);
      if (wanted_.is_summed() && s != *finals.rbegin()) continue;
      for (std::size_t p = 0; p < species.size() && yield > 0; ++p)
        species[p].weight = max(species[p].weight, std::exchange(counts[p], 0) / yield);
      yield = 0;
    }
    return species;
  }

  /// Makes the lattice serve the targets. Only the parents that stand for broad resonances change with the
  /// level.
  void cover(const std::vector<std::vector<Parent>>& parents, const std::vector<Target>& targets) {
    const Demand before = demand_;
    std::set<std::size_t> finals;
    for (const Target& target : targets) {
      widen_for(target, parents[target.species]);
      finals.insert(target.species);
    }
    if (std::exchange(covered_, parents[0].size()) != parents[0].size() || before.reach != demand_.reach ||
        before.pt != demand_.pt)
      lattice_->cover(weighted(parents, finals), demand_);
  }

  /// The lattice must reach all rapidities that feed a target. For a spectrum it must be accurate at the
  /// least pT at which a parent can.
  void widen_for(const Target& target, const std::vector<Parent>& parents) {
    const double mass = max(wanted_.mass(target.species), RapidityLattice::least_mass);
    double least_pt = infinity;
    std::size_t shells = 0;
    for (const Parent& parent : parents) {
      if (parent.counts.empty()) continue;
      shells = std::max(shells, parent.counts.size());
      const double fastest = static_cast<double>(parent.counts.size()) * step();
      least_pt =
          min(least_pt, parent.hadron.mass * std::sinh(max(std::asinh(target.pt / mass) - fastest, 0.0)));
    }
    const double momentum = shells > 0 ? ShellKernel::momentum_of(shells, mass, step()) : 0;
    const double stencils = (shells > 0 ? 1 : 0.5) * WideStencil::size * step();
    demand_.reach = max(demand_.reach, std::asinh(momentum / std::hypot(mass, target.pt)) + stencils);
    if (is_spectrum_ && shells > 0) demand_.pt = max(demand_.pt, least_pt);
  }

  /// Asks more of the lattice around the results whose errors from it are so many times too large.
  void tighten(const std::vector<std::pair<MomentumRegion, double>>& excesses) {
    constexpr int most_attempts = 10;
    if (++attempts_ > most_attempts) fail();
    double worst = 0;
    for (const auto& entry : excesses) worst = max(worst, entry.second);
    // The parents are mostly near. If two attempts have not helped, the next one reaches further. The numbers
    // are fitted.
    const bool has_helped = attempts_ > 1 && worst < last_excess_ / 2;
    const bool reaches_further = attempts_ > 2 && !has_helped;
    last_excess_ = worst;
    growth_ *= reaches_further ? 2 : 1;
    std::map<std::array<double, 3>, double> by_region;  // many species mostly fail in one place
    for (const auto& [final, excess] : excesses) {
      constexpr double usual_momentum = 0.5;  // GeV, in a decay
      constexpr double least_mt = 0.3;        // GeV
      const double reach =
          growth_ * (0.15 + std::asinh(usual_momentum / std::hypot(least_mt, final.pt_from)));
      double& factor = by_region[{final.y_from - reach, final.y_to + reach, 0.9 / growth_ * final.pt_from}];
      factor = max(factor, (has_helped ? 1.5 : 2.5) * (excess > large_excess ? 1 : excess) *
                               demand_.tightening(final.y_from, final.y_to, final.pt_from));
    }
    for (const auto& [region, factor] : by_region)
      demand_.foci.push_back({{region[0], region[1], region[2]}, factor});
    // A large excess comes from parents that the floors of the lattice have taken for negligible.
    demand_.floors /= worst > large_excess ? min(10 * worst, deepest_floors) : reaches_further ? 3 : 1;
    covered_ = 0;
  }

  [[noreturn]] void fail() const {
    throw ConvergenceError(text("the feed-down did not reach the tolerance ", wanted_.tolerance(),
                                ", as the thermal spectra have too fine a structure; loosen it, or sample"));
  }

  const WantedSpecies& wanted_;
  const ThermalEmission& emission_;
  Lattice::Lease lattice_;
  std::vector<double> ys_;
  bool is_spectrum_;
  double margin_ = 1;  // on the errors of the lattice
  Demand demand_{};
  int attempts_ = 0;        // to mend the lattice
  double last_excess_ = 0;  // the worst before the last attempt
  double growth_ = 1;       // of the regions around the results
  Fineness fineness_{};
  std::size_t covered_ = 0;  // the number of parents for which the lattice serves the demand
};

}  // namespace particlize::detail
