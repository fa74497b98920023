#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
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

  /// Gives the values of the items in a list, by means of compute(), and with the error of the lattice.
  template <class Value>
  using Answer = std::function<std::vector<Value>(const std::vector<std::size_t>&)>;
  /// Where the final particles of an item are.
  using RegionOf = std::function<MomentumRegion(std::size_t)>;

  /// The values of so many items, each of which is refined as far as it needs.
  template <class Value>
  std::vector<Value> solve(std::size_t items, const Answer<Value>& answer, const RegionOf& region_of) {
    std::vector<Value> results(items);
    std::vector<std::size_t> open(items);
    std::iota(open.begin(), open.end(), 0);
    const auto pass = [&](int level) {
      fineness_.level = level;
      std::vector<Value> values = answer(open);
      for (std::size_t k = 0; k < open.size(); ++k) std::swap(results[open[k]], values[k]);
      return values;  // those of the pass before
    };
    int level = first_level();
    pass(level - 1);
    while (!open.empty()) {
      const std::vector<Value> coarse = pass(level);
      std::vector<std::size_t> failed;
      std::vector<Demand::Focus> foci;
      bool needs_finer = false;
      for (std::size_t k = 0; k < open.size(); ++k) {
        Value& value = results[open[k]];
        const double allowed = wanted_.tolerance() * scale_of(value);
        const double of_lattice = value.error;
        const double of_steps = change_between(value, coarse[k]);  // a smooth result has 1/13 of it or less
        if (!std::isfinite(value.error += of_steps)) throw ConvergenceError("a final result is not finite");
        if (value.error <= allowed) continue;
        failed.push_back(open[k]);
        // Steps that are far too long also blow up the lattice's error, and a poor lattice's noise the
        // change.
        const bool blames_lattice = of_lattice > max(most_of_lattice * allowed, of_steps / 2);
        if (blames_lattice)
          foci.push_back(focus_on(region_of(open[k]), of_lattice / (most_of_lattice * allowed)));
        needs_finer = needs_finer || !blames_lattice || of_steps > max(of_lattice, allowed);
      }
      open = failed;
      if (needs_finer && ++level > Fineness::last_level) fail();
      if (foci.empty()) continue;
      tighten(foci);
      pass(level - 1);
    }
    return results;
  }

 private:
  /// The part of a result's tolerance beyond which the lattice's error is mended.
  static constexpr double most_of_lattice = 0.7;
  /// From this excess of that error on, all floors of the lattice are lowered, by at most the second factor
  /// at a time.
  static constexpr double large_excess = 30;
  static constexpr double deepest_floors = 1e10;

  /// The level 2 serves the default tolerance, and each further one gains a factor 14. The coarser of the
  /// first two must see the narrowest peak that matters.
  [[nodiscard]] int first_level() const {
    int level =
        std::max(1 + static_cast<int>(std::ceil(std::log(1e-3 / wanted_.tolerance()) / std::log(14))), 2);
    double heaviest = 0;
    for (const Hadron& hadron : emission_.hadrons())
      heaviest = max(
          heaviest,
          !wanted_.descents()->channels().is_stable(hadron.pdg) && lattice_->emits(hadron) ? hadron.mass : 0);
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

  /// A species weighs by the largest part of a final yield that it gives.
  void cover(const std::vector<std::vector<Parent>>& parents, const std::vector<Target>& targets) {
    std::vector<WeightedHadron> species;
    species.reserve(parents[0].size() + wanted_.thermal().size());
    for (std::size_t p = 0; p < parents[0].size(); ++p) species.push_back({parents[0][p].hadron, 0});
    const std::size_t first_thermal = species.size();
    for (const Hadron& hadron : wanted_.thermal()) species.push_back({hadron, 0});
    std::vector<double> counts(species.size());
    for (std::size_t s = 0; s < wanted_.size(); ++s) {
      for (std::size_t p = 0; p < first_thermal; ++p) {
        const std::vector<double>& on_shells = parents[s][p].counts;
        counts[p] += on_shells.empty()
                         ? 0
                         : std::abs(std::accumulate(on_shells.begin(), on_shells.end(), 0.0)) + 1e-20;
      }
      for (const auto& [index, factor] : wanted_.makeup(s)) counts[first_thermal + index] += factor;
      if (wanted_.is_summed() && s + 1 < wanted_.size()) continue;
      double yield = 0;
      for (std::size_t k = 0; k < counts.size(); ++k)
        yield += counts[k] * lattice_->abundance(species[k].hadron);
      for (std::size_t k = 0; k < counts.size() && yield > 0; ++k)
        species[k].weight = max(species[k].weight, counts[k] / yield);
      std::fill(counts.begin(), counts.end(), 0);
    }
    species.resize(first_thermal);
    const Demand before = demand_;
    for (const Target& target : targets) widen_for(target, parents[target.species]);
    const bool is_same =
        covered_ == species.size() && before.reach == demand_.reach && before.pt == demand_.pt;
    if (!is_same) lattice_->cover(species, demand_);
    covered_ = species.size();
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

  /// The parents of some final particles. Their error is `excess` times too large.
  [[nodiscard]] Demand::Focus focus_on(const MomentumRegion& final, double excess) const {
    // A large excess comes from parents that the floors of the lattice have taken for negligible.
    if (excess > large_excess) return {{-infinity, infinity, 0}, {1.5, min(10 * excess, deepest_floors)}};
    // Otherwise the parents are near. If not, later attempts reach further, and the last ones take all.
    constexpr double usual_momentum = 0.5;  // GeV, in a decay
    constexpr double least_mt = 0.3;        // GeV
    const double reach = (0.2 + std::asinh(usual_momentum / std::hypot(least_mt, final.pt_from))) *
                         std::pow(2, demand_.foci.size());
    return {{final.y_from - reach, final.y_to + reach, 0.6 * final.pt_from}, {2 * excess, 2}};
  }

  void tighten(std::vector<Demand::Focus> foci) {
    constexpr std::size_t local_attempts = 3;
    constexpr std::size_t most_attempts = 10;
    if (demand_.foci.size() == most_attempts) fail();
    if (demand_.foci.size() >= local_attempts) foci.push_back({{-infinity, infinity, 0}, {4, 4}});
    double deepest = 0;
    for (const Demand::Focus& focus : foci)
      deepest = max(deepest, focus.region.y_to == infinity ? focus.factors.of_floors : 0);
    covered_ = 0;
    // Where the interpolation in the mass has failed, that is the likely cause of a large or lasting error.
    if ((deepest > large_excess || !demand_.foci.empty()) && lattice_->give_up_failed_masses()) return;
    constexpr double unchanged = 0.01;
    if (deepest > large_excess && deepest < deepest_floors &&
        std::abs(deepest - deepest_) < unchanged * deepest) {
      throw ConvergenceError(
          "the feed-down did not reach the tolerance in a far tail; ask for a rapidity nearer to the source "
          "in the same call, whose value then sets a floor");
    }
    deepest_ = deepest;
    // Many species mostly fail in one place.
    std::map<std::array<double, 3>, Demand::Tightening> by_region;
    for (const auto& [region, factors] : foci) {
      Demand::Tightening& kept = by_region[{region.y_from, region.y_to, region.pt_from}];
      kept = {max(kept.of_tolerance, factors.of_tolerance), max(kept.of_floors, factors.of_floors)};
    }
    demand_.foci.emplace_back();
    for (const auto& [region, factors] : by_region)
      demand_.foci.back().push_back({{region[0], region[1], region[2]}, factors});
  }

  [[noreturn]] void fail() const {
    throw ConvergenceError(text("the feed-down did not reach the tolerance ", wanted_.tolerance(),
                                ", as the thermal spectra have too fine a structure; loosen it, or sample"));
  }

  const WantedSpecies& wanted_;
  const Emission& emission_;
  Lattice::Lease lattice_;
  std::vector<double> ys_;
  bool is_spectrum_;
  double margin_ = 1;  // on the errors of the lattice
  Demand demand_{};
  double deepest_ = 0;  // by which the last attempt has lowered all floors
  Fineness fineness_{};
  std::size_t covered_ = 0;  // the number of species for which the lattice serves the demand
};

}  // namespace particlize::detail
