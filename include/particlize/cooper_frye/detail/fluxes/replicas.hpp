#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/detail/fluxes/random_sphere.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"

// Integrates the fluxes through a cell by one or more RandomSpheres, and estimates the variance of the
// result. FluxPasses calls it for each cell. A sphere is a small rule in momentum that is turned at random,
// and has the right mean. The *replicas* of a cell are its independent spheres. They come in *pairs*, whose
// differences give the variance. Most cells of a large surface get only one sphere, and the cells that get a
// pair stand for them in the variance. PairAllocation says how many pairs each cell gets.
// A *kind* is a species that stands for all that have its f/g in every cell.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// Averages the spheres of a cell, for each of some kinds.
class Replicas {
 public:
  using Fluxes = RandomSphere::Fluxes;

  /// A safeguard, so that the variance is known well: the least chance that a cell gets a pair.
  static constexpr double least_pairs = 1.0 / 8;

  /// The arguments must outlive the object.
  Replicas(const std::vector<const Hadron*>& kinds, const PolicySteps& steps, const Options& options)
      : kinds_(kinds),
        steps_(steps),
        options_(options),
        e_folds_(spare_e_folds - std::log(options.tolerance)),
        first_(kinds.size()),
        second_(kinds.size()) {}

  /// Integrates a cell with `pairs` pairs, rounded up; a number below 1 is the chance of a second sphere. It
  /// calls add(kind, fluxes) with terms whose sum is the result, and add_deviation(kind, fluxes) with terms
  /// whose squares add up to the result's variance on average. `kind` is a place among the kinds.
  template <class Add, class AddDeviation>
  void integrate(const EmittingCell& cell, double pairs, const Add& add, const AddDeviation& add_deviation) {
    const double chance = std::clamp(pairs, least_pairs, 1.0);
    const bool is_single = hashed_uniform(cell.index, pair_draw) > chance;
    const std::uint64_t count = is_single ? 1 : static_cast<std::uint64_t>(std::ceil(std::max(pairs, 1.0)));
    const double weight = (is_single ? 1 : 0.5) / static_cast<double>(count);
    // A single sphere has twice the variance of a pair, and each pair stands for 1/chance cells.
    const double deviation = weight * std::sqrt((2 - chance) / chance);
    for (std::uint64_t pair = 0; pair < count; ++pair) {
      if (options_.checkpoint) options_.checkpoint();
      steps_.fluxes(cell, kinds_, RandomSphere(cell.index, 2 * pair, e_folds_), options_.outflow_only,
                    first_);
      if (!is_single)
        steps_.fluxes(cell, kinds_, RandomSphere(cell.index, 2 * pair + 1, e_folds_), options_.outflow_only,
                      second_);
      for (std::size_t k = 0; k < kinds_.size(); ++k) {
        add(k, weight * (is_single ? first_[k] : first_[k] + second_[k]));
        if (!is_single) add_deviation(k, deviation * (first_[k] - second_[k]));
      }
    }
  }

 private:
  /// Empirical: the radii reach so many T beyond -T ln(tolerance), for the powers of p in the measure and in
  /// a correction.
  static constexpr double spare_e_folds = 14;
  /// Which of the cell's pseudo-random numbers decides on a second sphere.
  static constexpr std::uint64_t pair_draw = 2;

  const std::vector<const Hadron*>& kinds_;
  const PolicySteps& steps_;
  const Options& options_;
  double e_folds_;
  std::vector<Fluxes> first_, second_;  // the two spheres of a pair, by kind
};

/// Shares the pairs of a sum among its cells, in proportion to the error that each is expected to have.
class PairAllocation {
 public:
  /// Empirical: the pairs of the first pass, which are enough to give the variance well.
  static constexpr double first_pairs = 1000;
  /// Fitted: the error of a cell without kinks, over that of a cell with them. A wrong value costs time.
  static constexpr double without_kinks = 0.3;
  /// Empirical: a repetition gets this many times the pairs that seem enough, so that it is likely the last.
  static constexpr double caution = 1.3;

  explicit PairAllocation(const PreparedSurface& surface) {
    for (const EmittingCell* cell : surface.cells)
      total_ += weights_.emplace_back(
          cell->dsigma.norm() * (has_kinks_in_pt(*cell, surface.options.outflow_only) ? 1 : without_kinks));
  }

  /// The share of `pairs` that goes to the cell with this place among the surface's cells.
  [[nodiscard]] double pairs_of(std::size_t cell, double pairs) const {
    return total_ > 0 ? pairs * weights_[cell] / total_ : 0;
  }

  /// The pairs that are needed, if `pairs` left an error of `excess` times the allowed one. The error falls
  /// as 1/sqrt(pairs), and even the smallest pass has one sphere, or half a pair, in each cell.
  [[nodiscard]] double needed(double pairs, double excess) const {
    return caution * square(excess) * max(pairs, static_cast<double>(weights_.size()) / 2);
  }

 private:
  std::vector<double> weights_;  // by cell, in proportion to its expected error
  double total_ = 0;
};

}  // namespace particlize::detail
