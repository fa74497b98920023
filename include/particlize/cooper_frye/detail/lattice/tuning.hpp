#pragma once

#include <cstddef>

// The fitted constants and safeguards with which the lattice of thermal spectra places its nodes and shares
// out its errors. Those of the interpolation are at the top of interpolant.hpp and trend_polynomial.hpp. Most
// of these numbers only steer the work: the estimated errors travel with the spectra to the final results,
// which are checked. So a wrong value costs time, unless its comment says that it guards the accuracy.
// A number that is called neither fitted, derived, a safeguard nor a bound is empirical.
// Terms: u = asinh(pT/unit); a block is one rapidity at 16 pT, and a band all blocks of those pT; the total
// is the weighted sum of the wanted spectra; the accuracy is the relative error that one cell may have. Cells
// are "linear" if their policy has a linear correction, "kinked" if many of their integrands have kinks, and
// "regulated" if those kinks come from regulating that correction. See "The lattice" in docs/numerics.md.
namespace particlize::detail::lattice_tuning {

// The tables of a surface (lattice.hpp).

/// Safeguard against underflow: a hadron with a larger m/T - |mu/T| is taken not to be emitted.
inline constexpr double most_emitted_e_folds = 400;
/// Fitted: a table that gives little gets a looser tolerance, by a ratio of shares to this power, but by no
/// more than the second number.
inline constexpr double loosening_power = 1.5;
inline constexpr double most_loosening = 30;
/// Safeguard: no table has a looser tolerance.
inline constexpr double loosest_tolerance = 0.1;

// Groups of cells, and the cells that matter (cell_group.hpp).

/// Rough cells get their own tables if they are at most this fraction, of at least so many cells.
inline constexpr double most_rough_fraction = 0.3;
inline constexpr double fewest_cells_to_split = 50;
/// These guard the accuracy. Cells matter if together they have the first share of the surface's volume, or
/// if one alone has a share of so many tolerances.
inline constexpr double share_of_many_cells = 0.01;
inline constexpr double tolerances_of_one_cell = 3;
/// These guard the accuracy: how many widths a cell's peak is taken to reach to each side, in y and in pT.
inline constexpr double peak_widths_in_y = 4;
inline constexpr double peak_widths_in_pt = 3;
/// Derived: e^-260 = 1e-113, which is well below least_result.
inline constexpr double e_folds_to_vanish = 260;

// The first nodes (first_nodes.hpp, series_table.hpp, node_placement.hpp).

/// Fitted: the longest first steps, and the first number of masses.
inline constexpr double longest_step_in_y = 1;
inline constexpr double longest_step_in_u = 0.24;
inline constexpr std::size_t first_mass_nodes = 6;
/// Above this tolerance a block starts with one mass fewer.
inline constexpr double loose_tolerance = 1e-3;
/// The default tolerance, at which the first step in u and the end in pT are fitted.
inline constexpr double fitted_tolerance = 1e-4;
/// The error of the interpolation in u falls about as this power of the step.
inline constexpr double order_in_u = 12;
/// Fitted: the e-folds by which all cells have fallen at the pT that the first nodes reach beyond Demand::pt.
inline constexpr int e_folds_to_end = 3;
inline constexpr int e_folds_to_end_linear = 10;
inline constexpr int e_folds_to_end_regulated = 2;
/// Fitted on the tails of broad mesons: the unit of u is at most so many of the lightest mass, since the
/// nodes must resolve the bend of the lightest spectrum at pT = m.
inline constexpr double most_lightest_masses_in_unit = 2;
/// Regulation bends the spectra sharply at some GeV. So the unit of u is this many times larger, which makes
/// the nodes about even in pT, and there are at least so many bands.
inline constexpr double regulated_unit_factor = 8;
inline constexpr int fewest_regulated_bands = 4;
/// Fitted: the step in y that just resolves the ripple of a hydro code's grid, in widths of a cell's peak.
inline constexpr double ripple_step_in_widths = 0.6;
/// The rows reach this much further in y than they are needed, for the interpolation.
inline constexpr double margin_in_y = 0.3;
/// Guards the accuracy: a surface is taken to be so many times longer in y than the peak of one cell.
inline constexpr double surface_length_in_peaks = 10;

// The allowed errors (allowed_errors.hpp).

/// Safeguard against refining what has underflowed, in 1/GeV^2. Final spectra below 1e-100 count as 0.
inline constexpr double least_spectrum = 1e-103;
/// The tolerance is relative to at least this part of the largest value at the asked rapidities.
inline constexpr double tail_floor = 1e-4;
/// Fitted: at a distance d > near_in_y from the asked rapidities, that part is
/// min(exp(far_growth (d - near_in_y)) - 1, highest_far_floor).
inline constexpr double near_in_y = 0.7;
inline constexpr double far_growth = 2.5;
inline constexpr double highest_far_floor = 3;
/// The tolerances that an interpolation may have at its worst point. A result averages over many points, and
/// the kinks of the cut on p.dsigma spoil only few.
inline constexpr double worst_point = 2;
inline constexpr double worst_point_kinked = 10;
inline constexpr double worst_point_regulated = 4;
/// The errors of sums over kinked cells are costly to lower, so a tightening up to this factor spares them.
inline constexpr double tightening_spared_by_kinks = 30;

// The sums over the cells (block_sums.hpp, series_refinement.hpp).

/// The sizes of the two samples, which trade their own cost against the chance of a second pass.
inline constexpr double few_cells = 24;
inline constexpr double pilot_fraction = 1.0 / 32;
/// Fitted: the accuracy is at most this part of the tolerance, and with kinks also at most the last part of
/// the relative error that the sums may have. The errors of cells come to twice their accuracy with kinks,
/// and stay far below it without.
inline constexpr double accuracy_in_tolerances = 0.6;
inline constexpr double accuracy_in_tolerances_kinked = 0.2;
inline constexpr double accuracy_in_allowed_kinked = 0.45;
/// Fitted: the part of the allowed error that goes to the cells that add little.
inline constexpr double for_small_cells = 0.25;
inline constexpr double for_small_cells_kinked = 0.2;
inline constexpr double for_small_cells_regulated = 0.12;
/// Safeguard: a calibration lowers the roughness by no more than this factor, since on coarser grids other
/// errors take over.
inline constexpr double least_roughness_factor = 0.25;
/// Safeguard: a larger roughness comes from a wrong guess of the spectrum's size, and not from the kinks.
inline constexpr double most_roughness = 30;
/// A bound on memory: the panels are evaluated once so many have gathered.
inline constexpr std::size_t panels_at_once = 256;

// The refinement (series_refinement.hpp, node_placement.hpp).

/// Safeguards against endless refinement: the rounds for a table, the tightenings of a block's accuracy, the
/// shortest interval that is halved in y or u, and the pT in GeV, far beyond any that can be asked for, at
/// which a table stops growing.
inline constexpr int most_rounds = 100;
inline constexpr int most_attempts = 4;
inline constexpr double finest_step = 1e-3;
inline constexpr double highest_pt = 5000;
/// A bound on the memory of one table.
inline constexpr double most_bytes = 1e9;
/// The part of the allowed error for the interpolation in the mass, whose errors are alike at neighbouring
/// points and so do not average out.
inline constexpr double for_masses = 0.5;
/// When a block is summed anew, so are its pT with this part of their allowed error; a further one costs
/// little.
inline constexpr double nearly_failed = 0.4;
/// A regulated block with so many masses multiplies their number by the second constant when it needs more.
inline constexpr std::size_t many_regulated_masses = 8;
inline constexpr std::size_t regulated_mass_growth = 4;
/// An interval in y is halved if interpolation magnifies the errors of its ends too far beyond this factor.
inline constexpr double harmless_magnification = 2;
/// A table may end where its total is below this part of the error that is allowed from Demand::pt on.
inline constexpr double negligible_at_end = 0.05;
/// The step in u of a band that extends a table. It is short, since the spectrum is steeper there.
inline constexpr double extension_step = 0.15 * longest_step_in_u;
/// The rows at either end in y are not read if their total is below this part of its allowed error.
inline constexpr double negligible_row = 0.01;

}  // namespace particlize::detail::lattice_tuning
