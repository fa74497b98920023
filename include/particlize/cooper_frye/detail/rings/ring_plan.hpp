#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/detail/rings/envelope_shape.hpp"
#include "particlize/cooper_frye/detail/rings/goal.hpp"

// Tuned code: sizes the trapezoid rules in phi and eta from a distribution's envelope; docs/numerics.md
// derives the formulas. The rules measure their own error, so a constant that is called fitted affects only
// the time: too low a value repeats a cell, and too high a one wastes points. To refit one, minimize the time
// of the spectra in benchmarks/run.sh. A constant that is called a safeguard does affect the accuracy.
namespace particlize::detail {

/// The relative error of a trapezoid rule on an analytic integrand is about the square of that of the rule
/// with half its points. As a safeguard we take this many times the square.
inline constexpr double convergence_margin = 4;

/// How to integrate one register's worth of a panel's lanes over one cell.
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
      const Real forward = load(lanes.plus) * cell.half_inverse_boost;
      const Real backward = load(lanes.minus) * (0.5 * cell.boost);
      energy = forward + backward;
      pz = forward - backward;
    }
    log_typical = load(lanes.log_typical);
    log_roughness_ = load(lanes.log_roughness);
    along_ = cell.gamma * pt - cell.ut * energy;
  }

  /// Whether the contribution of a (3+1)d cell is provably below e^log_part of the typical one. This cheap
  /// bound takes E' >= |p'| and ln E <= 2 + E/20.
  [[nodiscard]] bool is_far_away(const EnvelopeShape& shape, double log_part) const {
    const Real exponent =
        (shape.log_height + shape.thermal.alpha + 2 - log_part) - log_typical + 0.05 * energy;
    const Real p = fast_max(exponent, 0.0) * (shape.stretch * shape.thermal.temperature) + shape.offset;
    return shape.growth == 0 && all_at_most(p * p, along_ * along_ + pz * pz);
  }

  /// Sets log_bound, which all that follows needs.
  /// The rest-frame momentum is least where pT points along the flow, and p' is at least that over the
  /// stretch.
  void bound_integrand(const EnvelopeShape& shape) {
    const Deformed& f = shape.thermal;
    const Real least_p = fast_sqrt(along_ * along_ + pz * pz);
    const Real least_thermal_p = fast_max(fast_max((least_p - shape.offset) * (1 / shape.stretch),
                                                   (abs(pz) - shape.offset) * (1 / shape.z_stretch)),
                                          0.0);
    least_energy_ = fast_sqrt(f.mass * f.mass + least_thermal_p * least_thermal_p);
    const Real z = least_energy_ * (1 / f.temperature);
    // (1 + z)^2 e^-z falls from z = 1 on.
    const Real growth = 1 + fast_min(shape.growth, unbounded_growth) * square(fast_max(z, 1.0) + 1);
    log_bound = shape.log_height + f.alpha - z + fast_log(energy * growth);
  }

  /// Whether the whole contribution is provably below e^log_part of the typical one. A column in eta has no
  /// such bound.
  [[nodiscard]] bool is_negligible(const CellGeometry& cell, const EnvelopeShape& shape,
                                   double log_part) const {
    return !cell.boost_invariant && shape.growth < unbounded_growth &&
           all_at_most(log_bound - log_typical, log_part);
  }

  /// Chooses the rules with which the cell meets the goal by itself.
  void choose_rules(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    set_e_folds(goal);
    highest_mode = std::sqrt(largest_lane(highest_mode_squared(cell, shape, coarse_e_folds())));
    if (cell.boost_invariant) choose_eta_rule(cell, shape, coarse_e_folds());
    if (shape.has_kinks) allow_for_kinks(cell, shape);
  }

  /// Chooses the rules for a random shift. No error that this cell shows enters, since a choice that depends
  /// on the shift would spoil the mean.
  void choose_shifted_rules(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    constexpr double resolving_e_folds = 3;  // a safeguard: a coarser rule would hardly see the peak
    set_e_folds(goal);
    const Real wanted =
        fast_min(0.5 * (log_bound - log_typical) - goal.log_scatter, e_folds + 1) + log_roughness_;
    if (shape.has_kinks) {
      // The points that resolve the envelope, and more as the kinks need. Their error falls as points^-2 on a
      // ring, and as points^-2.5 in each direction of a column.
      constexpr double kink_error = 2e-3;  // fitted: the relative error of a usual kink on that rule
      const Real finer =
          fast_exp(fast_max(wanted + std::log(kink_error), 0.0) * (cell.boost_invariant ? 1 / 2.5 : 1 / 2.0));
      const Real modes = fast_sqrt(highest_mode_squared(cell, shape, resolving_e_folds)) + 1;
      const double in_phi = cell.boost_invariant ? 0.7 : 2;  // fitted; the sum over eta blurs the kinks
      highest_mode = largest_lane(modes * fast_max(in_phi * finer, 1.5));
      if (!cell.boost_invariant) return;
      choose_eta_rule(cell, shape, resolving_e_folds);
      step /= finer;
      return;
    }
    // The mean over both shifts is the rule with twice the points, which must meet the goal by itself.
    const Real least = fast_max(coarse_e_folds(), resolving_e_folds);
    const double for_one_ring = cell.boost_invariant ? 0 : 2.5;  // fitted: no sum over eta blurs its error
    highest_mode =
        std::sqrt(largest_lane(highest_mode_squared(cell, shape, fast_max(wanted + for_one_ring, least))));
    if (!cell.boost_invariant) return;
    const double for_the_bose_pole = fast_min(shape.bose - 1, 2);  // fitted
    choose_eta_rule(cell, shape, fast_max(wanted + for_the_bose_pole, least));
    step *= 2;
  }

  /// Sets highest_mode for one ring whose error is measured by its probing modes, and is random.
  void choose_probed_rule(const CellGeometry& cell, const EnvelopeShape& shape, const Goal& goal) {
    set_e_folds(goal);
    const Real wanted =
        fast_max(fast_min(0.5 * (log_bound - log_typical) - goal.log_scatter + log_roughness_, e_folds + 1),
                 fewest_e_folds);
    const Real modes = highest_mode_squared(cell, shape, 0.5 * (wanted + std::log(convergence_margin)));
    // A lane that is within its accuracy whatever the rule need not be resolved.
    highest_mode = std::sqrt(largest_lane(if_less(log_bound - log_typical, goal.log_accuracy, 0.0, modes)));
  }

  /// Whether rounding errors and underflow are harmless in floats, which reach `deepest` e-folds below the
  /// weight. Sets `rounding`, of which the fraction `coherence` survives the sum over cells. It
  /// includes `own_error`, that of a formula which the library does not know.
  [[nodiscard]] bool suits_floats(const CellGeometry& cell, const EnvelopeShape& shape, double deepest,
                                  double own_error, double coherence) {
    constexpr double float_rounding = 3e-8;   // 2^-25, the mean relative error of one operation
    constexpr double largest_exponent = 100;  // floats have underflowed by then
    constexpr double largest_log_factor =
        30;  // of the weight and the fugacity, a third of the range of floats
    const Deformed& f = shape.thermal;
    const Real peak_exponent =
        fast_sqrt(f.mass * f.mass + along_ * (along_ * shape.nn + 2 * shape.nz * pz) + pz * pz * shape.zz) *
        (1 / (f.temperature * (1 - shape.drift)));
    // The rest-frame momentum is a difference of lab terms, whose rounding errors enter the exponent.
    Real terms = (cell.gamma * pt + cell.ut * energy) * shape.transverse;
    if (!cell.boost_invariant) terms += energy * std::sqrt(shape.zz);
    rounding = (terms * (1 / f.temperature) + fast_min(peak_exponent, largest_exponent) + shape.bose) *
                   (float_rounding * coherence) +
               own_error;
    const Real depth = fast_min(peak_exponent - f.alpha, shape.log_height - log_typical);
    // The bound may be far above the gross. If the cell is thus likely to be minor, the rule judges
    // afterwards.
    constexpr double hopeful_e_folds = 3;  // fitted
    const double hope = shape.is_gentle() && cell.boost_invariant ? 0 : hopeful_e_folds;
    return all_at_most(rounding * fast_exp(e_folds - hope), 1.0) && all_at_most(depth, deepest) &&
           f.gap() > -largest_log_factor && std::abs(shape.log_height - cell.log_unit) < largest_log_factor;
  }

  Real pt = 0, energy = 0, pz = 0;  // in the comoving frame; for a column, at eta = y
  Real log_bound = 0;               // of the integrand's modulus
  Real log_typical = 0;
  const double* typical;  // the panel's, from this plan's first lane on
  Real rounding = 0;      // the relative error that floats add
  Real e_folds = 0;       // -ln of the relative error that the lane may have

  // The rule in phi.
  double highest_mode = 0;  // that counts; for choose_rules(), in the rule with half the points
  double fewest_azimuths = 0;

  // The rule in eta: sinh(eta - y) = width sinh t, with t = 0, step, 2 step, ...
  Real width = 0, step = 0;
  Real last_cosh_t = 0;    // up to which the envelope is not negligible
  Real last_cosh_eta = 0;  // up to which it may still rise

 private:
  /// Stands for a growth that is not known.
  static constexpr double unbounded_growth = 1e10;

  /// A safeguard: a coarser rule cannot measure its error.
  static constexpr double fewest_e_folds = 1.5;

  /// The bound stands for the cell's gross.
  void set_e_folds(const Goal& goal) {
    e_folds = fast_max(-goal.log_accuracy - fast_max(log_typical - log_bound, 0.0), fewest_e_folds);
  }
  /// What the rule with half the points needs.
  [[nodiscard]] Real coarse_e_folds() const { return 0.5 * (e_folds + std::log(convergence_margin)); }

  /// Near its peak the integrand is exp(kappa cos phi), whose Fourier mode k is exp(-k^2/(2 kappa)). Far from
  /// it the exponent z = E'/T grows more slowly, so that L e-folds need k^2 = kappa L (2 + far_modes L/z).
  [[nodiscard]] Real highest_mode_squared(const CellGeometry& cell, const EnvelopeShape& shape,
                                          const Real& L) const {
    constexpr double far_modes = 0.5;            // fitted; a square root would give 1
    constexpr double ellipticity_weight = 0.25;  // fitted
    const double T = shape.thermal.temperature;
    const Real inverse_z = T / least_energy_;
    const double g = cell.gamma;
    // The terms of E'^2/(2 pT) in cos phi and in sin phi, with phi measured from the flow.
    const Real in_phase = pt * shape.tt - g * (along_ * shape.nn + pz * shape.nz);
    const Real out_of_phase = (along_ + g * pt) * shape.nt + pz * shape.tz;
    const Real from_flow =
        fast_sqrt(in_phase * in_phase + out_of_phase * out_of_phase) * inverse_z * (1 / (T * T));
    const Real from_ellipticity = (ellipticity_weight * g * shape.ellipticity / T) * fast_sqrt(inverse_z);
    const double from_drift = shape.drift * g * shape.transverse / T;
    const Real kappa = pt * (from_flow + from_ellipticity + from_drift);
    return kappa * L * (2 + far_modes * L * inverse_z);
  }

  /// The width makes the exponent close to z cosh t, however narrow the distribution is along z.
  void choose_eta_rule(const CellGeometry& cell, const EnvelopeShape& shape, const Real& L) {
    const Real z = least_energy_ * (1 / shape.thermal.temperature);
    const Real pull = cell.ut * energy;
    // E'^2 = least_energy^2 + curvature sinh^2 eta + ... Where that is flat or falls, the next terms set the
    // width; their factors are fitted.
    const Real curvature = energy * energy * shape.zz - pull * along_ * shape.nn;
    const Real from_flow = least_energy_ * pull * (0.5 * std::sqrt(shape.nn));
    const Real from_pz = energy * least_energy_ * (0.25 * shape.zz * shape.z_stretch);
    width = least_energy_ /
            fast_sqrt(fast_max(fast_max(fast_max(curvature, -2 * curvature), from_flow), from_pz));

    constexpr double e_folds_of_a_polynomial =
        2;  // fitted: a correction raises the integrand off the real axis
    step = trapezoid_step(z, shape.growth > 0 ? L + e_folds_of_a_polynomial : L, cell.gamma);
    last_cosh_t = 1 + e_folds / z;
    last_cosh_eta = pt * pull * std::sqrt(square(cell.gamma * shape.nn) + square(shape.nt)) /
                    (pull * pull * shape.nn + energy * energy * shape.zz);
  }

  /// The step h at which the rule with 2h has the error e^-L on exp(-z cosh t). With k = pi/h, that error is
  /// exp(-k^2/(2z)) for k << z, and exp(-k d) for k >> z, where the integrand is analytic in |Im t| < d. So
  /// k^2 = 2 z L + (L/d)^2 serves both.
  static Real trapezoid_step(const Real& z, const Real& L, double gamma) {
    // 1/d^2 is fitted. At rest d is nearly pi/2, and the flow brings the branch points of E' closer.
    constexpr double at_rest = 0.45;
    constexpr double at_light_speed = 0.75;
    constexpr double least_k_squared = 4;
    const double inverse_d2 = at_light_speed + (at_rest - at_light_speed) / square(gamma);
    return pi / fast_sqrt(L * (2 * z + inverse_d2 * L) + least_k_squared);
  }

  /// Between two kinks an arc of width w can hide from any rule, and hold curvature w^3 of a ring, or w^4 of
  /// a column. No measured error shows that, so the points must be close enough from the start.
  void allow_for_kinks(const CellGeometry& cell, const EnvelopeShape& shape) {
    // Safeguards, which the tests on harsh cells under cuts hold.
    constexpr double curvature_of_the_flux = 0.25;
    constexpr double curvature_per_growth = 0.3;
    constexpr double finer_step = 0.4;
    const Real curvature = curvature_of_the_flux + shape.kink_growth *
                                                       square(1 + least_energy_ / shape.thermal.temperature) *
                                                       curvature_per_growth;
    fewest_azimuths =
        2 * pi * std::exp(largest_lane(fast_log(curvature) + e_folds) / (cell.boost_invariant ? 4 : 3));
    step *= finer_step;
  }

  Real log_roughness_ = 0;
  Real along_ = 0;         // the rest-frame momentum along the flow
  Real least_energy_ = 0;  // a lower bound on E'
};

}  // namespace particlize::detail
