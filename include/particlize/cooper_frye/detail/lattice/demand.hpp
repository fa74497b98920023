#pragma once

#include <vector>

#include "particlize/core/batch_math.hpp"
#include "particlize/hadrons/hadron.hpp"

// What the feed-down asks of the lattice.
namespace particlize::detail {

/// Rapidities, and pT from some GeV on.
struct MomentumRegion {
  double y_from, y_to, pt_from;
};

/// What is wanted of a lattice.
struct Demand {
  /// What the tolerance of the lattice is divided by, and what its floors are divided by besides.
  struct Tightening {
    double of_tolerance = 1, of_floors = 1;
  };
  /// Where a result has missed its tolerance.
  struct Focus {
    MomentumRegion region;
    Tightening factors;
  };

  double y_from, y_to;                     // the rapidities that are asked for
  double reach;                            // how far beyond them spectra are needed
  double pt;                               // GeV; above it a spectrum counts for less and less
  double tolerance;                        // at each point
  std::vector<std::vector<Focus>> foci{};  // by attempt

  /// The factors of the attempts multiply.
  [[nodiscard]] Tightening tightening(double y_low, double y_high, double at_pt) const {
    Tightening product;
    for (const std::vector<Focus>& attempt : foci) {
      Tightening largest;
      for (const auto& [region, factors] : attempt) {
        if (y_high >= region.y_from && y_low <= region.y_to && at_pt >= region.pt_from)
          largest = {max(largest.of_tolerance, factors.of_tolerance),
                     max(largest.of_floors, factors.of_floors)};
      }
      product = {product.of_tolerance * largest.of_tolerance, product.of_floors * largest.of_floors};
    }
    return product;
  }
};

/// A species, and the weight of its spectrum in the total.
struct WeightedHadron {
  Hadron hadron;
  double weight;
};

}  // namespace particlize::detail
