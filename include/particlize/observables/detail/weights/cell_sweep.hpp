#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "particlize/core/detail/hash.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"
#include "particlize/observables/detail/weights/refinement.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// Sums p.dsigma f W over all cells at given momenta, for RingAverages and WindowGrid. One such pass is a
// *sweep*. It spreads the work over threads, skips cells that are too faint to count, and uses floats where
// they suffice.
// A *block* is momenta of one rapidity, and a *source* is one species in one cell (SpeciesInCell).
// A *column* is a boost-invariant cell, which is integrated over eta by the trapezoid rule.
// A *site* is one term of the sum: a (3+1)d cell, or a column at one eta.
// The *gross* is the sum of the moduli of the terms. The *team* is the processes that share the surface.
// `typical` is the size of its components that a weight may declare.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// How finely the cells are summed.
struct Sweep {
  int level = 0;     ///< how often the rule in eta has been refined, for columns
  double floor = 0;  ///< errors need not be smaller than the tolerance times this E dN/d^3p
  bool allows_floats = true;
  /// Whether each rapidity gets its own shift of the rule in eta, so that the errors average out in a window.
  bool shifts_with_y = false;
};

/// Sums some of the cells at one block of momenta. It picks floats or doubles, skips what is too faint to
/// count, and integrates columns over eta.
class PARTICLIZE_SIMD_TAG CellSweep {
 public:
  /// Takes every `stride`th source from `first` on. The sources are sorted by flow rapidity. The floor is
  /// split among all the sweeps whose sums will be added.
  CellSweep(const Weighing& weighing, const std::vector<SpeciesInCell>& sources, std::size_t first,
            std::size_t stride, const Sweep& sweep)
      : weighing_(weighing), sweep_(sweep), floats_(weighing), doubles_(weighing) {
    for (std::size_t i = first; i < sources.size(); i += stride) sources_.push_back(&sources[i]);
    sweep_.floor /= static_cast<double>(stride * weighing.options().team->size());
  }

  /// The sums at each momentum, before the weight's finish().
  WeightedSums operator()(const Momenta& momenta) {
    const bool may_use_floats = sweep_.allows_floats && weighing_.weigher.add_floats &&
                                weighing_.tolerance >= weight_tuning::least_tolerance_of_floats;
    WeightedSums sums = sum(momenta, may_use_floats);
    if (!may_use_floats) return sums;
    // Repeat in doubles the points at which terms cancel, or at which floats are near their underflow.
    Momenta again{momenta.rapidity};
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < momenta.points.size(); ++i) {
      const double scale = max(std::abs(sums[i][WeightedSums::value]), sweep_.floor);
      if (sums[i][WeightedSums::rounding] <= weighing_.tolerance / 2 * scale && scale >= least_trusted_sum_)
        continue;
      again.points.push_back(momenta.points[i]);
      places.push_back(i);
    }
    if (places.empty()) return sums;
    const WeightedSums exact = sum(again, /*may_use_floats=*/false);
    for (std::size_t j = 0; j < places.size(); ++j) std::copy_n(exact[j], exact.width(), sums[places[j]]);
    return sums;
  }

 private:
  /// One pass over the sources. A site is skipped if the bound on its term fits into the skip budget, which
  /// is renewed from the sums at each flush.
  WeightedSums sum(const Momenta& momenta, bool may_use_floats) {
    const auto [least, largest] =
        std::minmax_element(momenta.points.begin(), momenta.points.end(),
                            [](auto& a, auto& b) { return a.x * a.x + a.y * a.y < b.x * b.x + b.y * b.y; });
    const RingRange rings{weighing_.hadron.mass, std::hypot(least->x, least->y),
                          std::hypot(largest->x, largest->y)};
    WeightedSums sums(momenta.points.size(), weighing_.weigher);
    if (may_use_floats) floats_.start(momenta);
    doubles_.start(momenta);
    double budget = skip_budget(0);
    double skipped = 0;  // the sum of the bounds of the skipped sites
    // One site may use up at most 1/budget_shares of what is left of the budget.
    const double budget_shares = weight_tuning::fewest_budget_shares +
                                 static_cast<double>(sources_.size()) / weight_tuning::cells_per_budget_share;
    int sites = 0;
    const double exp_y = std::exp(momenta.rapidity);
    // Adds or skips one site: the cell moved along z by the rapidity `boost`, with the quadrature weight
    // `share`.
    const auto add = [&](const SpeciesInCell& source, double boost, double share) {
      const double exp_dy =
          (boost == 0 ? exp_y : std::exp(momenta.rapidity - boost)) / source.boost;  // e^(y - y_flow)
      const double cosh_dy = (exp_dy + 1 / exp_dy) / 2;
      const double bound = cosh_dy < weight_tuning::least_cosh_to_skip
                               ? infinity
                               : phase_space * share * source.bound(rings, cosh_dy);
      if (bound * budget_shares <= budget - skipped) {
        skipped += bound;
        return;
      }
      if (may_use_floats && suits_floats(source, rings)) {
        exponent_ = max(exponent_, exponent_of(source, rings));
        least_trusted_sum_ += weight_tuning::least_occupation_of_floats * share * phase_space *
                              source.normal * source.envelope.thermal.weight * rings.largest_mt;
        floats_.add(*source.cell, boost, share);
      } else {
        doubles_.add(*source.cell, boost, share);
      }
      if (++sites % weight_tuning::sites_in_a_flush == 0)
        budget = skip_budget(flush(sums, momenta.points.size()));
    };
    least_trusted_sum_ = may_use_floats ? weight_tuning::least_sum_of_floats : least_trusted_sum_;
    for_nearest_first(momenta.rapidity, [&](const SpeciesInCell& source) {
      weighing_.emission.is_boost_invariant() ? for_each_eta(source, rings, momenta.rapidity, add)
                                              : add(source, 0, 1);
    });
    flush(sums, momenta.points.size());
    return sums;
  }

  /// Moves both partial sums into `sums`. Returns the smallest scale of any point, where a scale is what the
  /// tolerance is relative to: the modulus of the value, but at least a part of the gross.
  double flush(WeightedSums& sums, std::size_t points) {
    floats_.flush(sums, weight_tuning::rounding_per_exponent * exponent_);
    doubles_.flush(sums);
    double least = infinity;
    for (std::size_t i = 0; i < points; ++i)
      least = min(least,
                  max(std::abs(sums[i][WeightedSums::value]), cancellation * sums[i][WeightedSums::gross]));
    return least;
  }

  /// What the bounds of all skipped sites may add up to, beside a sum of this scale. Without a `typical`
  /// nothing that emits is skipped, since the faintest cell could have all the weight.
  [[nodiscard]] double skip_budget(double scale) const {
    return weighing_.weigher.typical > 0
               ? weight_tuning::part_of_the_skipped * weighing_.tolerance * max(scale, sweep_.floor)
               : 0;
  }

  /// The size of the terms that make up the exponent E'/T of f. The rounding error of f is in proportion to
  /// it.
  static double exponent_of(const SpeciesInCell& source, const RingRange& rings) {
    return source.gamma * rings.largest_mt * source.steepness / source.temperature();
  }

  /// Only a built-in distribution is trusted in floats, since a policy's own formula may cancel.
  static bool suits_floats(const SpeciesInCell& source, const RingRange& rings) {
    return source.is_built_in && source.normal < weight_tuning::largest_normal_of_floats &&
           exponent_of(source, rings) <= weight_tuning::largest_exponent_of_floats;
  }

  /// Calls action(source) by rising distance of the flow rapidity from `rapidity`. So the cells that emit
  /// most come first, and many of the others can be skipped.
  template <class Action>
  void for_nearest_first(double rapidity, const Action& action) const {
    const auto distance = [&](const SpeciesInCell* source) {
      return source->cell->frame.rapidity - rapidity;
    };
    auto above = std::partition_point(sources_.begin(), sources_.end(),
                                      [&](const SpeciesInCell* s) { return distance(s) < 0; });
    for (auto below = above; below != sources_.begin() || above != sources_.end();) {
      const bool goes_up =
          below == sources_.begin() || (above != sources_.end() && distance(*above) < -distance(below[-1]));
      action(goes_up ? **above++ : **--below);
    }
  }

  /// Calls add(source, boost, step) for the nodes of a trapezoid rule in y - y_flow, from the peak outwards.
  /// The nodes of each cell and level have their own random shift, so that the errors average out.
  template <class Add>
  void for_each_eta(const SpeciesInCell& source, const RingRange& rings, double rapidity, const Add& add) {
    // The rule misses a Gaussian by exp(-2 (pi width/step)^2), and exp(-a cosh) by about exp(-2 pi
    // strip/step), where the integrand is analytic within the strip. The step of level 0 holds both below
    // exp(-log_accuracy).
    const double log_accuracy = weight_tuning::extra_e_folds_in_eta - std::log(weighing_.tolerance);
    const double width = source.width() / std::sqrt(source.gamma * rings.largest_mt);
    const double step = 1 / (std::hypot(std::sqrt(log_accuracy / 2) / (pi * width),
                                        log_accuracy / (2 * pi * weight_tuning::analytic_strip)) *
                             Refinement::density(sweep_.level));
    const double reach = source.rapidity_reach(rings, weighing_.e_folds());
    const double shift = hashed_uniform(
        source.cell->index, sweep_.level + (sweep_.shifts_with_y ? bit_cast<std::uint64_t>(rapidity) : 0));
    const double to_the_centre = rapidity - source.cell->frame.rapidity;
    for (int j = 0; j * step < reach; ++j) {
      add(source, to_the_centre + (j + shift) * step, step);
      add(source, to_the_centre + (shift - 1 - j) * step, step);
    }
  }

  const Weighing& weighing_;
  Sweep sweep_;
  std::vector<const SpeciesInCell*> sources_;
  BlockSum<float> floats_;
  BlockSum<double> doubles_;
  // The largest exponent_of() of any term in floats so far, which sets the estimate of their rounding.
  double exponent_ = weight_tuning::least_exponent_of_rounding;
  double least_trusted_sum_ = 0;  // a smaller sum in floats may have lost terms to underflow
};

/// The sums over the cells of the whole team at each block, after the weight's finish(). A task is one block
/// and one part of the cells. The parts do not depend on the number of threads, so the result does not
/// either.
inline std::vector<WeightedSums> sweep_cells(const Weighing& weighing,
                                             const std::vector<SpeciesInCell>& sources,
                                             const std::vector<Momenta>& blocks, const Sweep& sweep) {
  const std::size_t parts =
      std::max<std::size_t>(std::min(weight_tuning::wanted_tasks / std::max<std::size_t>(blocks.size(), 1),
                                     sources.size() / weight_tuning::fewest_cells_of_a_task),
                            1);
  const Options& options = weighing.options();
  std::vector<WeightedSums> sums(blocks.size() * parts);
  options.team->all_or_none([&] {
    parallel_for(
        sums.size(), options.threads,
        [&](std::size_t task) {
          sums[task] = (*std::make_unique<CellSweep>(weighing, sources, task / blocks.size(), parts, sweep))(
              blocks[task % blocks.size()]);
        },
        options.progress);
  });
  for (std::size_t task = blocks.size(); task < sums.size(); ++task) {
    std::vector<double>& to = sums[task % blocks.size()].all();
    for (std::size_t k = 0; k < to.size(); ++k) to[k] += sums[task].all()[k];
  }
  sums.resize(blocks.size());
  for (WeightedSums& each : sums) options.team->sum(each.all());
  options.team->all_or_none([&] {
    for (std::size_t b = 0; b < blocks.size(); ++b) finish_points(weighing, blocks[b], sums[b]);
  });
  return sums;
}

}  // namespace particlize::detail
