#pragma once

#include <cmath>

#include "particlize/core/batch.hpp"

// How large an error one cell may add to a sum over many cells. CellIntegrator makes one Goal for each panel
// (16 momenta), and the ring rule chooses its points by it. In a large sum each cell shifts its rule at
// random, so that the errors of the cells average out and each may be far larger.
//   gross     the integral of the modulus of the integrand; the *typical* gross is that of an average cell
//   accuracy  the relative error that one cell may have
//   replica   a second integration of a cell with another shift; the difference of the two gives the variance
//   kink      a jump in the integrand's slope, from regulating f or from the cut on p.dsigma
// See "The error budget" in docs/numerics.md. See "Shifted rules" in docs/numerics.md.
namespace particlize::detail {

/// A safeguard: random errors count with this many standard deviations.
inline constexpr double standard_deviations = 4;

/// Empirical: the numbers of cells from which on shifted rules serve cells with kinks, and cells without.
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
  /// `wanted` is the accuracy. A sample is a subset of the cells whose sum only serves to plan that of all.
  Goal(double wanted, double cells_in_sum, bool of_a_sample = false)
      : accuracy(wanted),
        log_accuracy(std::log(wanted)),
        cells(cells_in_sum),
        is_sample(of_a_sample),
        log_negligible(log_accuracy +
                       (averages(false) && !is_sample ? negligible_among_many : negligible_among_few)),
        scatter(deviation_per_accuracy * accuracy * std::sqrt(cells)),
        log_scatter(std::log(scatter)),
        least_chance(is_sample ? 1 : min(max(least_replica_chance, fewest_replicas / cells), 1)) {}

  /// Whether the sum has enough cells for shifted rules.
  [[nodiscard]] bool averages(bool has_kinks) const {
    return cells >= (has_kinks ? fewest_kinked_to_average : fewest_smooth_to_average);
  }

  /// Derived: with this ratio, four standard deviations of the sum are about the accuracy times its gross.
  static constexpr double deviation_per_accuracy = 0.3;

  /// A cell is skipped if its bound is below e^x accuracy t, with one of these two x. The first is for a
  /// large sum, and is fitted: only one cell in fifty lies within an e-fold of that limit. The second is
  /// empirical. A wrong value costs time, since the bounds of skipped cells count as error.
  static constexpr double negligible_among_many = 2;
  static constexpr double negligible_among_few = -1;

  // Safeguards, so that the variance is known well: at least this part of the cells, and about this many, get
  // a replica.
  static constexpr double least_replica_chance = 1.0 / 16;
  static constexpr double fewest_replicas = 400;

  double accuracy, log_accuracy;
  double cells;           // N, the number in the whole sum
  bool is_sample;         // the sum only plans that of all cells
  double log_negligible;  // a cell with ln(bound/t) below this is skipped, and its bound counts as error
  double scatter, log_scatter;
  double least_chance;  // the least probability that a cell gets a replica
};

}  // namespace particlize::detail
