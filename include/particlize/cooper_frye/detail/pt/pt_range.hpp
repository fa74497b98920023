#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/pt/cell_sum.hpp"
#include "particlize/cooper_frye/detail/pt/resolution.hpp"

// Where an integral over rho = asinh(pT/m) ends, and where it is cut at first.
namespace particlize::detail {

/// The pT in GeV from which on a cell's envelope, and equilibrium, have fallen by this many e-folds.
inline double last_pt(const EmittingCell& cell, const Hadron& hadron, double e_folds) {
  const double m = hadron.mass;
  const double T = max(cell.extent.temperature, cell.temperature);
  const double fermi_energy = max(0.0, T * (cell.alpha.of(hadron) + cell.extent.excess_alpha) - m);
  const double kinetic = fermi_energy + T * e_folds;
  const double p =
      max(cell.extent.stretch, 1.0) * std::sqrt(kinetic * (kinetic + 2 * m)) + cell.extent.offset(hadron);
  const double ut2 = square(cell.frame.ux) + square(cell.frame.uy);
  return p * std::sqrt(1 + ut2) + std::sqrt(ut2 * (p * p + m * m));  // boosted along the flow
}

/// A narrow cell emits hadrons that move with the fluid, give or take its offset. The cuts are a few widths
/// apart within the offset, and further and further beyond it.
inline void cut_around_peak(const EmittingCell& cell, const Hadron& hadron, double end,
                            std::vector<double>& cuts) {
  constexpr double most_cuts_in_offset = 50;
  const double peak = std::asinh(std::hypot(cell.frame.ux, cell.frame.uy));
  const double step = 4 * cell.extent.width / std::sqrt(hadron.mass);
  const double offset = cell.extent.offset(hadron) / hadron.mass;
  for (double distance = step; distance < 1;) {
    for (const double cut : {peak - distance, peak + distance}) {
      if (cut > 0 && cut < end) cuts.push_back(cut);
    }
    distance += distance < offset ? max(step, offset / most_cuts_in_offset) : 3 * distance;
  }
}

/// Far forward in pseudorapidity, the hadrons of a cell at rest all lie near rho = 1/sinh(eta). This adds
/// cuts until the first node, at a hundredth of its interval, is below that.
inline std::vector<double> with_soft_cuts(std::vector<double> cuts, const Track& track, Geometry geometry) {
  constexpr double first_node = 0.011;
  constexpr double step = 8;
  if (!track.is_pseudorapidity || geometry == Geometry::boost_invariant) return cuts;
  while (first_node * cuts[1] * std::abs(std::sinh(track.rapidity)) > 1)
    cuts.insert(cuts.begin() + 1, cuts[1] / step);
  return cuts;
}

/// From rho = 0 to where the sum is probably negligible, sorted. The solver checks that it is, and can rely
/// on every cell falling steeply there. The intervals resolve cells down to this Extent::width.
inline std::vector<double> first_cuts(const CellSum& sum, const Hadron& hadron, double width,
                                      double tolerance) {
  constexpr double spare_e_folds = 8;   // fitted: for the powers of pT in the measure and in a correction
  constexpr double fewest_e_folds = 8;  // a safeguard
  constexpr double fastest_cells = 20;  // fitted: about so many reach the highest pT
  constexpr double longest_in_panels = 1.6;  // a node within 1.6 widths of a peak still sees a quarter of it
  const double e_folds =
      max(spare_e_folds - std::log(tolerance * max(sum.size() / fastest_cells, 1)), fewest_e_folds);
  double pt = 0;
  for (const EmittingCell* cell : sum.cells()) pt = max(pt, last_pt(*cell, hadron, e_folds));
  const double end = std::asinh(largest_over(*sum.options().team, pt) / hadron.mass);
  constexpr double longest_interval = 3;  // fitted: a pion's Bose peak and its tail need two
  const int count = static_cast<int>(
      std::ceil(end / min(longest_in_panels * longest_panel(hadron.mass, width), longest_interval)));
  std::vector<double> cuts;
  for (int i = 0; i <= count; ++i) cuts.push_back(end * i / count);
  if (sum.size() == 1 && !sum.cells().empty() && sum.cells()[0]->extent.width < width)
    cut_around_peak(*sum.cells()[0], hadron, end, cuts);
  std::sort(cuts.begin(), cuts.end());
  return cuts;
}

}  // namespace particlize::detail
