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

namespace particlize::detail {

/// B, S and Q.
using ChargeVector = std::array<std::int64_t, 3>;

inline Array<3> as_reals(const ChargeVector& q) {
  return Array<3>::generate([&](int c) { return static_cast<double>(q[c]); });
}

/// Deals out a count with the chances of some weights, which are positive.
class Multinomial {
 public:
  void add(std::size_t place, double weight) {
    for (Item& item : items_) item.rest += weight;
    items_.push_back({place, weight, weight});
  }

  [[nodiscard]] double total() const { return items_.empty() ? 0 : items_[0].rest; }

  /// Calls take(place, count) for those that get any.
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
    double rest;  // with all the later ones
  };
  std::vector<Item> items_;
};

/// Poisson counts of some classes of hadrons, on the condition that their charges add up to given totals.
/// docs/sampling.md shows that the law is exact.
class ConditionedCounts {
 public:
  /// Totals whose chance is provably below e^-this are refused.
  static constexpr double most_e_folds = 100;

  /// Throws ModelError for totals that cannot be reached, or hardly.
  ConditionedCounts(std::vector<ChargeVector> classes, std::vector<double> means, const ChargeVector& totals)
      : classes_(std::move(classes)), means_(std::move(means)), totals_(totals) {
    tilt();
    std::vector<std::size_t> order(means_.size());  // the large ones first, so that dealing ends early
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return means_[a] > means_[b]; });
    for (const std::size_t k : order) {
      if (means_[k] > 0) assign(k);
    }
    for (Stage& stage : stages_) stage.closing = stage.pools[1].total() > stage.pools[0].total() ? 1 : 0;
    rehearse();
  }

  /// After tilting, so about those under the condition.
  [[nodiscard]] const std::vector<double>& means() const { return means_; }

  /// By class.
  void draw(Random& random, std::vector<std::int64_t>& counts) const {
    while (!try_once(random, counts)) {
    }
    for (const std::size_t k : neutral_) counts[k] = poisson(means_[k], random);
  }

 private:
  /// The classes whose first charge that is not 0 is B, or S, or Q. Later stages cannot change its total.
  struct Stage {
    std::array<Multinomial, 2> pools;  // those where it is +1, and -1
    std::vector<std::size_t> others;   // such as nuclei
    int closing = 0;                   // the larger pool, whose count follows from the total
  };

  static std::int64_t poisson(double mean, Random& random) {
    return mean > 0 ? boost::random::poisson_distribution<std::int64_t>(mean)(random) : 0;
  }

  /// True with the Poisson chance of `count` over that of the likeliest count.
  static bool is_accepted(std::int64_t count, double mean, Random& random) {
    const double threshold = random.uniform();
    double chance = count >= 0 ? 1 : 0;
    for (auto n = static_cast<std::int64_t>(mean); n != count && chance > threshold;)
      chance *= n < count ? mean / static_cast<double>(++n) : static_cast<double>(n--) / mean;
    return chance > threshold;
  }

  /// Factors exp(theta.q) on the means do not change the law under the condition. Those that minimize
  /// Sum mean (exp(theta.q) - 1) - theta.totals make the totals typical, and the minimum is Chernoff's bound
  /// on the logarithm of their chance.
  void tilt() {
    const auto log_bound = [&](const Array<3>& theta) {
      double sum = -theta.dot(as_reals(totals_));
      for (std::size_t k = 0; k < means_.size(); ++k)
        sum += means_[k] > 0 ? means_[k] * std::expm1(theta.dot(as_reals(classes_[k]))) : 0;
      return sum;
    };
    constexpr int most_steps = 400;
    constexpr double ridge = 1e-6;  // for a charge that no class has
    constexpr double least_gain = 1e-4;
    for (double reached = 0, steps = 0; steps < most_steps; ++steps) {
      Linearization<3> at{-1 * as_reals(totals_), {{{ridge, 0, 0}, {0, ridge, 0}, {0, 0, ridge}}}};
      for (std::size_t k = 0; k < means_.size(); ++k) {
        const Array<3> q = as_reals(classes_[k]);
        at.residual.add(means_[k], q);
        for (int c = 0; c < 3; ++c) at.jacobian[c].add(means_[k] * q[c], q);
      }
      Array<3> step = -1 * solve_linear<3>(at.jacobian, at.residual);
      if (-step.dot(at.residual) < least_gain) return;
      step *= std::fmin(1.0, 1 / step.moduli().largest());
      while (log_bound(step) > 0) step *= 0.5;
      if ((reached += log_bound(step)) < -most_e_folds)
        refuse(text("their chance is below exp(-", most_e_folds, ")"));
      for (std::size_t k = 0; k < means_.size(); ++k) means_[k] *= std::exp(step.dot(as_reals(classes_[k])));
    }
  }

  void assign(std::size_t k) {
    for (int c = 0; c < 3; ++c) {
      const std::int64_t q = classes_[k][c];
      if (q != 0)
        return std::abs(q) == 1 ? stages_[c].pools[q > 0 ? 0 : 1].add(k, means_[k])
                                : stages_[c].others.push_back(k);
    }
    neutral_.push_back(k);
  }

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

  /// About one try in five succeeds for a usual gas. One that passes this cannot hang.
  void rehearse() const {
    constexpr int most_tries = 100000;
    constexpr int enough = 10;
    Random random(0, 0, Random::Use::sampling);
    std::vector<std::int64_t> counts;
    for (int tries = 0, successes = 0; successes < enough; ++tries) {
      if (tries == most_tries) refuse("no set of these hadrons has them, or hardly any");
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
