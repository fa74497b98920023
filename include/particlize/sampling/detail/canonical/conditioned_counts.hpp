#pragma once

#include <algorithm>
#include <array>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/sampling/detail/random.hpp"

// Draws independent Poisson counts n_k on the condition Sum_k n_k q_k = totals, for CanonicalEvents. Here k
// is a *class*: all species with the same charges q_k = (B, S, Q). The method is exact rejection sampling:
// 1. *Tilt* the means by exp(theta.q_k) so that the totals are typical. That leaves the conditional law
// alone.
// 2. Fix B, then S, then Q. In each stage, the number of hadrons with one sign of the charge is drawn freely.
// The number with the other sign follows from the total, and is accepted with its Poisson chance over that of
// the likeliest number. Both numbers are dealt out to their classes. Any rejection starts all stages anew.
// See "Conserved charges" in docs/sampling.md.
namespace particlize::detail {

/// B, S and Q.
using ChargeVector = std::array<std::int64_t, 3>;

inline Array<3> as_reals(const ChargeVector& q) {
  return Array<3>::generate([&](int c) { return static_cast<double>(q[c]); });
}

/// Splits a count at random among some places, in proportion to their weights, by a chain of binomial draws.
class Multinomial {
 public:
  /// `place` is the caller's label. The weight must be positive.
  void add(std::size_t place, double weight) {
    for (Item& item : items_) item.rest += weight;
    items_.push_back({place, weight, weight});
  }

  [[nodiscard]] double total() const { return items_.empty() ? 0 : items_[0].rest; }

  /// Calls take(place, count) for each place that gets any. A positive count needs at least one place.
  template <class Take>
  void deal(std::int64_t count, Random& random, const Take& take) const {
    for (auto item = items_.begin(); count > 0; ++item) {
      const std::int64_t part =
          item->weight >= item->rest
              ? count
              : boost::random::binomial_distribution<std::int64_t>(count, item->weight / item->rest)(random);
      if (part > 0) take(item->place, part);
      count -= part;
    }
  }

 private:
  struct Item {
    std::size_t place;
    double weight;
    double rest;  // this weight plus all later ones
  };
  std::vector<Item> items_;
};

/// Poisson counts of some classes of hadrons, on the condition that their charges add up to given totals.
class ConditionedCounts {
 public:
  /// Totals whose chance is provably below e^-this are refused.
  static constexpr double most_e_folds = 100;

  /// `classes` has the charges of each class, and `means` its mean count without the condition. Throws
  /// ModelError for totals that cannot be reached, or hardly.
  ConditionedCounts(std::vector<ChargeVector> classes, std::vector<double> means, const ChargeVector& totals)
      : classes_(std::move(classes)), means_(std::move(means)), totals_(totals) {
    tilt();
    std::vector<std::size_t> order(means_.size());  // the large ones first, so that dealing ends early
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return means_[a] > means_[b]; });
    for (const std::size_t k : order) {
      if (means_[k] > 0) assign_to_stage(k);
    }
    for (Stage& stage : stages_) stage.closing = stage.pools[1].total() > stage.pools[0].total() ? 1 : 0;
    check_acceptance_rate();
  }

  /// The means after tilting, which are close to the mean counts under the condition.
  [[nodiscard]] const std::vector<double>& means() const { return means_; }

  /// Sets the count of each class.
  void draw(Random& random, std::vector<std::int64_t>& counts) const {
    while (!try_once(random, counts)) {
    }
    for (const std::size_t k : neutral_) counts[k] = poisson(means_[k], random);
  }

 private:
  // Newton's method in tilt(). These are empirical; a poor tilt costs rejections, and does not bias the law.
  static constexpr int most_steps = 400;
  static constexpr double least_gain = 1e-4;  // it ends when a step promises less than this in ln(chance)
  static constexpr double ridge = 1e-6;       // keeps the Jacobian regular if no class has some charge

  // A safeguard against a draw() that never ends: a trial run must succeed so often in so many tries.
  static constexpr int trial_successes = 10;
  static constexpr int most_trial_tries = 100000;

  /// Stage c = 0, 1, 2 holds the classes whose first nonzero charge is B, S or Q. So the later stages cannot
  /// change the total of charge c.
  struct Stage {
    std::array<Multinomial, 2> pools;  // the classes in which that charge is +1, and -1
    // The classes in which the modulus of that charge is above 1, such as nuclei. They are drawn freely.
    std::vector<std::size_t> others;
    int closing = 0;  // the pool with the larger mean, whose count follows from the total
  };

  static std::int64_t poisson(double mean, Random& random) {
    return mean > 0 ? boost::random::poisson_distribution<std::int64_t>(mean)(random) : 0;
  }

  /// True with the Poisson chance of `count` over that of the likeliest count, floor(mean). The ratio is
  /// built up a factor at a time from the likeliest count, and only falls, so the loop can end early.
  static bool is_accepted(std::int64_t count, double mean, Random& random) {
    const double threshold = random.uniform();
    double chance = count >= 0 ? 1 : 0;
    for (auto n = static_cast<std::int64_t>(mean); n != count && chance > threshold;)
      chance *= n < count ? mean / static_cast<double>(++n) : static_cast<double>(n--) / mean;
    return chance > threshold;
  }

  /// Multiplies the means by exp(theta.q), which does not change the law under the condition. The theta that
  /// minimizes Sum mean (exp(theta.q) - 1) - theta.totals makes the mean charges equal to the totals. The
  /// minimum is Chernoff's bound on the logarithm of the chance of the totals. Each Newton step is applied to
  /// the means at once, so the next one starts from theta = 0.
  void tilt() {
    const auto log_bound = [&](const Array<3>& theta) {
      double sum = -theta.dot(as_reals(totals_));
      for (std::size_t k = 0; k < means_.size(); ++k)
        sum += means_[k] > 0 ? means_[k] * std::expm1(theta.dot(as_reals(classes_[k]))) : 0;
      return sum;
    };
    for (double log_chance = 0, steps = 0; steps < most_steps; ++steps) {
      Linearization<3> at{-1 * as_reals(totals_), {{{ridge, 0, 0}, {0, ridge, 0}, {0, 0, ridge}}}};
      for (std::size_t k = 0; k < means_.size(); ++k) {
        const Array<3> q = as_reals(classes_[k]);
        at.residual.add(means_[k], q);
        for (int c = 0; c < 3; ++c) at.jacobian[c].add(means_[k] * q[c], q);
      }
      Array<3> step = -1 * solve_linear<3>(at.jacobian, at.residual);
      if (-step.dot(at.residual) < least_gain) return;
      // Limit each component of the step to 1, and halve the step until the bound does not rise.
      step *= std::fmin(1.0, 1 / step.moduli().largest());
      while (log_bound(step) > 0) step *= 0.5;
      if ((log_chance += log_bound(step)) < -most_e_folds)
        refuse(text("their chance is below exp(-", most_e_folds, ")"));
      for (std::size_t k = 0; k < means_.size(); ++k) means_[k] *= std::exp(step.dot(as_reals(classes_[k])));
    }
  }

  /// Enters class k in the stage of its first nonzero charge, or among the neutral classes.
  void assign_to_stage(std::size_t k) {
    for (int c = 0; c < 3; ++c) {
      const std::int64_t q = classes_[k][c];
      if (q != 0)
        return std::abs(q) == 1 ? stages_[c].pools[q > 0 ? 0 : 1].add(k, means_[k])
                                : stages_[c].others.push_back(k);
    }
    neutral_.push_back(k);
  }

  /// One try at the counts of all charged classes. Returns false if it is rejected.
  bool try_once(Random& random, std::vector<std::int64_t>& counts) const {
    counts.assign(classes_.size(), 0);
    ChargeVector missing = totals_;
    const auto take = [&](std::size_t k, std::int64_t count) {
      counts[k] = count;
      for (int c = 0; c < 3; ++c) missing[c] -= count * classes_[k][c];
    };
    for (int c = 0; c < 3; ++c) {
      const Stage& stage = stages_[c];
      for (const std::size_t k : stage.others) take(k, poisson(means_[k], random));
      const Multinomial& free = stage.pools[1 - stage.closing];
      const Multinomial& closing = stage.pools[stage.closing];
      const std::int64_t free_count = poisson(free.total(), random);
      const std::int64_t closing_count = free_count + (stage.closing == 0 ? missing[c] : -missing[c]);
      if (!is_accepted(closing_count, closing.total(), random)) return false;
      free.deal(free_count, random, take);
      closing.deal(closing_count, random, take);
    }
    return true;
  }

  /// Throws ModelError unless tries succeed often enough that draw() cannot hang. For a usual gas, about one
  /// try in five succeeds.
  void check_acceptance_rate() const {
    Random random(0, 0, Random::Use::sampling);
    std::vector<std::int64_t> counts;
    for (int tries = 0, successes = 0; successes < trial_successes; ++tries) {
      if (tries == most_trial_tries) refuse("no set of these hadrons has them, or hardly any");
      if (try_once(random, counts)) ++successes;
    }
  }

  [[noreturn]] void refuse(const std::string& reason) const {
    throw ModelError(text("the totals B = ", totals_[0], ", S = ", totals_[1], " and Q = ", totals_[2],
                          " cannot be reached: ", reason));
  }

  std::vector<ChargeVector> classes_;
  std::vector<double> means_;
  ChargeVector totals_;
  std::array<Stage, 3> stages_;
  std::vector<std::size_t> neutral_;
};

}  // namespace particlize::detail
