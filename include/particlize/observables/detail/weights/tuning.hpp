#pragma once

#include <cstddef>

// The fitted constants and the safeguards of the weighted integrals, for the other headers of this folder.
// A *rule* is a quadrature, and its *level* counts its refinements from 0. The change from one level to the
// next is the error estimate, so a constant that only picks the first rule costs time if it is wrong.
// A *column* is a boost-invariant cell, and a *site* is a (3+1)d cell or one point in eta of a column.
// `typical` is the size of its components that a weight may declare (observables/weight.hpp).
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail::weight_tuning {

// Ranges of momenta (weighing.hpp).

/// Safeguards: a cell's bound on f is cut off so many e-folds beyond ln(1/tolerance), to allow for the powers
/// of p in the flux, in a correction and in the weight. Empirical; too few would lose a tail unnoticed.
inline constexpr int extra_e_folds_with_typical = 14;
inline constexpr int extra_e_folds_without_typical = 25;
/// A safeguard: it stands in for the Envelope::growth of a policy that knows no bound.
inline constexpr double unknown_growth = 1e12;
/// The largest ratio of two mT in one block of momenta. Empirical: a wider block needs more points in eta and
/// skips fewer cells, and a narrower one leaves SIMD lanes idle.
inline constexpr double widest_block_of_columns = 2.5;
inline constexpr double widest_block_of_cells = 10;

// Skipping faint sites (cell_sweep.hpp).

/// The part of the tolerance that the bounds of all skipped sites may add up to. Derived: their weight may be
/// a hundred times the typical one.
inline constexpr double part_of_the_skipped = 0.01;
/// One site may use 1/n of what is left of that, where n = fewest_budget_shares +
/// cells/cells_per_budget_share. Empirical; they change only the time.
inline constexpr int fewest_budget_shares = 8;
inline constexpr int cells_per_budget_share = 32;
/// A site with a smaller cosh(y - y_flow) is not worth the test. Empirical; it changes only the time.
inline constexpr double least_cosh_to_skip = 1.3;

// Safeguards against the rounding, underflow and overflow of floats (cell_sweep.hpp).

inline constexpr double least_tolerance_of_floats = 1e-4;
inline constexpr int sites_in_a_flush = 128;               // few enough to be added up in floats
inline constexpr double largest_normal_of_floats = 1e20;   // the size of dsigma, in fm^3
inline constexpr double largest_exponent_of_floats = 120;  // the size of the terms of E'/T
inline constexpr double least_sum_of_floats = 1e-30;       // 1/GeV^2
/// A sum in floats must exceed what its sites would give with this occupation, e^-45. Floats end at e^-69,
/// and the rounding grows with the exponent.
inline constexpr double least_occupation_of_floats = 3e-20;
inline constexpr double least_exponent_of_rounding = 45;  // the exponent of that occupation
/// The relative error of f for each unit of its exponent. Derived: four roundings of a float.
inline constexpr double rounding_per_exponent = 2.5e-7;

// Threads (cell_sweep.hpp). Empirical: the cells are split until there are about `wanted_tasks` tasks.

inline constexpr std::size_t wanted_tasks = 32;
inline constexpr std::size_t fewest_cells_of_a_task = 1000;

// Refinement, and the rule in eta (refinement.hpp, cell_sweep.hpp, ring_averages.hpp).

/// The factor by which a level adds points along an axis. Empirical: a larger one costs time, and with a
/// smaller one the change between levels is a poorer measure of the error.
inline constexpr double growth_per_level = 1.4;
/// The half-width in eta of the strip in which the integrand counts as analytic. Empirical, below the pi/2 at
/// which exp(-a cosh eta) stops falling.
inline constexpr double analytic_strip = 1.2;
/// The first rule in eta aims so many e-folds below the tolerance. Empirical.
inline constexpr int extra_e_folds_in_eta = 2;
/// Safeguards against endless refinement at points. Beyond the first number of levels, the integral is
/// refused if Refinement::density times the number of columns exceeds the second. A step of the integrand in
/// one cell needs about 1/tolerance points, and among many cells its errors average out.
inline constexpr int eta_levels_at_any_cost = 12;
inline constexpr double most_density_times_cells = 3e5;

// Interpolation in phi and pT (point_averages.hpp, azimuth_fit.hpp, pt_fit.hpp).

/// The harmonics in phi that are allowed for the weight itself (empirical), and the nodes in pT for each
/// digit of the tolerance (fitted). A wrong value costs a second pass, and no accuracy.
inline constexpr double harmonics_of_the_weight = 5;
inline constexpr double pt_nodes_per_digit = 1.5;
/// A fit is tried if it needs at most this share of the wanted points. Empirical; they change only the time.
inline constexpr double most_of_the_wanted_phi = 0.7;
inline constexpr double most_of_the_wanted_pt = 0.6;
/// A safeguard: a fit's largest deviation at its check points counts so many times, since they need not lie
/// where the error is largest.
inline constexpr double safety_of_checks = 3;

// The grid of a window (window_grid.hpp).

/// Caps the width of a peak in y and asinh(pT/m) at 1/2, which is that of a light hadron: 1/(1/2)^2 is added
/// to 1/width^2. pt_fit.hpp uses it too.
inline constexpr int light_peak_curvature = 4;
/// A Gauss rule of level 0 has fewest_nodes + nodes_per_spacing times the peak widths in its range. Fitted; a
/// wrong value costs a further level.
inline constexpr int fewest_nodes = 2;
inline constexpr double nodes_per_spacing = 0.7;
/// Level 1 mostly only confirms level 0, so it grows by less than growth_per_level. Empirical.
inline constexpr double first_growth = 1.2;
/// The longest range of y that one Gauss rule covers. Empirical.
inline constexpr double longest_panel = 2;
/// The range of y over which a weight is taken to vary, on a boost-invariant surface. Empirical.
inline constexpr double y_scale_of_weight = 0.6;

// Squeezed cells, and the cost of a window (squeezed_cells.hpp, window_averages.hpp). Work is counted in
// momenta times sites, each some 3 ns.

/// The quasi-random points of a cell at level 0, and their mean |p'| over the thermal scale of momenta.
/// Empirical; a poor value costs further levels.
inline constexpr int first_quasi_random_points = 64;
inline constexpr double stretch_of_radii = 1.2;
/// The work of one quasi-random point, which fills no block, and the sites of a column at level 0. Empirical
/// estimates, which decide which rule is cheaper and when most_work is reached.
inline constexpr double cost_of_a_lone_point = 150;
inline constexpr double first_nodes_in_eta = 25;
/// A safeguard: the work of one level is limited, so that a hopeless integral ends in minutes. The first
/// levels are exempt; a smooth integrand needs no more than those.
inline constexpr double most_work = 2e10;
inline constexpr int levels_at_any_cost = 6;
/// A bound on memory: the momenta of one grid.
inline constexpr double most_points = 4e6;

}  // namespace particlize::detail::weight_tuning
