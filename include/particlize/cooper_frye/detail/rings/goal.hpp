#pragma once

#include <cmath>

#include "particlize/core/batch.hpp"

namespace particlize::detail {

/// Random errors count with this many standard deviations.
inline constexpr double standard_deviations = 4;

/// With fewer cells the variance is not known well enough; and without kinks there is little to gain.
inline constexpr double fewest_kinked_to_average = 100;
inline constexpr double fewest_smooth_to_average = 2000;

/// What one cell of a sum must achieve. With its own gross g and the typical one t, its error may be
///
///     accuracy (g + t),   or, if it is random,   scatter sqrt(g t).
///
/// Over N cells of the whole gross G = N t, the first adds up to 2 accuracy G, and the second to a standard
/// deviation of scatter G/sqrt(N).
struct Goal {
  Goal(double wanted, double cells_in_sum, bool of_a_sample = false)
      : accuracy(wanted),
        log_accuracy(std::log(wanted)),
        cells(cells_in_sum),
        is_sample(of_a_sample),
        log_negligible(log_accuracy + (averages(false) && !is_sample ? negligible_among_many : -1)),
        scatter(deviation_per_accuracy * accuracy * std::sqrt(cells)),
        log_scatter(std::log(scatter)),
        least_chance(is_sample ? 1 : min(max(least_replica_chance, fewest_replicas / cells), 1)) {}

  [[nodiscard]] bool averages(bool has_kinks) const {
    return cells >= (has_kinks ? fewest_kinked_to_average : fewest_smooth_to_average);
  }

  /// So that four deviations are about the accuracy.
  static constexpr double deviation_per_accuracy = 0.3;

  /// In e-folds above the accuracy. Of many cells, only one in fifty lies within an e-fold of that limit. It
  /// is fitted.
  static constexpr double negligible_among_many = 2;

  // Safeguards, so that the variance is known well.
  static constexpr double least_replica_chance = 1.0 / 16;
  static constexpr double fewest_replicas = 400;

  double accuracy, log_accuracy;
  double cells;
  bool is_sample;         // whose sum only plans that of all cells
  double log_negligible;  // of a bound over the typical gross; the cell is skipped, and its bound is error
  double scatter, log_scatter;
  double least_chance;  // that a cell is integrated twice, for the variance
};

}  // namespace particlize::detail
