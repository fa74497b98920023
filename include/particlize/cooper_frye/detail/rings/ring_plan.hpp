#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/detail/rings/envelope_shape.hpp"
#include "particlize/cooper_frye/detail/rings/goal.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"

// Tuned code: plans the trapezoid rules in phi and eta for one cell and one SIMD register of momenta, before
// f is evaluated. From the envelope it bounds the integrand, chooses the number of azimuths and the step in
// eta, and says whether floats will do. TaskPlanner and FamilyRings call bound_integrand(), and then one of
// the three choose_ functions. The fitted constants and the safeguards are in tuning.hpp.
//   envelope      the bound Z g/(exp(E'/T - alpha) + Theta) on f; E' is the energy of a deformed momentum
//   ring, column  all azimuths at one eta; and a boost-invariant cell, which has many rings
//   gross         the integral of the integrand's modulus; the *typical* gross is that of an average cell
//   L e-folds     a relative error of e^-L
//   comoving      in the frame that is boosted along z so that the flow is transverse
// See "The ring rule" in docs/numerics.md. That section derives the formulas.
namespace particlize::detail {

/// The plan for the lanes of a panel (16 momenta) that fit one register. Each lane of a Real has its own pT.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingPlan {
  using Real = Batch<Scalar>;

  RingPlan(const Panel& panel, int first_lane, const CellGeometry& cell)
      : typical(&panel.typical()[first_lane]) {
    const auto& lanes = panel.lanes<Scalar>();
    const auto load = [&](const auto& values) { return Real::load(values.data() + first_lane); };
    pt = load(lanes.pt);
    energy = load(lanes.mt);
    if (!cell.boost_invariant) {
      // mT e^(+-(y - y_flow))/2, whose sum and difference are the comoving E and pz.
      const Real forward = load(lanes.plus) * cell.half_inverse_boost;
      const Real backward = load(lanes.minus) * (0.5 * cell.boost);
      energy = forward + backward;
      pz = forward - backward;
    }
    log_typical = load(lanes.log_typical);
    log_roughness_ = load(lanes.log_roughness);
    along_ = cell.gamma * pt - cell.ut * energy;
  }

  /// Whether the contribution of a (3+1)d cell is provably below e^log_part of the typical gross. This cheap
  /// test needs no root or logarithm, since it takes E' >= |p'| and ln E <= 2 + E/20, with E in GeV.
  [[nodiscard]] bool is_far_away(const EnvelopeShape& shape, double log_part) const {
    const Real exponent =
        (shape.log_height + shape.thermal.alpha + 2 - log_part) - log_typical + 0.05 * energy;
    // From this rest-frame momentum on, E'/T exceeds that exponent.
    const Real p = fast_max(exponent, 0.0) * (shape.stretch * shape.thermal.temperature) + shape.offset;
    return shape.growth == 0 && all_at_most(p * p, along_ * along_ + pz * pz);
  }

  /// Sets log_bound and least_energy_, which all functions below need. The rest-frame momentum p is least
  /// where pT points along the flow, and the thermal momentum is |p'| >= (|p| - offset)/stretch.
  void bound_integrand(const EnvelopeShape& shape) {
    const Deformed& f = shape.thermal;
    const Real least_p = fast_sqrt(along_ * along_ + pz * pz);
    const Real least_thermal_p = fast_max(fast_max((least_p - shape.offset) * (1 / shape.stretch),
                                                   (abs(pz) - shape.offset) * (1 / shape.z_stretch)),
                                          0.0);
    least_energy_ = fast_sqrt(f.mass * f.mass + least_thermal_p * least_thermal_p);
    const Real z = least_energy_ * (1 / f.temperature);
    // The envelope's polynomial factor. (1 + z)^2 e^-z falls from z = 1 on, so the least z bounds it there.
    const Real growth = 1 + fast_min(shape.growth, unbounded_growth) * square(fast_max(z, 1.0) + 1);
    log_bound = shape.log_height + f.alpha - z + fast_log(energy * growth);
  }

  /// Whether log_bound proves the cell's contribution to be below e^log_part of the typical gross. It never
  /// does for a column, since it bounds one ring and not the integral over eta.
  [[nodiscard]] bool is_negligible(const CellGeometry& cell, const EnvelopeShape& shape,
                                   double log_part) const {
    return !cell.boost_invariant && shape.growth < unbounded_growth &&
           all_at_most(log_bound - log_typical, log_part);
  }

  /// Chooses the rules with which the cell meets the goal by itself, without averaging over cells.
  void choose_rules(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    set_e_folds(goal);
    highest_mode = std::sqrt(largest_lane(highest_mode_squared(cell, shape, coarse_e_folds())));
    if (cell.boost_invariant) choose_eta_rule(cell, shape, coarse_e_folds());
    if (shape.has_kinks) allow_for_kinks(cell, shape);
  }

  /// Chooses rules whose origin will be shifted at random, so that the errors of the cells average out. No
  /// error that is measured in this cell enters, since a choice that depends on the shift would bias the
  /// mean.
  void choose_shifted_rules(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    set_e_folds(goal);
    // The e-folds of the random error that the Goal allows, scatter sqrt(gross typical), with the bound for
    // the gross.
    const Real wanted =
        fast_min(0.5 * (log_bound - log_typical) - goal.log_scatter, e_folds + 1) + log_roughness_;
    if (shape.has_kinks) {
      // Take the points that resolve the envelope, and `finer` times as many for the kinks. A kink's error
      // falls as points^-2 on a ring, and as points^-2.5 in each direction of a column.
      const Real finer = fast_exp(fast_max(wanted + std::log(ring_tuning::kink_error), 0.0) *
                                  (cell.boost_invariant ? 1 / 2.5 : 1 / 2.0));
      const Real modes = fast_sqrt(highest_mode_squared(cell, shape, ring_tuning::resolving_e_folds)) + 1;
      const double in_phi = cell.boost_invariant ? ring_tuning::kink_azimuths_of_a_column
                                                 : ring_tuning::kink_azimuths_of_a_ring;
      highest_mode = largest_lane(modes * fast_max(in_phi * finer, ring_tuning::least_kink_azimuths));
      if (!cell.boost_invariant) return;
      choose_eta_rule(cell, shape, ring_tuning::resolving_e_folds);
      step /= finer;
      return;
    }
    // Without kinks the shift is 0 or half a step. The mean over both is the rule with twice the points,
    // whose error does not average out, and so must meet the goal by itself.
    const Real least = fast_max(coarse_e_folds(), ring_tuning::resolving_e_folds);
    const double for_one_ring = cell.boost_invariant ? 0 : ring_tuning::e_folds_for_one_ring;
    highest_mode =
        std::sqrt(largest_lane(highest_mode_squared(cell, shape, fast_max(wanted + for_one_ring, least))));
    if (!cell.boost_invariant) return;
    const double for_the_bose_pole = fast_min(shape.bose - 1, ring_tuning::most_e_folds_for_bosons);
    choose_eta_rule(cell, shape, fast_max(wanted + for_the_bose_pole, least));
    step *= 2;  // choose_eta_rule() sizes the rule of every other ring, and here that is the whole rule
  }

  /// Sets highest_mode for the one ring of FamilyRings. The error of that ring is random from cell to cell,
  /// and is measured by its probing modes, which are the Fourier modes near half the number of azimuths.
  void choose_probed_rule(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    set_e_folds(goal);
    const Real wanted =
        fast_max(fast_min(0.5 * (log_bound - log_typical) - goal.log_scatter + log_roughness_, e_folds + 1),
                 ring_tuning::fewest_e_folds);
    const Real modes =
        highest_mode_squared(cell, shape, 0.5 * (wanted + std::log(ring_tuning::convergence_margin)));
    // A lane that is within its accuracy whatever the rule need not be resolved.
    highest_mode = std::sqrt(largest_lane(if_less(log_bound - log_typical, goal.log_accuracy, 0.0, modes)));
  }

  /// Sets `rounding`, and says whether rounding and underflow are harmless in floats. These hold f down to
  /// `deepest` e-folds below its weight. `coherence` is the factor with which a cell's rounding counts in the
  /// sum over cells, and `own_error` is the measured relative rounding of a policy's own formula.
  [[nodiscard]] bool suits_floats(const CellGeometry& cell, const EnvelopeShape& shape, double deepest,
                                  double own_error, double coherence) {
    const Deformed& f = shape.thermal;
    // About E'/T where pT points along the flow.
    const Real peak_exponent =
        fast_sqrt(f.mass * f.mass + along_ * (along_ * shape.nn + 2 * shape.nz * pz) + pz * pz * shape.zz) *
        (1 / (f.temperature * (1 - shape.drift)));
    // The rest-frame momentum is a difference of lab terms, whose rounding errors enter the exponent.
    Real terms = (cell.gamma * pt + cell.ut * energy) * shape.transverse;
    if (!cell.boost_invariant) terms += energy * std::sqrt(shape.zz);
    rounding =
        (terms * (1 / f.temperature) + fast_min(peak_exponent, ring_tuning::largest_exponent) + shape.bose) *
            (ring_tuning::float_rounding * coherence) +
        own_error;
    // How many e-folds below its weight f must be known: down to its peak, or to where the cell is minor.
    const Real depth = fast_min(peak_exponent - f.alpha, shape.log_height - log_typical);
    // Except in a column with a gentle envelope, the bound may be far above the gross, and the cell may need
    // fewer digits than e_folds says. Floats then get a try, and the rule judges their rounding afterwards.
    const double leeway =
        shape.is_gentle() && cell.boost_invariant ? 0 : ring_tuning::likely_e_folds_below_bound;
    return all_at_most(rounding * fast_exp(e_folds - leeway), 1.0) && all_at_most(depth, deepest) &&
           f.gap() > -ring_tuning::largest_log_factor &&
           std::abs(shape.log_height - cell.log_unit) < ring_tuning::largest_log_factor;
  }

  Real pt = 0, energy = 0, pz = 0;  // comoving, in GeV; for a column, at eta = y
  Real log_bound = 0;               // ln of a bound on the integrand's modulus, in 1/GeV^2
  Real log_typical = 0;             // ln of the typical gross, in 1/GeV^2
  const double* typical;            // the panel's typical gross, from this plan's first lane on
  Real rounding = 0;                // the relative error that floats add
  Real e_folds = 0;                 // -ln of the relative error that the lane may have

  // The rule in phi.
  /// The highest Fourier mode that counts in any lane. After choose_shifted_rules() the rule itself must hold
  /// that mode; after the other two choices, the rule with half the points must.
  double highest_mode = 0;
  double fewest_azimuths = 0;  // so that no arc that matters can hide between two kinks

  // The rule in eta: sinh(eta - y) = width sinh t, with t = 0, step, 2 step, ...
  Real width = 0, step = 0;
  Real last_cosh_t = 0;    // the envelope is negligible beyond this cosh t
  Real last_cosh_eta = 0;  // the envelope may still rise up to this cosh(eta - y)

 private:
  /// A finite stand-in for the infinite Envelope::growth of a correction that has no known bound.
  static constexpr double unbounded_growth = 1e10;

  /// The allowed relative error is the accuracy, times typical/gross for a cell that is below the typical
  /// one. The bound stands in for the cell's gross.
  void set_e_folds(const Goal& goal) {
    e_folds =
        fast_max(-goal.log_accuracy - fast_max(log_typical - log_bound, 0.0), ring_tuning::fewest_e_folds);
  }
  /// The e-folds that the rule with half the points needs, since halving the step squares the relative error.
  [[nodiscard]] Real coarse_e_folds() const {
    return 0.5 * (e_folds + std::log(ring_tuning::convergence_margin));
  }

  /// The square of the highest Fourier mode k in phi that is within L e-folds of the mean. Near its peak the
  /// integrand is exp(kappa cos phi), whose mode k is exp(-k^2/(2 kappa)). Far from the peak the exponent z =
  /// E'/T grows more slowly, so that k^2 = kappa L (2 + far_modes L/z).
  [[nodiscard]] Real highest_mode_squared(const CellGeometry& cell, const EnvelopeShape& shape,
                                          const Real& L) const {
    const double T = shape.thermal.temperature;
    const Real inverse_z = T / least_energy_;
    const double g = cell.gamma;
    // The terms of E'^2/(2 pT) in cos phi and in sin phi, with phi measured from the flow.
    const Real in_phase = pt * shape.tt - g * (along_ * shape.nn + pz * shape.nz);
    const Real out_of_phase = (along_ + g * pt) * shape.nt + pz * shape.tz;
    const Real from_flow =
        fast_sqrt(in_phase * in_phase + out_of_phase * out_of_phase) * inverse_z * (1 / (T * T));
    const Real from_ellipticity =
        (ring_tuning::ellipticity_weight * g * shape.ellipticity / T) * fast_sqrt(inverse_z);
    const double from_drift = shape.drift * g * shape.transverse / T;
    const Real kappa = pt * (from_flow + from_ellipticity + from_drift);
    return kappa * L * (2 + ring_tuning::far_modes * L * inverse_z);
  }

  /// Sets the rule in eta such that every other ring alone gives L e-folds. The width makes the exponent
  /// close to z cosh t, however narrow the distribution is along the beam.
  void choose_eta_rule(const CellGeometry& cell, const EnvelopeShape& shape, const Real& L) {
    const Real z = least_energy_ * (1 / shape.thermal.temperature);
    const Real ut_energy = cell.ut * energy;
    // E'^2 = least_energy^2 + curvature sinh^2 eta + ... Where that is flat or falls, the next terms set the
    // width.
    const Real curvature = energy * energy * shape.zz - ut_energy * along_ * shape.nn;
    const Real from_flow = least_energy_ * ut_energy * (ring_tuning::width_from_flow * std::sqrt(shape.nn));
    const Real from_pz = energy * least_energy_ * (ring_tuning::width_from_pz * shape.zz * shape.z_stretch);
    width = least_energy_ /
            fast_sqrt(fast_max(fast_max(fast_max(curvature, -2 * curvature), from_flow), from_pz));

    step = trapezoid_step(z, shape.growth > 0 ? L + ring_tuning::e_folds_of_a_polynomial : L, cell.gamma);
    last_cosh_t = 1 + e_folds / z;
    last_cosh_eta = pt * ut_energy * std::sqrt(square(cell.gamma * shape.nn) + square(shape.nt)) /
                    (ut_energy * ut_energy * shape.nn + energy * energy * shape.zz);
  }

  /// The step h at which the rule with 2h has the error e^-L on exp(-z cosh t). With k = pi/h, that error is
  /// exp(-k^2/(2z)) for k << z, and exp(-k d) for k >> z, where the integrand is analytic in |Im t| < d. So
  /// k^2 = 2 z L + (L/d)^2 serves both.
  static Real trapezoid_step(const Real& z, const Real& L, double gamma) {
    const double inverse_d2 =
        ring_tuning::strip_at_light_speed +
        (ring_tuning::strip_at_rest - ring_tuning::strip_at_light_speed) / square(gamma);
    return pi / fast_sqrt(L * (2 * z + inverse_d2 * L) + ring_tuning::least_k_squared);
  }

  /// Sets fewest_azimuths, and shortens the step in eta. An arc of the width w between two kinks can hide
  /// between the points of any rule, and hold curvature w^3 of a ring, or curvature w^4 of a column. No
  /// measured error shows such an arc, so the points must be close enough from the start.
  void allow_for_kinks(const CellGeometry& cell, const EnvelopeShape& shape) {
    const Real curvature = ring_tuning::curvature_of_the_flux +
                           shape.kink_growth * square(1 + least_energy_ / shape.thermal.temperature) *
                               ring_tuning::curvature_per_growth;
    fewest_azimuths =
        2 * pi * std::exp(largest_lane(fast_log(curvature) + e_folds) / (cell.boost_invariant ? 4 : 3));
    step *= ring_tuning::step_with_kinks;
  }

  Real log_roughness_ = 0;  // ln of the factor by which random errors have turned out larger than planned
  Real along_ = 0;          // the rest-frame momentum along the flow, where pT points along it; GeV
  Real least_energy_ = 0;   // a lower bound on E' over the ring, in GeV
};

}  // namespace particlize::detail
