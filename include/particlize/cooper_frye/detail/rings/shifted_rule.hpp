#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "particlize/cooper_frye/detail/rings/ring_rule.hpp"

// The ring rule for a cell that is one of many. A trapezoid rule whose origin is shifted at random has the
// right mean for any integrand. Each cell has its own shift, so that their errors add in quadrature, and each
// may be far larger. Some cells are integrated twice, with different shifts, which gives the variance.
namespace particlize::detail {

/// With kinks the shifts are uniform. Without, they are 0 or half a step, which keeps the symmetries that the
/// kernels use, and cancels all of the error but about its square. The replica then takes the other ones.
template <class Scalar>
void shift(RingPass<Scalar>& pass, std::uint64_t replica) {
  const CellGeometry& cell = pass.cell;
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

/// Adds the cell's contribution to the lanes from `first_lane` on. Adds nothing if the cell is too large a
/// part of the whole sum to be averaged away.
template <class Scalar, class Distribution>
Outcome integrate_shifted(RingIntegrator<Scalar>& rings, const Source<Distribution>& s,
                          const RingPlan<Scalar>& plan, const Goal& goal, const Panel& panel, int first_lane,
                          PanelSums& sums) {
  using Real = Batch<Scalar>;
  // Safeguards, as parts of the whole gross and of its error.
  constexpr double largest_part = 1.0 / 16;
  constexpr double largest_doubt = 1;
  constexpr double sure_part = 1.0 / 200;  // from here on, a cell always gets a replica
  const bool has_kinks = s.shape.has_kinks;
  // Harmonic n is aliased by the mode count - n.
  const double wanted = plan.highest_mode + std::max(rings.columns().order, 4);
  if (!(wanted <= rings.most_azimuths)) return Outcome::too_hard;
  RingPass<Scalar> pass = rings.prepare(s, plan, panel, wanted);
  shift(pass, 0);
  const auto result = rings.sum(s.f, pass);
  const RingEstimate<Scalar>& e = result.first;
  if (result.second != Outcome::done) return result.second;
  const Real aliasing = rings.project(pass);
  const Real doubt =
      has_kinks ? fast_max(aliasing, e.halving_deviation) : extrapolated(aliasing, e.gross, false);
  if (!panel.knows_typical()) {  // only the size of the sum is wanted
    rings.add_to(sums, first_lane, pass, e, doubt);
    return Outcome::done;
  }
  const Real whole = goal.cells * e.typical + pass.tiny;
  if (!goal.is_sample && !all_at_most(e.gross, largest_part * whole)) return Outcome::too_hard;
  const auto add_variance = [&](double weight, const Real& deviation) {
    const Real relative =
        fast_min(fast_max(deviation / (e.typical + pass.tiny), 1e-18), 1e9);  // its square fits a float
    add_scaled(&sums[rings.columns().variance()][first_lane], weight, relative * relative);
  };

  // The replicas could miss a rare cell with a large error. With kinks its doubt depends much on the shift,
  // and to keep only the shifts that look good would be a bias. Even across a step, the error is at most half
  // of the doubt, which is about two deviations.
  const Real excess = doubt - largest_doubt * goal.accuracy * whole;
  const bool is_doubtful = !goal.is_sample && !all_at_most(excess, Real(0));
  if (is_doubtful && !has_kinks) return Outcome::too_hard;

  // The chance of a replica grows with the cell's part of the whole.
  const double luck = s.cell.replica_threshold;
  Real bias = 0;
  if (luck < goal.least_chance || !all_at_most(e.gross, luck * sure_part * whole)) {
    const double chance = std::clamp(largest_lane(e.gross / whole) / sure_part, goal.least_chance, 1.0);
    const auto first = rings.harmonics;
    shift(pass, 1);
    if (const Outcome again = rings.sum(s.f, pass).second; again != Outcome::done) return again;
    rings.project(pass);
    Real difference = 0;
    for (int k = 0; k < rings.columns().harmonics(); ++k)
      difference = fast_max(difference, abs(rings.harmonics[k] - first[k]));
    rings.harmonics = first;
    // Each replica stands for 1/chance cells. Two independent errors differ by sqrt(2) deviations.
    if (!has_kinks) bias = extrapolated(0.5 * difference, e.gross, false) * (1 / chance);
    add_variance(0.5 / chance, difference);
  }
  if (is_doubtful) add_variance(1, 0.25 * fast_max(excess, 0.0));
  rings.add_to(sums, first_lane, pass, e, bias);
  return Outcome::done;
}

}  // namespace particlize::detail
