#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/cell_group.hpp"
#include "particlize/cooper_frye/detail/lattice/demand.hpp"
#include "particlize/cooper_frye/detail/lattice/series_table.hpp"
#include "particlize/core/grid.hpp"

// The nodes with which a SeriesTable starts, from the envelopes of its cells.
namespace particlize::detail {

// These three are fitted; wrong ones cost time, and no accuracy.
inline constexpr double longest_step_in_y = 1;
inline constexpr double longest_step_in_u = 0.24;
inline constexpr std::size_t first_mass_nodes = 6;
/// No interval shorter than this is halved, in y or in u.
inline constexpr double finest_step = 1e-3;

/// In u = asinh(pT/unit). They fill whole bands.
inline std::vector<double> first_momenta(const SeriesTable& table, const CellGroup& cells,
                                         const Demand& demand) {
  // The end and the step are fitted at the default tolerance. Both are checked, and the error falls about as
  // step^12.
  const double tighter = max(1e-4 / demand.tolerance, 1);
  const double e_folds = (cells.is_regulated ? 2 : cells.is_linear ? 10 : 3) + std::log(tighter);
  const double longest_step = longest_step_in_u / std::pow(tighter, 1.0 / 12);
  const double end =
      table.u_of(cells.last_pt(table.series.flavours[0].at_mass(table.heaviest()), e_folds) + demand.pt);
  const int count = panel_size * std::max(static_cast<int>(std::ceil(end / longest_step / panel_size)),
                                          cells.is_regulated ? 4 : 1);
  const auto peaks_of = [&](const EmittingCell& cell) {
    const double flow = std::hypot(cell.frame.ux, cell.frame.uy);
    const double width = cell.extent.across * std::sqrt(table.heaviest());  // GeV
    const double spread = 3 * width + cell.extent.offset(table.series.flavours[0].at_mass(table.heaviest()));
    const double gamma = std::hypot(1, flow);
    return Peaks{table.u_of(table.lightest() * flow - gamma * spread),
                 table.u_of(table.heaviest() * flow + gamma * spread),
                 gamma * width / std::hypot(table.heaviest() * flow + spread, table.pt_unit)};
  };
  std::vector<double> nodes =
      cells.resolved(linspace(0, end, count), peaks_of, 1, demand.tolerance, finest_step);
  while (nodes.size() % panel_size != 0) {  // the rest of a band halves the longest intervals
    std::size_t longest = 1;
    for (std::size_t i = 2; i < nodes.size(); ++i)
      longest = nodes[i] - nodes[i - 1] > 1.01 * (nodes[longest] - nodes[longest - 1]) ? i : longest;
    nodes.insert(nodes.begin() + static_cast<std::ptrdiff_t>(longest),
                 (nodes[longest - 1] + nodes[longest]) / 2);
  }
  return nodes;
}

/// A step in y which, halved a few times, just resolves the ripple that a hydro code's grid in eta leaves.
/// The factor is fitted.
inline double first_row_step(const SeriesTable& table, const CellGroup& cells, const Demand& demand) {
  const double step = 0.6 * cells.usual_width_along / std::sqrt(std::hypot(table.heaviest(), demand.pt));
  return step * std::exp2(std::floor(std::log2(longest_step_in_y / step)));
}

/// Whole row steps, as far as spectra are needed and have not underflowed, and what their peaks need between
/// them.
inline std::vector<double> first_rapidities(const SeriesTable& table, const CellGroup& cells,
                                            const Demand& demand) {
  if (cells.sum.geometry() == Geometry::boost_invariant) return {0};
  const Hadron lightest = table.series.flavours[0].at_mass(table.lightest());
  const auto [lowest, highest] = cells.reach_in_y(lightest);
  constexpr double margin = 0.3;  // for the interpolation
  const double from =
      std::floor(std::clamp(demand.y_from - demand.reach - margin, lowest - 1, highest) / table.row_step);
  const double to =
      std::ceil(std::clamp(demand.y_to + demand.reach + margin, lowest, highest + 1) / table.row_step);
  std::vector<double> rows;
  for (double row = from; row <= max(to, from + 1); ++row) rows.push_back(row * table.row_step);
  const double mt = std::hypot(table.heaviest(), demand.pt);
  const auto peaks_of = [&](const EmittingCell& cell) { return peaks_in_y(cell, lightest, mt); };
  constexpr double local_share = 10;  // a surface is so many times longer than a peak
  return cells.resolved(rows, peaks_of, local_share, demand.tolerance, finest_step);
}

}  // namespace particlize::detail
