#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/emission.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/decays/detail/shell_integral.hpp"
#include "particlize/decays/detail/shell_rules.hpp"

namespace particlize::detail {

/// One thermal spectrum in the table, and the parents that have it, as a source of one final species.
struct Feeder {
  Tiling* tiling;
  double mass;      // GeV
  double rapidity;  // of its fastest shell
  const ShellRules* rules;
  double sign;  // of their counts
  double fewest_shells;
};

/// A momentum at which the decays' part of a final spectrum is wanted.
struct FeedPoint {
  std::size_t species;  // among the wanted ones
  double pt, y;
  double tolerance;
  double direct = 0;       // the thermal part of the spectrum
  double least_scale = 0;  // the tolerance is relative to at least this
  Harmonics feed{};        // the result; its floor is a tenth of the gross

  /// In 1/GeV^2. Below it, the parents' spectra underflow nearby.
  static constexpr double least_result = 1e-100;

  [[nodiscard]] double scale() const {
    return std::max({std::abs(direct + feed.value()), cancellation * std::abs(direct) + feed.floor,
                     least_scale, least_result});
  }
};

/// Sums all feeders at one point. Each has its own level, which sets the sizes of its rules in p*, Y and z.
/// The change from the level before stands for its error, which is far smaller. So the changes add in
/// quadrature.
class PARTICLIZE_SIMD_TAG PointSolver {
 public:
  /// The parts of the tolerance for those changes, and for the table's errors.
  static constexpr double for_rules = 0.3;
  static constexpr double for_table = 1 - for_rules;

  /// `peak_level` is the highest of any parent.
  PointSolver(double peak_level, const Emission& emission, const std::vector<Feeder>& feeders,
              const Hadron& final, FeedPoint& point)
      : integrate_(emission.is_boost_invariant()),
        feeders_(feeders),
        pdg_(final.pdg),
        mass_(final.mass),
        order_(emission.options().harmonics),
        point_(point),
        states_(feeders.size()) {
    constexpr double least_steepness = 10;
    const bool is_known = point.direct != 0 || !point.feed.sums.empty();
    steepness_ = max(is_known ? peak_level - std::log(point.scale()) : 0, least_steepness);
  }

  /// Sets the feed to some 10 %, without its harmonics. Returns the table's error.
  double estimate() {
    for (std::size_t k = 0; k < states_.size(); ++k) states_[k].sum = integrate(k, 0);
    return add_up();
  }

  /// The same to the tolerance, unless the table turns out too poor for that.
  double solve() {
    for (std::size_t k = 0; k < states_.size(); ++k) {
      states_[k].sum = integrate(k, order_);
      states_[k].change = states_[k].sum.gross;
    }
    for (;;) {
      const double table_error = add_up();
      const double allowed = for_rules * point_.tolerance * point_.scale();
      if (point_.feed.error - table_error <= allowed || table_error > allowed_for_table()) return table_error;
      // Those with the smallest changes stay as they are, and use up a part of what is allowed.
      std::vector<double> changes;
      changes.reserve(states_.size());
      for (const State& state : states_) changes.push_back(state.change);
      std::sort(changes.begin(), changes.end());
      auto first = changes.begin();
      for (double sum = 0; (sum += square(*first / allowed)) < 0.7;) ++first;
      for (std::size_t k = 0; k < states_.size(); ++k) {
        if (states_[k].change >= *first) raise(k, allowed);
      }
    }
  }

  [[nodiscard]] double allowed_for_table() const { return for_table * point_.tolerance * point_.scale(); }

  /// The table's error in the last result, for one feeder.
  [[nodiscard]] const ByFlaw& blame(std::size_t feeder) const { return states_[feeder].blame; }

 private:
  struct State {
    Contribution sum;
    ByFlaw blame;
    double change = 0;
    int level = 0;
    double least_level = -infinity;  // of the parent's spectrum
  };

  void raise(std::size_t k, double allowed) {
    // The part of a sum that lies L e-folds below its peak is up to L^2 exp(-L).
    constexpr double spare_e_folds = 5.5;
    constexpr double fastest_fall = 0.01;  // a change that falls by more may be small by accident
    State& state = states_[k];
    const double negligible = allowed / static_cast<double>(states_.size());
    state.least_level =
        state.sum.peak + std::log(negligible / max(state.sum.gross, negligible)) - spare_e_folds;
    ++state.level;
    const Contribution finer = integrate(k, order_);
    state.change = max((finer.sums - state.sum.sums).moduli().largest(), fastest_fall * state.change);
    state.sum = finer;
  }

  Contribution integrate(std::size_t k, int order) {
    // The spectrum falls by about `steepness` e-folds in a unit of rapidity, as it has from its peak. A Gauss
    // rule needs of the order of the root of the e-folds in its range.
    constexpr double first_size = 0.45;
    constexpr double widest_law = 4;  // in rapidity; nearly all photons lie within it
    constexpr int first_rank_in_z = 3;
    const Feeder& feeder = feeders_[k];
    State& state = states_[k];
    state.blame.assign(feeder.tiling->patches.size(), {});
    const double size =
        max(first_size * std::sqrt(steepness_ * min(feeder.rapidity, widest_law)), feeder.fewest_shells);
    const int rank =
        state.level +
        static_cast<int>(std::lower_bound(rule_sizes.begin(), rule_sizes.end(), size) - rule_sizes.begin());
    // At high pT the rare, fastest shells give most. The two kinds take turns, since they enclose that part.
    const auto kind = state.level % 2 == 0 ? ShellRules::radau : ShellRules::gauss;
    const MomentumLaw& law = feeder.rules->of_rank(std::min(rank, ShellRules::last_rank), kind);
    const bool is_exact =
        static_cast<int>(law.size()) < rule_sizes[ShellRules::last_rank];  // as for two bodies
    if (rank > (is_exact ? static_cast<int>(rule_sizes.size()) - 2 : ShellRules::last_rank)) {
      constexpr double softest = 0.005;  // GeV; below it a photon needs ever finer rules
      const char* cause = std::hypot(point_.pt, mass_) < softest
                              ? "its momentum is too small"
                              : "the parents' spectra have too fine a structure";
      throw ConvergenceError(text("the feed-down to ", pdg_, " at pT = ", point_.pt,
                                  " GeV and y = ", point_.y, " did not reach the tolerance, as ", cause,
                                  "; loosen it, or sample the decays"));
    }
    const double e_folds = state.level == 0 ? 2 - std::log(point_.tolerance) : infinity;
    return integrate_({feeder.tiling, feeder.mass, mass_, point_.pt, point_.y, order, rank + 1,
                       rule_sizes.at(std::min(first_rank_in_z + state.level, ShellRules::last_rank + 2)),
                       state.least_level, e_folds, &state.blame},
                      law);
  }

  double add_up() {
    PointSums sums;
    double gross = 0;
    double table_error = 0;
    double rule_error = 0;
    for (std::size_t k = 0; k < states_.size(); ++k) {
      const State& state = states_[k];
      sums.add(feeders_[k].sign, state.sum.sums);
      gross += feeders_[k].sign * state.sum.gross;
      table_error += state.sum.table_error;
      rule_error = std::hypot(rule_error, state.change);
    }
    if (!std::isfinite(sums.sum() + table_error + rule_error)) refuse_non_finite(pdg_);
    point_.feed = {{sums.values, sums.values + Columns{order_}.harmonics()},
                   table_error + rule_error,
                   cancellation * max(gross, 0.0)};
    return table_error;
  }

  ShellIntegrator integrate_;
  const std::vector<Feeder>& feeders_;
  int pdg_;
  double mass_;
  int order_;
  FeedPoint& point_;
  std::vector<State> states_;
  double steepness_;
};

}  // namespace particlize::detail
