#pragma once

// The fitted constants and the safeguards of the ring rule: the trapezoid rule in phi and eta with which one
// cell's part of a spectrum is integrated. Those of the averaging over cells are at the top of goal.hpp.
// The rule measures its own error, so a constant that is called *fitted* affects only the time: a rule that
// is too coarse is repeated, and one that is too fine wastes points. To refit a constant, minimize the time
// of the spectra in benchmarks/run.sh. A *safeguard* does affect the accuracy.
//   envelope   the deformed thermal distribution that bounds f; z = E'/T is its exponent at the peak
//   ring       all azimuths at one eta; a column is a boost-invariant cell, which has many rings
//   gross      the sum of the moduli of the terms of a sum
//   L e-folds  a relative error of e^-L
// See "The ring rule" in docs/numerics.md. See "Shifted rules" in docs/numerics.md.
namespace particlize::detail::ring_tuning {

// ---- The size of the first rule (ring_plan.hpp).

/// Fitted. L e-folds in phi need the Fourier modes up to k^2 = kappa L (2 + far_modes L/z), where the
/// integrand is exp(kappa cos phi) near its peak. An exponent that is exactly a square root would give 1.
inline constexpr double far_modes = 0.5;
/// Fitted: the weight in kappa of the envelope's anisotropy in the transverse plane.
inline constexpr double ellipticity_weight = 0.25;
/// Fitted: the weights of the two terms that set the width in eta where E'^2 is flat or falls at eta = y.
inline constexpr double width_from_flow = 0.5;
inline constexpr double width_from_pz = 0.25;
/// Fitted: further e-folds in eta for a polynomial correction, which raises the integrand off the real axis.
inline constexpr double e_folds_of_a_polynomial = 2;
/// Fitted: 1/d^2, where the integrand in eta is analytic in a strip of the half-width d. At rest d is nearly
/// pi/2, and the flow brings the branch points of E' closer.
inline constexpr double strip_at_rest = 0.45;
inline constexpr double strip_at_light_speed = 0.75;
/// Empirical: it is added to (pi/step)^2, and so keeps the step in eta below pi/2.
inline constexpr double least_k_squared = 4;
/// Empirical: a rule in phi is sized for at least so many harmonics, even if fewer are asked for.
inline constexpr int least_order = 4;
/// A safeguard: a rule for fewer e-folds is too coarse to measure its own error.
inline constexpr double fewest_e_folds = 1.5;
/// A safeguard: a column whose envelope is this much longer than wide may have a ridge between two rings.
inline constexpr double largest_aspect_ratio = 4;

// ---- Arcs that could hide between two kinks (ring_plan.hpp, ring_rule.hpp). These are safeguards, which the
// tests on harsh cells under cuts hold.

/// An arc of the width w holds at most curvature w^3 of a ring. The curvature has one part from p.dsigma, and
/// one in proportion to the growth of the correction to f.
inline constexpr double curvature_of_the_flux = 0.25;
inline constexpr double curvature_per_growth = 0.3;
/// The factor on the step in eta of a cell with kinks.
inline constexpr double step_with_kinks = 0.4;
/// A cell of which the cut on p.dsigma leaves less than this part of the envelope goes to the adaptive rule.
inline constexpr double least_uncut_part = 1e-2;

// ---- The error estimate and the refinement (ring_rule.hpp, ring_sums.hpp).

/// A safeguard. The relative error of a trapezoid rule on an analytic integrand is about the square of that
/// of the rule with half its points. The estimate is this many times the square.
inline constexpr double convergence_margin = 4;
/// A safeguard: the factor on the error of the rule with half the points, where that error is not squared.
inline constexpr double unsquared_margin = 1.5;
/// A safeguard: the factor on the probing modes of a ring with kinks, since those of two kinks can cancel.
inline constexpr double kink_margin = 4;
/// Empirical: the part of the allowed error that the rings beyond the last one may hold.
inline constexpr double tail_fraction = 0.3;
/// Fitted. A direction whose error is x times too large gets kinked_refinement sqrt(x) times the points if
/// there are kinks, and otherwise smooth_refinement + refinement_per_e_fold ln x times, within two limits.
inline constexpr double kinked_refinement = 1.2;
inline constexpr double smooth_refinement = 1.15;
inline constexpr double refinement_per_e_fold = 0.08;
inline constexpr double least_refinement = 1.2;
inline constexpr double most_refinement = 4.0;
/// Fitted: beyond so many azimuths, or azimuths times rings, the adaptive rule is cheaper.
inline constexpr int most_azimuths = 8192;
inline constexpr int most_smooth_points = 50000;
inline constexpr int most_points_with_kinks = 2000000;

// ---- The size of a shifted rule (ring_plan.hpp).

/// A safeguard: a rule for fewer e-folds would hardly see the peak.
inline constexpr double resolving_e_folds = 3;
/// Fitted: the relative error that a usual kink leaves on a rule for resolving_e_folds.
inline constexpr double kink_error = 2e-3;
/// Fitted: the factor on the azimuths that kinks need. It is lower in a column, whose sum over eta blurs
/// them.
inline constexpr double kink_azimuths_of_a_column = 0.7;
inline constexpr double kink_azimuths_of_a_ring = 2;
/// Empirical: with kinks there are at least this many azimuths for each mode that resolves the envelope.
inline constexpr double least_kink_azimuths = 1.5;
/// Fitted: further e-folds in phi for the single ring of a (3+1)d cell, whose error no sum over eta blurs.
inline constexpr double e_folds_for_one_ring = 2.5;
/// Fitted: the most e-folds that are added in eta for the pole of the Bose distribution.
inline constexpr int most_e_folds_for_bosons = 2;

// ---- Safeguards against a few cells that dominate a sum of shifted rules (shifted_rule.hpp).

/// A cell with more than this part of the gross of all cells is not averaged.
inline constexpr double largest_averaged_part = 1.0 / 16;
/// The error indicator of one cell may be this many times the error that the whole sum may have.
inline constexpr double largest_indicator = 1;
/// A cell with at least this part of the gross of all cells is always integrated twice.
inline constexpr double part_always_repeated = 1.0 / 200;

// ---- The choice between floats and doubles (ring_plan.hpp, ring_integrator.hpp).

/// Derived: 2^-25, the mean relative error of one operation in floats.
inline constexpr double float_rounding = 3e-8;
/// Derived: floats have underflowed at this exponent, so a larger one adds no further rounding.
inline constexpr double largest_exponent = 100;
/// A safeguard against overflow: the limit on the logarithms of the weight and of the fugacity. It is a third
/// of the range of floats.
inline constexpr double largest_log_factor = 30;
/// Fitted: by so many e-folds a cell's gross is likely to lie below its bound, where that bound is loose.
inline constexpr double likely_e_folds_below_bound = 3;
/// Empirical: with the cut on p.dsigma, floats serve while the allowed error lies at most float_depth and so
/// many more e-folds below the envelope's height.
inline constexpr double spare_e_folds = 10;

}  // namespace particlize::detail::ring_tuning
