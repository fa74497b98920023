#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/lattice/demand.hpp"
#include "particlize/cooper_frye/detail/lattice/series_table.hpp"
#include "particlize/cooper_frye/detail/lattice/tuning.hpp"
#include "particlize/core/grid.hpp"

// The pT and the rapidities with which NodePlacement starts a SeriesTable, before any spectrum is known. They
// are even steps, halved wherever the peak of a cell could hide between two nodes, since no later error
// estimate would see such a peak. The peaks come from the cells' envelopes, the deformed thermal
// distributions that bound their f. The nodes in pT are placed in u = asinh(pT/unit), in bands of 16; a row
// is one rapidity. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// The first nodes in u, rising from 0. Their number is a multiple of 16, so that they fill whole bands.
inline std::vector<double> first_momenta(const SeriesTable& table, const CellGroup& cells,
                                         const Demand& demand) {
  namespace tuning = lattice_tuning;
  // The end and the step are fitted at the default tolerance, and scaled for a tighter one. The refinement
  // checks both.
  const double tighter = max(tuning::fitted_tolerance / demand.tolerance, 1);
  const int usual_e_folds = cells.is_regulated ? tuning::e_folds_to_end_regulated
                            : cells.is_linear  ? tuning::e_folds_to_end_linear
                                               : tuning::e_folds_to_end;
  const double e_folds = usual_e_folds + std::log(tighter);
  const double longest_step = tuning::longest_step_in_u / std::pow(tighter, 1.0 / tuning::order_in_u);
  const double end =
      table.u_of(cells.last_pt(table.series.flavours[0].at_mass(table.heaviest()), e_folds) + demand.pt);
  const int count = panel_size * std::max(static_cast<int>(std::ceil(end / longest_step / panel_size)),
                                          cells.is_regulated ? tuning::fewest_regulated_bands : 1);
  // A cell with the transverse flow u_T peaks near pT = m u_T, for each mass m of the table. The width in pT
  // is boosted by gamma, and converted to u at the far end of that range.
  const auto peaks_of = [&](const EmittingCell& cell) {
    const double flow = std::hypot(cell.frame.ux, cell.frame.uy);
    const double width = cell.extent.across * std::sqrt(table.heaviest());  // GeV
    const double spread = tuning::peak_widths_in_pt * width +
                          cell.extent.offset(table.series.flavours[0].at_mass(table.heaviest()));
    const double gamma = std::hypot(1, flow);
    return Peaks{table.u_of(table.lightest() * flow - gamma * spread),
                 table.u_of(table.heaviest() * flow + gamma * spread),
                 gamma * width / std::hypot(table.heaviest() * flow + spread, table.pt_unit)};
  };
  std::vector<double> nodes = cells.resolved(linspace(0, end, count), peaks_of, /*local_share=*/1,
                                             demand.tolerance, tuning::finest_step);
  // The last band is filled up by halving the longest intervals. Of about equal ones the first is taken, so
  // that rounding does not choose.
  constexpr double clearly_longer = 1.01;
  while (nodes.size() % panel_size != 0) {
    std::size_t longest = 1;
    for (std::size_t i = 2; i < nodes.size(); ++i)
      longest =
          nodes[i] - nodes[i - 1] > clearly_longer * (nodes[longest] - nodes[longest - 1]) ? i : longest;
    nodes.insert(nodes.begin() + static_cast<std::ptrdiff_t>(longest),
                 (nodes[longest - 1] + nodes[longest]) / 2);
  }
  return nodes;
}

/// The first step in y. It is a power of two times the step that just resolves the ripple which a hydro
/// code's grid in eta leaves in the spectra, so that halving arrives at exactly that step.
inline double first_row_step(const SeriesTable& table, const CellGroup& cells, const Demand& demand) {
  const double step = lattice_tuning::ripple_step_in_widths * cells.usual_width_along /
                      std::sqrt(std::hypot(table.heaviest(), demand.pt));
  return step * std::exp2(std::floor(std::log2(lattice_tuning::longest_step_in_y / step)));
}

/// The first rapidities: the multiples of the table's row_step, as far as the spectra are needed and have not
/// underflowed, and further rows between them where a peak could hide.
inline std::vector<double> first_rapidities(const SeriesTable& table, const CellGroup& cells,
                                            const Demand& demand) {
  if (cells.sum.geometry() == Geometry::boost_invariant) return {0};
  const Hadron lightest = table.series.flavours[0].at_mass(table.lightest());
  const auto [lowest, highest] = cells.reach_in_y(lightest);
  constexpr double margin = lattice_tuning::margin_in_y;
  const double from =
      std::floor(std::clamp(demand.y_from - demand.reach - margin, lowest - 1, highest) / table.row_step);
  const double to =
      std::ceil(std::clamp(demand.y_to + demand.reach + margin, lowest, highest + 1) / table.row_step);
  std::vector<double> rows;
  for (double row = from; row <= max(to, from + 1); ++row) rows.push_back(row * table.row_step);
  const double mt = std::hypot(table.heaviest(), demand.pt);
  const auto peaks_of = [&](const EmittingCell& cell) { return peaks_in_y(cell, lightest, mt); };
  return cells.resolved(rows, peaks_of, lattice_tuning::surface_length_in_peaks, demand.tolerance,
                        lattice_tuning::finest_step);
}

}  // namespace particlize::detail
