#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "particlize/cooper_frye/detail/rings/ring_rule.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"

// The ring rule, a trapezoid sum of (p.dsigma) f over phi and eta, for a cell that is one of many.
// CellIntegrator calls it. A trapezoid rule whose origin is shifted at random has the right mean for any
// integrand. Each cell has its own shift, so that the errors of the cells add in quadrature, and each may be
// far larger. The rule is therefore never refined. Instead the variance of the sum is estimated.
//   replica        a second integration of a cell with another shift; the difference gives the variance
//   gross          the sum of the moduli of the terms; the *typical* gross is that of an average cell
//   kink           a jump in the integrand's slope, from regulating f or from the cut on p.dsigma
//   probing modes  two Fourier modes near half the number of azimuths, whose size shows the error in phi
// See "Shifted rules" in docs/numerics.md.
namespace particlize::detail {

/// Sets the origins in phi and eta of the cell's first integration (`replica` 0) or of its second (1). With
/// kinks the shifts are uniform within a step. Without kinks each is 0 or half a step, which keeps the
/// symmetries that the kernels use, and on average cancels all of the relative error but about its square.
/// The second integration then takes the shifts that the first did not.
template <class Scalar>
void shift_origins(RingPass<Scalar>& pass, std::uint64_t replica) {
  const CellGeometry& cell = pass.cell;
  // The cosine and sine of the angle from the flow to the first azimuth.
  double c = 1;
  double s = 0;
  pass.wants_halving = pass.shape.has_kinks;
  if (pass.shape.has_kinks) {
    const double angle = 2 * pi * cell.uniform(Draw::phi_shift, replica) / pass.azimuths.count;
    c = std::cos(angle);
    s = std::sin(angle);
    pass.eta_shift = cell.uniform(Draw::eta_shift, replica);
    pass.is_even = false;
  } else {
    pass.phi_is_at_half_step = cell.half_step_in_phi == (replica == 0);
    pass.eta_shift = cell.half_step_in_eta == (replica == 0) ? 0.5 : 0;
    if (pass.phi_is_at_half_step) {
      c = pass.azimuths.cos_half_step;
      s = pass.azimuths.sin_half_step;
    }
  }
  if (pass.azimuths.count == 1) return;
  pass.nx = c * cell.nx - s * cell.ny;
  pass.ny = s * cell.nx + c * cell.ny;
}

/// Adds the cell's contribution and its variance to one register of the panel's lanes, from `first_lane` on.
/// It adds nothing unless it returns `done`. The outcome is `too_hard` if the cell, or its error, is too
/// large a part of the whole sum to be averaged away, or if the rule needs too many points.
template <class Scalar, class Distribution>
Outcome integrate_shifted(RingIntegrator<Scalar>& rings, const Source<Distribution>& s,
                          const RingPlan<Scalar>& plan, const Goal& goal, const Panel& panel, int first_lane,
                          PanelSums& sums) {
  using Real = Batch<Scalar>;
  const bool has_kinks = s.shape.has_kinks;
  // The number of azimuths. Harmonic n is aliased by the mode count - n.
  const double wanted = plan.highest_mode + std::max(rings.columns().order, ring_tuning::least_order);
  if (!(wanted <= ring_tuning::most_azimuths)) return Outcome::too_hard;
  RingPass<Scalar> pass = rings.prepare(s, plan, panel, wanted);
  shift_origins(pass, 0);
  const auto result = rings.sum(s.f, pass);
  const RingEstimate<Scalar>& e = result.first;
  if (result.second != Outcome::done) return result.second;
  const Real aliasing = rings.project(pass);
  // What this one integration shows of its own error.
  const Real indicator =
      has_kinks ? fast_max(aliasing, e.halving_deviation) : fine_rule_error(aliasing, e.gross, false);
  if (!panel.knows_typical()) {  // only the size of the sum is wanted
    rings.add_to(sums, first_lane, pass, e, indicator);
    return Outcome::done;
  }
  const Real whole = goal.cells * e.typical + pass.tiny;  // the gross of all cells
  if (!goal.is_sample && !all_at_most(e.gross, ring_tuning::largest_averaged_part * whole))
    return Outcome::too_hard;
  // Adds weight (deviation/typical)^2. The limits make that square fit a float.
  const auto add_variance = [&](double weight, const Real& deviation) {
    const Real relative = fast_min(fast_max(deviation / (e.typical + pass.tiny), 1e-18), 1e9);
    add_scaled(&sums[rings.columns().variance()][first_lane], weight, relative * relative);
  };

  // The replicas could miss a rare cell with a large error, so such an outlier is found by its indicator. A
  // smooth outlier is left to a rule of its own. With kinks the indicator depends much on the shift, and to
  // keep only the shifts that look good would be a bias, so the excess goes into the variance below.
  const Real excess = indicator - ring_tuning::largest_indicator * goal.accuracy * whole;
  const bool is_outlier = !goal.is_sample && !all_at_most(excess, Real(0));
  if (is_outlier && !has_kinks) return Outcome::too_hard;

  // The chance of a replica grows with the cell's part of the whole. The draw is uniform in (0, 1).
  const double draw = s.cell.replica_threshold;
  Real bias = 0;
  if (draw < goal.least_chance || !all_at_most(e.gross, draw * ring_tuning::part_always_repeated * whole)) {
    const double chance =
        std::clamp(largest_lane(e.gross / whole) / ring_tuning::part_always_repeated, goal.least_chance, 1.0);
    const auto first = rings.harmonics;
    shift_origins(pass, 1);
    if (const Outcome again = rings.sum(s.f, pass).second; again != Outcome::done) return again;
    rings.project(pass);
    Real difference = 0;
    for (int k = 0; k < rings.columns().harmonics(); ++k)
      difference = fast_max(difference, abs(rings.harmonics[k] - first[k]));
    rings.harmonics = first;
    // Each replica stands for 1/chance cells. Two independent errors differ by sqrt(2) standard deviations.
    // Without kinks, what the mean over both shifts leaves of the error is a bias.
    if (!has_kinks) bias = fine_rule_error(0.5 * difference, e.gross, false) * (1 / chance);
    add_variance(0.5 / chance, difference);
  }
  // Even across a step, the error is at most half of the indicator. That half is about two deviations.
  if (is_outlier) add_variance(1, 0.25 * fast_max(excess, 0.0));
  rings.add_to(sums, first_lane, pass, e, bias);
  return Outcome::done;
}

}  // namespace particlize::detail
