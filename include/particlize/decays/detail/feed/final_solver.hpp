#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <vector>

#include "particlize/decays/detail/feed/final_grid.hpp"
#include "particlize/decays/detail/feed/tuning.hpp"

// The error control of all results after the decays, for FinalSpectra and WindowSums. A result is a thermal
// part plus the feed from decays, and the feed has two errors. That of the lattice, the table of the parents'
// thermal spectra, is carried through the decay integrals. That of the steps, in the decay laws and in all
// quadratures, is the change between two levels of Fineness. Each pass computes the results that still miss
// their tolerance, after refining whichever error is too large.
//     target  a final species at one pT and some rapidities, whose feed FinalGrid computes
//     shell   one rapidity of the final particle in its parent's rest frame
//     excess  an error over the error that is allowed
//     floor   the least value that a tolerance is relative to
// See "The error of a final result" in docs/numerics.md.
namespace particlize::detail {

/// A solver locks the surface's lattice for as long as it lives.
class PARTICLIZE_SIMD_TAG FinalSolver {
 public:
  /// `ys` are the rapidities that are asked for, or their limits. The lattice is to be accurate up to `pt`,
  /// in GeV, which for a spectrum is raised as far as its parents need. `wanted` must outlive this object.
  FinalSolver(const WantedSpecies& wanted, std::vector<double> ys, double pt, bool is_spectrum)
      : wanted_(wanted),
        emission_(wanted.emission()),
        lattice_(emission_),
        ys_(std::move(ys)),
        is_spectrum_(is_spectrum) {
    std::sort(ys_.begin(), ys_.end());
    // With few cells the lattice's error estimates need a margin, and its tolerance is lowered to make up for
    // it.
    margin_ = emission_.size() < feed_tuning::many_cells ? feed_tuning::margin_for_few_cells : 1;
    demand_ = {
        ys_.front(), ys_.back(), 0, pt,
        min(wanted.tolerance(), feed_tuning::loosest_lattice_tolerance) / (margin_ * std::sqrt(margin_))};
  }

  [[nodiscard]] const Lattice& lattice() const { return *lattice_; }

  /// The step of the feed's lattices at the present level, in rapidity.
  [[nodiscard]] double step() const { return feed_step(fineness_); }

  /// Whether the kernels are kept for other surfaces. Those in (3+1)d are too large, and cost little beside
  /// the lattice; those of a spectrum are few.
  [[nodiscard]] bool keeps_kernels() const { return emission_.is_boost_invariant() && !is_spectrum_; }

  /// Sets the feed of some targets at the present level. The lattice is first refined as far as they need.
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
    FinalGrid grid(wanted_, *lattice_, parents, step(), rows(), targets,
                   keeps_kernels() ? &wanted_.laws().kernels() : nullptr);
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
    using feed_tuning::for_thermal_part;
    double thermal_tolerance = for_thermal_part * wanted_.tolerance();
    question.compute_thermal(thermal_tolerance);
    decltype(question.sums_of({})) results(question.thermal.size());
    std::vector<double> of_steps(results.size());   // the error of the steps
    std::vector<std::size_t> open(results.size());  // the items that still miss their tolerance
    std::iota(open.begin(), open.end(), 0);
    const auto allowed = [&](std::size_t i) { return wanted_.tolerance() * results[i].scale(); };
    const auto thermal_error_is_above = [&](double part) {
      return std::any_of(open.begin(), open.end(),
                         [&](auto i) { return question.thermal[i].error > part * allowed(i); });
    };
    // A coarser level comes first, for comparison. It also shows whether the feed cancels the thermal part,
    // which then needs a tighter tolerance.
    const int first = first_level();
    fineness_.level = first - 1;
    pass(question, open, results);
    if (thermal_error_is_above(for_thermal_part)) question.compute_thermal(thermal_tolerance *= cancellation);
    // Each pass has either a further level, or a better lattice or thermal part.
    for (bool goes_finer = true, has_made_room = false; !open.empty();) {
      if (goes_finer && ++fineness_.level > Fineness::last_level) fail();
      const auto before = pass(question, open, results);
      for (std::size_t k = 0; k < open.size(); ++k) {
        // What a better lattice has added was not compared at two levels. A part of it counts as an error of
        // the steps, so that a large change calls for a further level.
        const double change = change_between(results[open[k]], before[k]);
        of_steps[open[k]] = goes_finer ? change : of_steps[open[k]] + feed_tuning::unchecked_part * change;
      }
      // Add the two errors, and note where the lattice is to be refined, with the excess of its error.
      std::vector<std::pair<MomentumRegion, double>> excesses;
      for (const std::size_t i : std::exchange(open, {})) {
        const double of_lattice = results[i].error;
        if (!std::isfinite(results[i].error += of_steps[i]))
          throw ConvergenceError("a final result is not finite");
        if (results[i].error <= allowed(i)) continue;
        open.push_back(i);
        if (needs_better_lattice(of_lattice / allowed(i), of_steps[i] / allowed(i), fineness_.level - first))
          excesses.emplace_back(question.region_of(i), of_lattice / allowed(i));
      }
      goes_finer = excesses.empty();
      if (goes_finer) continue;
      // Where the lattice is slow to gain, the thermal part is tightened once instead, to leave it more of
      // the tolerance.
      const bool makes_room = attempts_ == feed_tuning::attempts_before_thermal && !has_made_room &&
                              thermal_error_is_above(for_thermal_part / 4);
      has_made_room = has_made_room || makes_room;
      makes_room ? question.compute_thermal(thermal_tolerance / feed_tuning::thermal_tightening)
                 : tighten(excesses);
    }
    // Results below least_result count as exactly 0.
    for (auto& result : results) {
      if (std::abs(result.value()) + result.error >= least_result) continue;
      result = {};
      result.sums.resize(Columns{emission_.options().harmonics}.harmonics());
      result.floor = least_result;
    }
    return results;
  }

 private:
  /// Computes the open items anew, and raises their floors to a part of the largest value at any rapidity.
  /// Returns their previous values, in the order of `open`.
  template <class Question, class Value>
  static std::vector<Value> pass(Question& question, const std::vector<std::size_t>& open,
                                 std::vector<Value>& results) {
    std::vector<Value> values = question.sums_of(open);
    for (std::size_t k = 0; k < open.size(); ++k) std::swap(results[open[k]], values[k]);
    std::vector<double> largest(results.size());  // by row
    for (std::size_t i = 0; i < results.size(); ++i)
      largest[question.row_of(i)] = max(largest[question.row_of(i)], std::abs(results[i].value()));
    for (const std::size_t i : open)
      results[i].floor =
          std::max({results[i].floor, feed_tuning::final_tail * largest[question.row_of(i)], least_result});
    return values;
  }

  /// Whether a result with these two excesses needs a better lattice before a further level. `further_levels`
  /// is the number of levels since first_level().
  [[nodiscard]] bool needs_better_lattice(double of_lattice, double of_steps, int further_levels) const {
    namespace tuning = feed_tuning;
    // If levels do not help, the change between them is the lattice's noise.
    if (further_levels >= tuning::levels_before_noise)
      return of_lattice > max(tuning::least_lattice_excess_in_noise, of_steps * tuning::lattice_over_steps);
    // Steps that are far too long also blow up the lattice's error, so that must stand out from theirs.
    const double ratio = emission_.is_boost_invariant() ? tuning::lattice_over_steps_boost_invariant
                                                        : tuning::lattice_over_steps;
    return of_lattice > max(tuning::least_lattice_excess, of_steps * ratio);
  }

  /// The first level whose results may be accepted. It is expected to meet the tolerance, and the level
  /// before it, to which it is compared, must see the narrowest peak that matters: that of the heaviest
  /// hadron on the lattice.
  [[nodiscard]] int first_level() const {
    const double further_levels = std::log(feed_tuning::tolerance_of_level_1 / wanted_.tolerance()) /
                                  std::log(feed_tuning::gain_per_level);
    int level = std::max(1 + static_cast<int>(std::ceil(further_levels)), feed_tuning::lowest_first_level);
    double heaviest = 0;
    for (const Hadron& hadron : emission_.hadrons()) {
      const bool decays = !wanted_.laws().channels().is_stable(hadron.pdg);
      if (decays && lattice_->emits(hadron)) heaviest = max(heaviest, hadron.mass);
    }
    for (std::size_t i = wanted_.major_count(); i < wanted_.thermal().size(); ++i) {
      if (lattice_->emits(wanted_.thermal()[i])) heaviest = max(heaviest, wanted_.thermal()[i].mass);
    }
    const auto least_width = [&] {
      return feed_tuning::steps_between_points * feed_step({level - 1}) / CellGroup::widest_step *
             std::sqrt(heaviest);
    };
    while (level < Fineness::last_level && lattice_->has_peaks_within(least_width(), wanted_.tolerance()))
      ++level;
    return level;
  }

  /// The even rapidities at which the feed is computed, at most a step apart. If the asked ones are evenly
  /// spaced and further apart than a step, they are all among them and need no interpolation.
  [[nodiscard]] EvenRows rows() const {
    if (emission_.is_boost_invariant()) return {0, 0};
    const double spacing = ys_.size() > 1 ? ys_[1] - ys_[0] : 0;
    return {ys_[0], spacing > step() ? spacing / std::ceil(spacing / step()) : step()};
  }

  /// The parents and the minor thermal hadrons, with their weights for the lattice. A weight is the number of
  /// final particles per parent over the rough yield of that final species, and the largest such among
  /// `finals`. Species of which only the sum is wanted count as one.
  [[nodiscard]] std::vector<WeightedHadron> weighted(const std::vector<std::vector<Parent>>& parents,
                                                     const std::set<std::size_t>& finals) const {
    std::vector<WeightedHadron> species;
    for (const Parent& parent : parents[0]) species.push_back({parent.hadron, 0});
    const std::size_t first_minor = species.size();
    for (std::size_t i = wanted_.major_count(); i < wanted_.thermal().size(); ++i)
      species.push_back({wanted_.thermal()[i], 0});
    std::vector<double> counts(species.size());
    double yield = 0;
    for (const std::size_t s : finals) {
      for (std::size_t p = 0; p < first_minor; ++p) {
        const std::vector<double>& on_shells = parents[s][p].counts;
        if (on_shells.empty()) continue;
        // The tiny term keeps the weight of a parent that feeds above 0, which would mean that it is not
        // needed.
        const double count = std::abs(std::accumulate(on_shells.begin(), on_shells.end(), 0.0)) + 1e-20;
        counts[p] += count;
        yield += count * lattice_->abundance(species[p].hadron);
      }
      for (const auto& [index, factor] : wanted_.thermal_terms(s)) {
        yield += factor * lattice_->abundance(wanted_.thermal()[index]);
        if (index >= wanted_.major_count()) counts[first_minor + index - wanted_.major_count()] += factor;
      }
      const auto next = finals.upper_bound(s);
      if (next != finals.end() && wanted_.group_of(*next) == wanted_.group_of(s)) continue;
      for (std::size_t p = 0; p < species.size() && yield > 0; ++p)
        species[p].weight = max(species[p].weight, std::exchange(counts[p], 0) / yield);
      yield = 0;
    }
    const auto underflows = [&](const WeightedHadron& each) { return !lattice_->emits(each.hadron); };
    species.erase(std::remove_if(species.begin(), species.end(), underflows), species.end());
    return species;
  }

  /// Makes the lattice serve the targets, unless it does already. Only the parents that stand for broad
  /// resonances change with the level, and then so does their number.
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

  /// Widens the demand on the lattice to all rapidities that feed a target. For a spectrum, the lattice must
  /// also be accurate up to the least pT with which a parent can give the target's pT.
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

  /// Asks more of the lattice around the results that have too large an error from it. Each entry has the
  /// region of a result, and the excess of that error.
  void tighten(const std::vector<std::pair<MomentumRegion, double>>& excesses) {
    namespace tuning = feed_tuning;
    if (++attempts_ > tuning::most_attempts) fail();
    double worst = 0;
    for (const auto& entry : excesses) worst = max(worst, entry.second);
    // The parents of a result are mostly near it in y and pT. If the first attempts have not helped, the next
    // one reaches further.
    const bool has_helped = attempts_ > 1 && worst < last_excess_ / 2;
    const bool reaches_further = attempts_ > tuning::attempts_nearby && !has_helped;
    last_excess_ = worst;
    growth_ *= reaches_further ? tuning::region_growth : 1;
    std::map<std::array<double, 3>, double> by_region;  // many species mostly fail in one place
    for (const auto& [final, excess] : excesses) {
      const double reach =
          growth_ * (tuning::least_reach +
                     std::asinh(tuning::usual_momentum / std::hypot(tuning::least_mt, final.pt_from)));
      const double pt_from = tuning::least_part_of_pt / growth_ * final.pt_from;
      const double extra = has_helped ? tuning::tightening_after_gain : tuning::tightening_otherwise;
      double& factor = by_region[{final.y_from - reach, final.y_to + reach, pt_from}];
      factor = max(factor, extra * (excess > tuning::large_excess ? 1 : excess) *
                               demand_.tightening(final.y_from, final.y_to, final.pt_from));
    }
    for (const auto& [region, factor] : by_region)
      demand_.foci.push_back({{region[0], region[1], region[2]}, factor});
    // A large excess comes from parents that the floors of the lattice have taken for negligible.
    demand_.floors /= worst > tuning::large_excess
                          ? min(tuning::floors_per_excess * worst, tuning::deepest_floors)
                      : reaches_further ? tuning::floors_with_growth
                                        : 1;
    covered_.reset();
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
  double margin_ = 1;  // the factor on the errors from the lattice
  Demand demand_{};
  int attempts_ = 0;        // the calls of tighten()
  double last_excess_ = 0;  // the worst excess at the last of those calls
  double growth_ = 1;       // the factor by which the tightened regions have grown
  Fineness fineness_{};
  std::optional<std::size_t> covered_;  // the number of parents for which the lattice serves the demand
};

}  // namespace particlize::detail
