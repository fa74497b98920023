#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/observables/detail/weights/cell_sweep.hpp"

namespace particlize::detail {

/// Momenta of one pT and rapidity.
struct RingOfPoints {
  double y, pt;
  const std::vector<Momenta::Point>* directions;
};

/// The weighted integrals of one species at the points of some rings, which rise in pT at each rapidity.
class RingAverages {
 public:
  RingAverages(const Weighing& weighing, const std::vector<SpeciesInCell>& sources,
               const std::vector<RingOfPoints>& rings)
      : weighing_(weighing), sources_(sources) {
    double first_pt = 0;  // of the block
    std::size_t points = 0;
    for (const RingOfPoints& ring : rings) {
      for (const auto [x, y] : *ring.directions) {
        if (blocks_.empty() || ring.y != blocks_.back().rapidity ||
            !weighing.go_together(first_pt, ring.pt) ||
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

  /// Ring by ring.
  std::vector<Average> solve() && {
    if (weighing_.emission.is_boost_invariant()) {
      refine_columns();
    } else {
      sweep(0, [&](std::size_t place, Average average) { results_[place] = std::move(average); });
    }
    return std::move(results_);
  }

 private:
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

  void refine_columns() {
    std::vector<Refinement> rules(results_.size(), Refinement(weighing_.is_smooth(sources_)));
    // A step in one cell needs about 1/tolerance points, and among many cells its errors average out.
    constexpr double most_density = 3e5;  // times the cells
    constexpr int fewest_levels = 12;
    const double cells = weighing_.emission.size();
    for (int level = 0; !blocks_.empty(); ++level) {
      if (level > fewest_levels && Refinement::density(level) * cells > most_density)
        refuse_to_refine(weighing_);
      sweep(level, [&](std::size_t place, Average average) { rules[place].add(std::move(average)); });
      std::size_t open = 0;
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        double worst = 0;
        for (std::size_t place = firsts_[b]; place < firsts_[b] + blocks_[b].points.size(); ++place) {
          results_[place] = rules[place].finest();
          results_[place].error = max(results_[place].error, rules[place].error(results_[place]));
          worst = max(worst, results_[place].relative_error());
        }
        if (worst <= weighing_.tolerance) continue;
        std::swap(blocks_[open], blocks_[b]);
        firsts_[open++] = firsts_[b];
      }
      blocks_.resize(open, {0});
    }
  }

  const Weighing& weighing_;
  const std::vector<SpeciesInCell>& sources_;
  std::vector<Momenta> blocks_;      // those that have not converged
  std::vector<std::size_t> firsts_;  // where their points start in the results
  std::vector<Average> results_;
};

}  // namespace particlize::detail
