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
  /// The parents of a result that has missed its tolerance, and what their allowed errors are divided by.
  struct Focus {
    MomentumRegion region;
    double tightening;
  };

  double y_from, y_to;  // the rapidities that are asked for
  double reach;         // how far beyond them spectra are needed
  double pt;            // GeV; above it a spectrum counts for less and less
  double tolerance;     // at each point
  std::vector<Focus> foci{};
  double floors = 1;  // the factor on all floors of the tolerance

  /// The largest of the foci that reach between two rapidities at this pT.
  [[nodiscard]] double tightening(double y_low, double y_high, double at_pt) const {
    double largest = 1;
    for (const auto& [region, factor] : foci) {
      if (y_high >= region.y_from && y_low <= region.y_to && at_pt >= region.pt_from)
        largest = max(largest, factor);
    }
    return largest;
  }
};

/// A species, and the weight of its spectrum in the total.
struct WeightedHadron {
  Hadron hadron;
  double weight;
};

}  // namespace particlize::detail
