#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/rings/ring_integrator.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

// The ring rule for a cell that must meet its accuracy by itself: a trapezoid sum of (p.dsigma) f over phi
// and eta, which is refined and repeated until its measured error is small enough. CellIntegrator calls it.
// The error comes from the *coarse* rule, which has every other point. In eta that rule is summed along with
// the full one. In phi its error is the size of the probing modes, which are the Fourier modes near half the
// number of azimuths. On an analytic integrand the full rule has about the square of that relative error.
//   gross     the sum of the moduli of the terms; the *typical* gross is that of an average cell
//   accuracy  a cell's error may be accuracy (gross + typical)
//   kink      a jump in the integrand's slope, from regulating f or from the cut on p.dsigma
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The error of a rule, from that of the rule with half its points: about coarse_error^2/gross. With
/// `is_unsquared` the coarse error counts in full instead. That is needed across a kink, where the rule
/// converges only as the square of its step, and at a single azimuth, where the coarse rule may be right by
/// accident.
template <class Scalar>
Batch<Scalar> fine_rule_error(const Batch<Scalar>& coarse_error, const Batch<Scalar>& gross,
                              bool is_unsquared) {
  return is_unsquared ? ring_tuning::unsquared_margin * coarse_error
                      : coarse_error * fast_min(ring_tuning::convergence_margin * coarse_error /
                                                    (gross + RingPass<Scalar>::tiny),
                                                1.0);
}

/// The factor on the points of one direction, phi or eta, whose error is `excess` times what both together
/// may have. The error falls as 1/points^2 across a kink, and exponentially otherwise.
template <class Real>
double refinement_factor(const Real& excess, bool has_kinks) {
  const double worst = 2 * largest_lane(excess);  // each direction may have half
  if (worst <= 1) return 1;
  const double factor =
      has_kinks ? ring_tuning::kinked_refinement * std::sqrt(worst)
                : ring_tuning::smooth_refinement + ring_tuning::refinement_per_e_fold * std::log(worst);
  return std::clamp(factor, ring_tuning::least_refinement, ring_tuning::most_refinement);
}

/// Whether the cut on p.dsigma leaves so little of the integrand that an arc of outflow between two points
/// could matter. The plan resolves such arcs only relative to the uncut integrand.
template <class Scalar>
bool may_hide_a_sliver(const RingPass<Scalar>& pass, const RingEstimate<Scalar>& e) {
  return pass.cell.cuts_flux && !all_at_most(pass.plan.log_bound + std::log(ring_tuning::least_uncut_part),
                                             fast_log(e.gross + e.typical) + std::log(e.unit));
}

/// Adds the cell's contribution to one register of the panel's lanes, from `first_lane` on. It refines the
/// plan until the measured error is within the panel's accuracy. If that takes too many points (`too_hard`)
/// or more digits than a Scalar has (`imprecise`), it adds nothing.
template <class Scalar, class Distribution>
Outcome integrate_rings(RingIntegrator<Scalar>& rings, const Source<Distribution>& s, RingPlan<Scalar>& plan,
                        const Panel& panel, int first_lane, PanelSums& sums) {
  using Real = Batch<Scalar>;
  const bool has_kinks = s.shape.has_kinks;
  const double most_points =
      has_kinks ? ring_tuning::most_points_with_kinks : ring_tuning::most_smooth_points;
  // The number of azimuths. Harmonic n is aliased by the mode count - n, and the coarse rule must hold
  // highest_mode.
  double wanted =
      panel.track.azimuth
          ? 1
          : max(2 * plan.highest_mode + 3 + std::max(rings.columns().order, ring_tuning::least_order),
                plan.fewest_azimuths);
  // ring_count is the expected number of nodes in eta; 8 is only a first guess for the limit on the points.
  for (double ring_count = s.cell.boost_invariant ? 8 : 1;
       wanted <= ring_tuning::most_azimuths && wanted * ring_count <= most_points;) {
    const RingPass<Scalar> pass = rings.prepare(s, plan, panel, wanted);
    const auto [e, outcome] = rings.sum(s.f, pass);
    if (outcome != Outcome::done) return outcome;
    const Real aliasing = rings.project(pass);
    // A policy's own formula may have a small feature that is finer than its envelope. Halving the step does
    // not square that part of the error.
    const bool is_unsquared = has_kinks || is_own_formula<Distribution>;
    const Real eta_error = fine_rule_error(e.halving, e.gross, is_unsquared || pass.azimuths.count == 1);
    const Real phi_error =
        fine_rule_error(has_kinks ? ring_tuning::kink_margin * aliasing : aliasing, e.gross, is_unsquared);
    const Real allowed = e.allowed(panel.accuracy);
    if (all_at_most(eta_error + phi_error, allowed)) {
      if (may_hide_a_sliver(pass, e)) return Outcome::too_hard;
      rings.add_to(sums, first_lane, pass, e, eta_error + phi_error);
      return Outcome::done;
    }
    const double finer_eta = refinement_factor(eta_error / allowed, has_kinks);
    const double finer_phi = refinement_factor(phi_error / allowed, has_kinks);
    if (!(finer_eta * finer_phi > 1)) return Outcome::imprecise;  // an error is not finite
    plan.step = plan.step * (1 / finer_eta);
    ring_count = e.rings * finer_eta;
    wanted = std::max<double>(wanted, pass.azimuths.count) * finer_phi;
  }
  return Outcome::too_hard;
}

}  // namespace particlize::detail
