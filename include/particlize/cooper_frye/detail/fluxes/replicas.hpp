#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/cells/resolution.hpp"
#include "particlize/cooper_frye/detail/fluxes/random_sphere.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"

namespace particlize::detail {

/// Integrates the fluxes of cells by RandomSpheres, and tells their errors. A cell gets pairs of them, whose
/// differences give the variance. Most cells of a large surface get only one sphere.
class Replicas {
 public:
  using Fluxes = RandomSphere::Fluxes;

  /// A safeguard, so that the variance is known well.
  static constexpr double least_pairs = 1.0 / 8;

  /// The arguments must outlive it.
  Replicas(const std::vector<const Hadron*>& kinds, const PolicySteps& steps, const Options& options)
      : kinds_(kinds),
        steps_(steps),
        options_(options),
        e_folds_(spare_e_folds - std::log(options.tolerance)),
        first_(kinds.size()),
        second_(kinds.size()) {}

  /// `pairs` below 1 is the chance of a second sphere. It calls add(kind, fluxes) with terms whose sum is the
  /// result, and add_deviation(kind, fluxes) with terms whose squares add up to its variance on average.
  template <class Add, class AddDeviation>
  void integrate(const EmittingCell& cell, double pairs, const Add& add, const AddDeviation& add_deviation) {
    const double chance = std::clamp(pairs, least_pairs, 1.0);
    const bool is_single = hashed_uniform(cell.index, luck) > chance;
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
  static constexpr double spare_e_folds = 14;  // for the powers of p in the measure and in a correction
  static constexpr std::uint64_t luck = 2;     // which of the cell's pseudo-random numbers

  const std::vector<const Hadron*>& kinds_;
  const PolicySteps& steps_;
  const Options& options_;
  double e_folds_;
  std::vector<Fluxes> first_, second_;
};

/// Shares the pairs of a sum among its cells, in proportion to the error that each is expected to have.
class Efforts {
 public:
  /// So many pairs give the variance well.
  static constexpr double first_pairs = 1000;

  explicit Efforts(const PreparedSurface& surface) {
    constexpr double without_kinks = 0.3;  // fitted: the error of such a cell is so much smaller
    for (const EmittingCell* cell : surface.cells)
      total_ += efforts_.emplace_back(
          cell->dsigma.norm() * (has_kinks_in_pt(*cell, surface.options.outflow_only) ? 1 : without_kinks));
  }

  [[nodiscard]] double pairs_of(std::size_t cell, double pairs) const {
    return total_ > 0 ? pairs * efforts_[cell] / total_ : 0;
  }

  /// The pairs that are needed, if these left an error of `excess` times the allowed one.
  [[nodiscard]] double needed(double pairs, double excess) const {
    constexpr double caution = 1.3;
    return caution * square(excess) * max(pairs, static_cast<double>(efforts_.size()) / 2);
  }

 private:
  std::vector<double> efforts_;
  double total_ = 0;
};

}  // namespace particlize::detail
