#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/observables/detail/weights/cell_sweep.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// Computes the weighted integrals Sum p.dsigma f W of one species at given momenta, for PointAverages. In
// (3+1)d that is one sum over the cells. A *column*, a boost-invariant cell, is also integrated over eta, by
// a rule whose *level* of refinement rises until each point meets the tolerance.
// A *ring* is momenta of one pT and rapidity. A *block* is the momenta of one rapidity and similar pT that
// are summed together. A *source* is the species in one cell.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// Momenta of one pT and rapidity.
struct RingOfPoints {
  double y, pt;                                   // pT in GeV
  const std::vector<Momenta::Point>* directions;  // (cos phi, sin phi) of each point
};

/// The weighted integrals of one species at the points of some rings, which rise in pT at each rapidity.
class RingAverages {
 public:
  /// Packs the points into blocks. At each rapidity the rings must rise in pT.
  RingAverages(const Weighing& weighing, const std::vector<SpeciesInCell>& sources,
               const std::vector<RingOfPoints>& rings)
      : weighing_(weighing), sources_(sources) {
    double first_pt = 0;  // of the block
    std::size_t points = 0;
    for (const RingOfPoints& ring : rings) {
      for (const auto [x, y] : *ring.directions) {
        if (blocks_.empty() || ring.y != blocks_.back().rapidity ||
            !weighing.may_share_block(first_pt, ring.pt) ||
            blocks_.back().points.size() == MomentumBlock<double>::capacity) {
          blocks_.push_back({ring.y});
          firsts_.push_back(points);
          first_pt = ring.pt;
        }
        blocks_.back().points.push_back({ring.pt * x, ring.pt * y});
        ++points;
      }
    }
    results_.resize(points);
  }

  /// The results of all points, ring by ring.
  std::vector<Average> solve() && {
    if (weighing_.emission.is_boost_invariant()) {
      refine_columns();
    } else {
      sweep(0, [&](std::size_t place, Average average) { results_[place] = std::move(average); });
    }
    return std::move(results_);
  }

 private:
  /// Sums the cells at all of blocks_, and calls take(index in the results, average) for each point.
  template <class Take>
  void sweep(int level, const Take& take) const {
    const std::vector<WeightedSums> sums = sweep_cells(weighing_, sources_, blocks_, {level});
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      for (std::size_t i = 0; i < blocks_[b].points.size(); ++i) {
        AverageOfPoints point(weighing_.weigher, 0);
        point.add(sums[b][i], 1);
        take(firsts_[b] + i, std::move(point).result());
      }
    }
  }

  /// Raises the level of the rule in eta, and drops each block as soon as all its points meet the tolerance.
  /// Throws ConvergenceError if that takes too many points.
  void refine_columns() {
    std::vector<Refinement> rules(results_.size(), Refinement(weighing_.is_smooth(sources_)));
    const double cells = weighing_.emission.size();
    for (int level = 0; !blocks_.empty(); ++level) {
      if (level > weight_tuning::eta_levels_at_any_cost &&
          Refinement::density(level) * cells > weight_tuning::most_density_times_cells)
        refuse_to_refine(weighing_);
      sweep(level, [&](std::size_t place, Average average) { rules[place].add(std::move(average)); });
      std::size_t unconverged = 0;
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        double worst = 0;
        for (std::size_t place = firsts_[b]; place < firsts_[b] + blocks_[b].points.size(); ++place) {
          results_[place] = rules[place].finest();
          results_[place].error = max(results_[place].error, rules[place].error(results_[place]));
          worst = max(worst, results_[place].relative_error());
        }
        if (worst <= weighing_.tolerance) continue;
        std::swap(blocks_[unconverged], blocks_[b]);
        firsts_[unconverged++] = firsts_[b];
      }
      blocks_.resize(unconverged, {0});
    }
  }

  const Weighing& weighing_;
  const std::vector<SpeciesInCell>& sources_;
  std::vector<Momenta> blocks_;      // those that have not converged
  std::vector<std::size_t> firsts_;  // where their points start in the results
  std::vector<Average> results_;
};

}  // namespace particlize::detail
