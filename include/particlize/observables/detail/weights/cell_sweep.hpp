#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "particlize/core/detail/hash.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"
#include "particlize/observables/detail/weights/refinement.hpp"

namespace particlize::detail {

/// How finely the cells are summed.
struct Sweep {
  int level = 0;     ///< of the rule in eta, for columns
  double floor = 0;  ///< errors need not be smaller than the tolerance times this E dN/d^3p
  bool allows_floats = true;
  bool shifts_with_y = false;  ///< the rule in eta, so that its errors average out in a window
};

/// Sums some of the cells at one block of momenta. It picks floats or doubles, skips what is too faint to
/// count, and integrates columns over eta.
class PARTICLIZE_SIMD_TAG CellSweep {
 public:
  /// The sources are sorted by flow rapidity. It takes every `stride`th, from `first` on.
  CellSweep(const Weighing& weighing, const std::vector<SpeciesInCell>& sources, std::size_t first,
            std::size_t stride, const Sweep& sweep)
      : weighing_(weighing), sweep_(sweep), floats_(weighing), doubles_(weighing) {
    for (std::size_t i = first; i < sources.size(); i += stride) sources_.push_back(&sources[i]);
    sweep_.floor /= static_cast<double>(stride * weighing.options().team->size());
  }

  WeightedSums operator()(const Momenta& momenta) {
    const bool may_round = sweep_.allows_floats && weighing_.weigher.add_floats &&
                           weighing_.tolerance >= least_tolerance_of_floats;
    WeightedSums sums = sum(momenta, may_round);
    if (!may_round) return sums;
    Momenta again{momenta.rapidity};  // where terms cancel, or are near the end of the floats
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < momenta.points.size(); ++i) {
      const double scale = max(std::abs(sums[i][WeightedSums::value]), sweep_.floor);
      if (sums[i][WeightedSums::rounding] <= weighing_.tolerance / 2 * scale && scale >= least_float_)
        continue;
      again.points.push_back(momenta.points[i]);
      places.push_back(i);
    }
    if (places.empty()) return sums;
    const WeightedSums exact = sum(again, /*may_round=*/false);
    for (std::size_t j = 0; j < places.size(); ++j) std::copy_n(exact[j], exact.width(), sums[places[j]]);
    return sums;
  }

 private:
  static constexpr double least_tolerance_of_floats = 1e-4;
  static constexpr int sites_in_a_flush = 128;       // few enough for a sum in floats
  static constexpr double least_cosh_to_skip = 1.3;  // of y - y_flow; a nearer cell is not worth the test
  /// Of the tolerance, for all skipped cells together. Their weight may be a hundred times the typical one.
  static constexpr double part_of_the_skipped = 0.01;

  WeightedSums sum(const Momenta& momenta, bool may_round) {
    const auto [least, largest] =
        std::minmax_element(momenta.points.begin(), momenta.points.end(),
                            [](auto& a, auto& b) { return a.x * a.x + a.y * a.y < b.x * b.x + b.y * b.y; });
    const RingRange rings{weighing_.hadron.mass, std::hypot(least->x, least->y),
                          std::hypot(largest->x, largest->y)};
    WeightedSums sums(momenta.points.size(), weighing_.weigher);
    if (may_round) floats_.start(momenta);
    doubles_.start(momenta);
    double budget = budget_beside(0);  // for all that is skipped
    double skipped = 0;
    const double bites =
        8 + static_cast<double>(sources_.size()) / 32;  // a site gets this part of what is left
    int sites = 0;
    const double forward = std::exp(momenta.rapidity);
    const auto add = [&](const SpeciesInCell& source, double boost, double share) {
      const double growth =
          (boost == 0 ? forward : std::exp(momenta.rapidity - boost)) / source.boost;  // e^(y - y_flow)
      const double cosh_dy = (growth + 1 / growth) / 2;
      const double bound =
          cosh_dy < least_cosh_to_skip ? infinity : phase_space * share * source.bound(rings, cosh_dy);
      if (bound * bites <= budget - skipped) {
        skipped += bound;
        return;
      }
      if (may_round && suits_floats(source, rings)) {
        exponent_ = max(exponent_, exponent_of(source, rings));
        least_float_ += least_occupation_of_floats * share * phase_space * source.normal *
                        source.envelope.thermal.weight * rings.largest_mt;
        floats_.add(*source.cell, boost, share);
      } else {
        doubles_.add(*source.cell, boost, share);
      }
      if (++sites % sites_in_a_flush == 0) budget = budget_beside(flush(sums, momenta.points.size()));
    };
    least_float_ = may_round ? 1e-30 : least_float_;
    for_nearest_first(momenta.rapidity, [&](const SpeciesInCell& source) {
      weighing_.emission.is_boost_invariant() ? for_each_eta(source, rings, momenta.rapidity, add)
                                              : add(source, 0, 1);
    });
    flush(sums, momenta.points.size());
    return sums;
  }

  /// Returns the least of what the tolerance is relative to at any point.
  double flush(WeightedSums& sums, std::size_t points) {
    floats_.flush(sums, rounding_per_exponent * exponent_);
    doubles_.flush(sums);
    double least = infinity;
    for (std::size_t i = 0; i < points; ++i)
      least = min(least,
                  max(std::abs(sums[i][WeightedSums::value]), cancellation * sums[i][WeightedSums::gross]));
    return least;
  }

  /// Without a `typical`, the faintest cell could have all the weight.
  [[nodiscard]] double budget_beside(double scale) const {
    return weighing_.weigher.typical > 0
               ? part_of_the_skipped * weighing_.tolerance * max(scale, sweep_.floor)
               : 0;
  }

  /// The size of the terms of E'/T.
  static double exponent_of(const SpeciesInCell& source, const RingRange& rings) {
    return source.gamma * rings.largest_mt * source.steepness / source.temperature();
  }

  static bool suits_floats(const SpeciesInCell& source, const RingRange& rings) {
    constexpr double largest_normal = 1e20;  // fm^3
    constexpr double largest_exponent = 120;
    return source.is_built_in && source.normal < largest_normal &&
           exponent_of(source, rings) <= largest_exponent;
  }

  /// The bright cells come first, so that many of the others can be skipped.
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

  /// The trapezoid rule in y - y_flow, outwards. Each cell and level has its own shift, so that errors
  /// average out.
  template <class Add>
  void for_each_eta(const SpeciesInCell& source, const RingRange& rings, double rapidity, const Add& add) {
    // The rule misses a Gaussian by exp(-2 (pi width/step)^2), and exp(-a cosh) by about exp(-2 pi
    // strip/step).
    constexpr double strip = 1.2;
    const double digits = 2 - std::log(weighing_.tolerance);
    const double width = source.width() / std::sqrt(source.gamma * rings.largest_mt);
    const double step = 1 / (std::hypot(std::sqrt(digits / 2) / (pi * width), digits / (2 * pi * strip)) *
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

  /// e^-45. Floats end at e^-69, and the rounding grows with the exponent.
  static constexpr double least_occupation_of_floats = 3e-20;
  static constexpr double rounding_per_exponent = 2.5e-7;  // four roundings of a float

  const Weighing& weighing_;
  Sweep sweep_;
  std::vector<const SpeciesInCell*> sources_;
  BlockSum<float> floats_;
  BlockSum<double> doubles_;
  double exponent_ = 45;    // the largest of any term in floats that counts
  double least_float_ = 0;  // the smallest sum for which floats serve
};

/// The sums over the cells of the whole team at each block, after Weigher::finish.
inline std::vector<WeightedSums> sweep_cells(const Weighing& weighing,
                                             const std::vector<SpeciesInCell>& sources,
                                             const std::vector<Momenta>& blocks, const Sweep& sweep) {
  constexpr std::size_t wanted_tasks = 32;
  constexpr std::size_t fewest_cells = 1000;  // of a task
  const std::size_t parts = std::max<std::size_t>(
      std::min(wanted_tasks / std::max<std::size_t>(blocks.size(), 1), sources.size() / fewest_cells), 1);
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
