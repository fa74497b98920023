#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/rings/ring_integrator.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

// The ring rule for a cell that must meet its goal by itself.
namespace particlize::detail {

/// Across a kink the rule converges only as the square of its step, and at a single azimuth the coarse rule
/// may be right by accident. In both cases its error must stand as it is.
template <class Scalar>
Batch<Scalar> extrapolated(const Batch<Scalar>& coarse_error, const Batch<Scalar>& gross, bool stands) {
  constexpr double margin = 1.5;  // a safeguard
  return stands ? margin * coarse_error
                : coarse_error *
                      fast_min(convergence_margin * coarse_error / (gross + RingPass<Scalar>::tiny), 1.0);
}

/// By how much to multiply the points of a direction whose error is `excess` times the whole allowance.
/// The error falls as 1/points^2 across a kink, and exponentially otherwise. The numbers are fitted.
template <class Real>
double refinement(const Real& excess, bool has_kinks) {
  const double worst = 2 * largest_lane(excess);
  if (worst <= 1) return 1;
  return std::clamp(has_kinks ? 1.2 * std::sqrt(worst) : 1.15 + 0.08 * std::log(worst), 1.2, 4.0);
}

/// The plan resolves arcs between kinks relative to the uncut integrand. That is not enough if the cut on the
/// flux leaves only a small part of it.
template <class Scalar>
bool may_hide_a_sliver(const RingPass<Scalar>& pass, const RingEstimate<Scalar>& e) {
  constexpr double least_part = 1e-2;  // a safeguard
  return pass.cell.cuts_flux && !all_at_most(pass.plan.log_bound + std::log(least_part),
                                             fast_log(e.gross + e.typical) + std::log(e.unit));
}

/// Adds the cell's contribution to the lanes from `first_lane` on, refining the plan until the measured error
/// is within the panel's accuracy. Adds nothing if that takes too many points or more digits.
template <class Scalar, class Distribution>
Outcome integrate_rings(RingIntegrator<Scalar>& rings, const Source<Distribution>& s, RingPlan<Scalar>& plan,
                        const Panel& panel, int first_lane, PanelSums& sums) {
  using Real = Batch<Scalar>;
  const bool has_kinks = s.shape.has_kinks;
  const double most_points = has_kinks ? rings.most_points_with_kinks : rings.most_smooth_points;
  // Harmonic n is aliased by the mode count - n, and the rule with half the points must hold highest_mode.
  double wanted = panel.track.azimuth ? 1
                                      : max(2 * plan.highest_mode + 3 + std::max(rings.columns().order, 4),
                                            plan.fewest_azimuths);
  for (double ring_count = s.cell.boost_invariant ? 8 : 1;
       wanted <= rings.most_azimuths && wanted * ring_count <= most_points;) {
    const RingPass<Scalar> pass = rings.prepare(s, plan, panel, wanted);
    const auto [e, outcome] = rings.sum(s.f, pass);
    if (outcome != Outcome::done) return outcome;
    const Real aliasing = rings.project(pass);
    // A policy's own formula may have a small feature that is finer than its envelope. Halving the step does
    // not square that part of the error.
    const bool stands = has_kinks || is_own_formula<Distribution>;
    const Real eta_error = extrapolated(e.halving, e.gross, stands || pass.azimuths.count == 1);
    constexpr double kink_margin = 4;  // a safeguard: the probing modes of two kinks can cancel
    const Real phi_error = extrapolated(has_kinks ? kink_margin * aliasing : aliasing, e.gross, stands);
    const Real allowed = e.allowed(panel.accuracy);
    if (all_at_most(eta_error + phi_error, allowed)) {
      if (may_hide_a_sliver(pass, e)) return Outcome::too_hard;
      rings.add_to(sums, first_lane, pass, e, eta_error + phi_error);
      return Outcome::done;
    }
    const double finer_eta = refinement(eta_error / allowed, has_kinks);
    const double finer_phi = refinement(phi_error / allowed, has_kinks);
    if (!(finer_eta * finer_phi > 1)) return Outcome::imprecise;  // an error is not finite
    plan.step = plan.step * (1 / finer_eta);
    ring_count = e.rings * finer_eta;
    wanted = std::max<double>(wanted, pass.azimuths.count) * finer_phi;
  }
  return Outcome::too_hard;
}

}  // namespace particlize::detail
