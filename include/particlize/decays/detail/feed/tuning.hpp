#pragma once

#include <cstddef>

// The fitted constants and safeguards of the feed, which is what the decays add to a final result. Those of
// the decay laws, among them the steps of each level of fineness, are at the top of the files and classes in
// ../laws/. The error of every result is estimated and checked. So a wrong value costs time, unless its
// comment says that it guards the accuracy. A number that is called neither fitted, derived, a safeguard nor
// a bound is empirical. Terms: the lattice holds the parents' thermal spectra; a level is the fineness of all
// other steps and rules; a shell is one rapidity of a daughter in its parent's rest frame; an excess is an
// error over the allowed one. See "The error of a final result" in docs/numerics.md.
namespace particlize::detail::feed_tuning {

// The tolerance and its parts (final_solver.hpp).

/// The part of the tolerance for the thermal part of a result, which is computed by itself.
inline constexpr double for_thermal_part = 0.4;
/// Part of what the tolerance means: it is relative to at least this part of the largest value at the other
/// rapidities.
inline constexpr double final_tail = 1e-3;
/// These guard the accuracy. The lattice's error estimates need a margin where no sum over many cells
/// averages them, and where the nodes are few. On random surfaces the true error was up to 2.5 times the
/// estimate. So the errors of fewer than many_cells are multiplied by the margin, and the lattice's tolerance
/// has an upper limit.
inline constexpr double many_cells = 300;
inline constexpr double margin_for_few_cells = 4;
inline constexpr double loosest_lattice_tolerance = 3e-4;
/// Guards the accuracy: what a better lattice has added to a result was not compared at two levels, so this
/// part of it counts as an error of the steps.
inline constexpr double unchecked_part = 0.1;

// The first level (final_solver.hpp).

/// The default tolerance, and any looser one, starts at this level.
inline constexpr int lowest_first_level = 2;
/// The tolerance that level 1 is taken to reach.
inline constexpr double tolerance_of_level_1 = 1e-3;
/// Derived: a level shortens the steps by 0.72, the errors go as step^8, and 0.72^-8 = 14.
inline constexpr double gain_per_level = 14;
/// Guards the accuracy: the points of the rules that are sized by the step are up to about so many steps
/// apart.
inline constexpr double steps_between_points = 3;

// The choice between a better lattice and a further level (final_solver.hpp).

/// The lattice is refined if its excess is above this, and above a multiple of the excess of the steps. That
/// multiple is larger on a boost-invariant surface, where a level costs little.
inline constexpr double least_lattice_excess = 0.95;
inline constexpr double lattice_over_steps = 1.0 / 8;
inline constexpr double lattice_over_steps_boost_invariant = 2;
/// After so many further levels, the change between levels is taken for the lattice's noise, and the second
/// number replaces least_lattice_excess.
inline constexpr int levels_before_noise = 4;
inline constexpr double least_lattice_excess_in_noise = 0.5;
/// After so many tightenings of the lattice, a thermal part with more than a quarter of its share of the
/// error is computed again, with its tolerance divided by the second number.
inline constexpr int attempts_before_thermal = 2;
inline constexpr double thermal_tightening = 3;

// The tightening of the lattice around a result that has missed its tolerance (final_solver.hpp).

/// Safeguard against endless refinement.
inline constexpr int most_attempts = 10;
/// Fitted: the parents of a result are sought within least_reach + asinh(usual_momentum/mT) in y, where mT
/// has the mass least_mt, and from a part of its pT on. Both momenta are in GeV; the first is usual in a
/// decay.
inline constexpr double least_reach = 0.15;
inline constexpr double usual_momentum = 0.5;
inline constexpr double least_mt = 0.3;
inline constexpr double least_part_of_pt = 0.9;
/// Fitted: the allowed errors there are divided by the excess times a factor, which is the smaller one if the
/// last attempt has halved the worst excess.
inline constexpr double tightening_after_gain = 1.5;
inline constexpr double tightening_otherwise = 2.5;
/// Fitted: after so many attempts, one without such a gain makes the regions grow and the lattice's floors
/// fall by these factors.
inline constexpr int attempts_nearby = 2;
inline constexpr double region_growth = 2;
inline constexpr double floors_with_growth = 3;
/// An excess above large_excess lowers all floors of the lattice, by floors_per_excess times the excess. As a
/// safeguard they fall by at most deepest_floors at a time.
inline constexpr double large_excess = 40;
inline constexpr double floors_per_excess = 10;
inline constexpr double deepest_floors = 1e10;

// The range in pT (final_spectra.hpp, window_sums.hpp, final_grid.hpp).

/// The parents of slow daughters have up to about this pT, in GeV.
inline constexpr double pt_of_slow_parents = 1.5;
/// The lattice is asked to be accurate up to at least this multiple of a daughter's pT.
inline constexpr double parent_pt_per_daughter_pt = 1.1;
/// Guards the accuracy: a window ends so many e-folds beyond its tolerance, for the powers of pT in the
/// measure and in a correction.
inline constexpr double spare_e_folds = 10;
/// Guards the accuracy: the parents are read up to this multiple of the lattice's last pT, so that the error
/// of ending the lattice counts.
inline constexpr double beyond_last_pt = 1.3;

/// Boost-invariant surfaces share the kernels of their windows (KernelStore). So that most have the same
/// ones, the ranges in pT of the parents and of a window are rounded up. The least ones, in GeV, suffice for
/// a central event at the LHC.
inline constexpr double least_shared_parents = 16;
inline constexpr double least_shared_window = 32;
constexpr double shared_range(double pt, double least) {
  while (least < pt) least *= 2;
  return least;
}

// The sizes of the quadrature rules (shell_kernel.hpp, window_sums.hpp).

/// Fitted: the points in each step of the lattices, for a kernel's integrals over Y and z and for a window.
/// The rules' errors are then below that of the interpolation; the comparison of two levels sees both.
inline constexpr double points_per_step_in_y = 0.4;
inline constexpr double points_per_step_in_z = 0.33;
inline constexpr double points_per_step_in_window = 0.55;
/// The points that a kernel's rules have beyond those; the rule in z also gets the second number over
/// sqrt(step).
inline constexpr int spare_kernel_points = 3;
inline constexpr double spare_points_in_z = 0.5;
/// The most rapidity of a shell that counts for the shrinking of its circles.
inline constexpr double most_shrinking_rapidity = 2;
/// Guards the accuracy: a window's rule gets so many further points for each e-fold by which the step has
/// shrunk. So a short rule also grows with the level, and its error shows in the change.
inline constexpr double points_per_e_fold = 1.6;
/// A window's rule that needs more points for its length is split.
inline constexpr double most_points_in_rule = 48;
/// The least pT, in GeV, at which the spectrum of photons has a feature.
inline constexpr double softest_feature = 0.02;

// Bounds on memory and time, in numbers of doubles (final_grid.hpp).

/// The shells that are summed at once: 130 MB.
inline constexpr double most_numbers_in_sums = 1.6e7;
/// The parents that are read at once: 40 MB, and at most so many parents.
inline constexpr std::size_t most_numbers_in_parents = 5000000;
inline constexpr std::size_t most_parents_at_once = 32;
/// All shells together, which then take some minutes. More is an error.
inline constexpr double most_numbers_in_all = 1e10;

}  // namespace particlize::detail::feed_tuning
