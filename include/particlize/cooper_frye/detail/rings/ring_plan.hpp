#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/cell_geometry.hpp"
#include "particlize/cooper_frye/detail/pt/panel.hpp"
#include "particlize/distributions/deformed.hpp"

// Tuned code: sizes the trapezoid rules in phi and eta from a distribution's envelope. A poor guess costs
// time, not accuracy, because the rules measure their own error. docs/performance.md has the reasoning.
namespace particlize::detail {

/// An envelope seen along the flow (n), across it (t) and along z, where M is the inverse of its matrix.
struct EnvelopeShape {
  EnvelopeShape(const Envelope& envelope, const CellGeometry& cell)
      : thermal(envelope.thermal), growth(envelope.growth) {
    const Deformation& map = *thermal.map;
    const Momentum<double> Mn = map.inverse() * Momentum<double>{cell.nx, cell.ny, 0};
    const Momentum<double> Mt = map.inverse() * Momentum<double>{-cell.ny, cell.nx, 0};
    const Momentum<double> Mz = map.inverse() * Momentum<double>{0, 0, 1};
    nn = dot(Mn, Mn);
    tt = dot(Mt, Mt);
    zz = dot(Mz, Mz);
    nt = dot(Mn, Mt);
    nz = dot(Mn, Mz);
    tz = dot(Mt, Mz);
    drift = map.drift();
    stretch = map.stretch();
    z_stretch = row_length(map.matrix(), 2) + drift * stretch;
    offset = map.offset(thermal.mass, thermal.baryon);
    transverse = std::sqrt(std::max(nn, tt));
    ellipticity = std::sqrt(std::sqrt(square(nn - tt) + 4 * nt * nt));
    bose = thermal.theta < 0 ? 1 + 1 / max(thermal.gap(), 0.0) : 1;
    log_height = cell.log_unit + std::log(thermal.weight * bose);
    has_kinks = !envelope.analytic || cell.cuts_flux;
    kink_growth = envelope.analytic ? 0 : envelope.growth_between_kinks;
  }

  /// Whether nothing but the width along z can be much narrower than the rest.
  [[nodiscard]] bool is_gentle() const { return transverse * stretch < 4; }

  Deformed thermal;
  double growth;
  double nn, tt, zz, nt, nz, tz;  // products of M n, M t and M z
  double drift, stretch, z_stretch, offset;
  double transverse;   // the larger of |M n| and |M t|
  double ellipticity;  // zero if M is isotropic in the transverse plane
  double bose;         // the largest Bose enhancement
  double log_height;   // E dN/d^3p <= E e^(log_height + alpha - E'/T), but for the growth
  bool has_kinks;
  double kink_growth;
};

/// The relative error of a trapezoid rule on an analytic integrand is about the square of that of the rule
/// with half its points. We take this many times the square.
inline constexpr double convergence_margin = 4;

/// How to integrate one register's worth of a panel's lanes over one cell.
template <class Scalar>
struct RingPlan {
  using Real = Batch<Scalar>;

  RingPlan(const Panel& panel, int first_lane, const CellGeometry& cell, const EnvelopeShape& shape) {
    const auto& lanes = panel.lanes<Scalar>();
    const auto load = [&](const auto& values) { return Real::load(values.data() + first_lane); };
    const Deformed& f = shape.thermal;
    pt = load(lanes.pt);
    energy = load(lanes.mt);
    if (!cell.boost_invariant) {
      const Real forward = load(lanes.plus) * (0.5 / cell.boost);
      const Real backward = load(lanes.minus) * (0.5 * cell.boost);
      energy = forward + backward;
      pz = forward - backward;
    }
    // The rest-frame momentum is least where pT points along the flow.
    along_ = cell.gamma * pt - cell.ut * energy;
    const Real least_p = sqrt(along_ * along_ + pz * pz);
    const Real least_thermal_p = max(
        max((least_p - shape.offset) * (1 / shape.stretch), (abs(pz) - shape.offset) * (1 / shape.z_stretch)),
        0.0);
    least_energy_ = sqrt(f.mass * f.mass + least_thermal_p * least_thermal_p);
    const Real z = least_energy_ * (1 / f.temperature);
    // (1 + z)^2 e^-z falls from z = 1 on.
    const Real growth = 1 + std::fmin(shape.growth, 1e10) * square(max(z, 1.0) + 1);
    log_bound = shape.log_height + f.alpha - z + log(energy * growth);
    log_share = load(lanes.log_share);
  }

  /// Whether the whole contribution is provably far below the error allowed. A column in eta has no such
  /// bound.
  [[nodiscard]] bool is_negligible(const CellGeometry& cell, const EnvelopeShape& shape,
                                   double log_accuracy) const {
    return !cell.boost_invariant && shape.growth < 1e10 &&
           all_at_most(log_bound - log_share, log_accuracy - 1);
  }

  /// Chooses the rules for an error of e^log_accuracy times the sum of the gross and the share.
  void choose_rules(const CellGeometry& cell, const EnvelopeShape& shape, double log_accuracy) {
    const double T = shape.thermal.temperature;
    digits = max(-log_accuracy - max(log_share - log_bound, 0.0), 1.5);
    const Real L =
        0.5 * (digits + std::log(convergence_margin));  // e-folds that the rule with half the points needs
    const Real inverse_z = T / least_energy_;

    // The exponent's curvature kappa in phi; the Fourier series then falls as exp(z - sqrt(z^2 + z
    // k^2/kappa)).
    const double g = cell.gamma;
    const Real in_phase = pt * shape.tt - g * (along_ * shape.nn + pz * shape.nz);
    const Real out_of_phase = (along_ + g * pt) * shape.nt + pz * shape.tz;
    const Real kappa =
        pt * (sqrt(in_phase * in_phase + out_of_phase * out_of_phase) * inverse_z * (1 / (T * T)) +
              (0.25 * g * shape.ellipticity / T) * sqrt(inverse_z) + shape.drift * g * shape.transverse / T);
    highest_mode = std::sqrt(largest_lane(kappa * L * (2 + 0.5 * L * inverse_z)));

    if (cell.boost_invariant) choose_eta_rule(cell, shape, L);
    if (!shape.has_kinks) return;
    // Between two kinks an arc of width w can hide from any rule, and hold curvature w^3 of the ring, or w^4
    // of a column. No measured error shows that, so the points must be close enough from the start.
    const Real log_curvature = log(0.25 + shape.kink_growth * square(1 + 1 / inverse_z) * 0.3);
    fewest_azimuths =
        2 * pi * std::exp(largest_lane(log_curvature + digits) / (cell.boost_invariant ? 4 : 3));
    step *= 0.4;
  }

  /// Whether rounding errors and underflow are harmless in floats. Sets `rounding`, of which the share
  /// `coherence` survives the sum over cells.
  [[nodiscard]] bool suits_floats(const CellGeometry& cell, const EnvelopeShape& shape, double deepest,
                                  double coherence) {
    const Deformed& f = shape.thermal;
    const Real peak =
        sqrt(f.mass * f.mass + along_ * (along_ * shape.nn + 2 * shape.nz * pz) + pz * pz * shape.zz) *
        (1 / (f.temperature * (1 - shape.drift)));
    // The rest-frame momentum is a difference of lab terms, whose rounding errors enter the exponent.
    Real terms = (cell.gamma * pt + cell.ut * energy) * shape.transverse;
    if (!cell.boost_invariant) terms += energy * std::sqrt(shape.zz);
    rounding = (terms * (1 / f.temperature) + min(peak, 100.0) + shape.bose) * (3e-8 * coherence);
    const Real depth = min(peak - f.alpha, shape.log_height - log_share);
    return all_at_most(rounding * exp(digits), 1.0) && all_at_most(depth, deepest) && f.gap() > -30 &&
           std::abs(shape.log_height - cell.log_unit) < 30;
  }

  Real pt = 0, energy = 0, pz = 0;  // in the comoving frame; for a column, at eta = y
  Real log_bound = 0;               // of the integrand's modulus
  Real log_share = 0;
  Real rounding = 0;        // the relative error that floats add
  Real digits = 0;          // -ln of the relative accuracy that the lane needs
  double highest_mode = 0;  // in phi, that is not yet negligible for the rule with half the points

  double fewest_azimuths = 0;

  // The rule in eta: sinh(eta - y) = width sinh t, with t = 0, step, 2 step, ...
  Real width = 0, step = 0;
  Real last_cosh_t = 0;    // up to which the envelope is not negligible
  Real last_cosh_eta = 0;  // up to which it may still rise

 private:
  /// With this width the exponent is close to z cosh t, however narrow the distribution is along z.
  void choose_eta_rule(const CellGeometry& cell, const EnvelopeShape& shape, const Real& L) {
    const Real z = least_energy_ * (1 / shape.thermal.temperature);
    const Real pull = cell.ut * energy;
    const Real curvature = energy * energy * shape.zz - pull * along_ * shape.nn;  // of E'^2 in sinh^2 eta
    const Real effective =
        max(max(curvature, -2 * curvature), least_energy_ * pull * (0.5 * std::sqrt(shape.nn)));
    width =
        least_energy_ / sqrt(max(effective, energy * least_energy_ * (0.25 * shape.zz * shape.z_stretch)));
    const double strip = 0.75 - 0.3 / square(cell.gamma);
    // A polynomial correction raises the integrand off the real axis.
    const Real e_folds = shape.growth > 0 ? L + 2 : L;
    step = pi / sqrt(e_folds * (2 * z + strip * e_folds) + 4);
    last_cosh_t = 1 + digits / z;
    last_cosh_eta = pt * pull * std::sqrt(square(cell.gamma * shape.nn) + square(shape.nt)) /
                    (pull * pull * shape.nn + energy * energy * shape.zz);
  }

  Real along_ = 0;         // the rest-frame momentum along the flow
  Real least_energy_ = 0;  // a lower bound on E'
};

}  // namespace particlize::detail
