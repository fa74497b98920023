#pragma once

#include <vector>

#include "particlize/core/batch_math.hpp"
#include "particlize/hadrons/hadron.hpp"

// What the feed-down (decays/detail/feed/final_solver.hpp) asks of the lattice, the table of thermal spectra
// from which it reads its parents: for which species, in which range of y and pT, and how accurately.
// allowed_errors.hpp turns a Demand into an allowed error at each point.
// See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// The momenta with y_from <= y <= y_to and pT >= pt_from, which is in GeV.
struct MomentumRegion {
  double y_from, y_to, pt_from;
};

/// The range and the tolerance to which a lattice is to be refined.
struct Demand {
  /// A region in which the allowed errors are divided by `tightening`. It holds the parents of a final result
  /// that has missed its tolerance.
  struct Focus {
    MomentumRegion region;
    double tightening;
  };

  double y_from, y_to;  // the rapidities at which final results are asked for
  double reach;         // how far in y beyond that range the parents' spectra are needed
  double pt;            // GeV; above this pT the tolerance is loosened more and more
  double tolerance;     // the relative error allowed at each point
  std::vector<Focus> foci{};
  /// Multiplies the floors, the least values that the tolerance is relative to where a spectrum is small.
  double floors = 1;

  /// The largest tightening of the foci that overlap a range of rapidities at this pT, or 1 if none does.
  [[nodiscard]] double tightening(double y_low, double y_high, double at_pt) const {
    double largest = 1;
    for (const auto& [region, factor] : foci) {
      if (y_high >= region.y_from && y_low <= region.y_to && at_pt >= region.pt_from)
        largest = max(largest, factor);
    }
    return largest;
  }
};

/// A species, and the weight of its spectrum in the total: the sum over species whose error steers the
/// refinement.
struct WeightedHadron {
  Hadron hadron;
  double weight;
};

}  // namespace particlize::detail
