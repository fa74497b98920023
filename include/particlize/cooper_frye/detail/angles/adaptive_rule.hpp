#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "particlize/cooper_frye/detail/angles/peak_quadrature.hpp"
#include "particlize/cooper_frye/detail/rings/ring_plan.hpp"
#include "particlize/core/grid.hpp"

// The slow and sure way to integrate (p.dsigma) f at one pT and rapidity over one cell: adaptive quadrature
// in phi, nested for a boost-invariant cell in another in eta. CellIntegrator falls back on it for what the
// trapezoid rules of rings/ cannot resolve, such as a thin oblique ridge, or a kink at a tight tolerance.
// Each value comes with the logarithm of the envelope's bound, which leads PeakQuadrature to narrow peaks.
//   ring, column  all azimuths at one eta; and a boost-invariant cell, which extends over all eta
//   envelope      the bound Z g/(exp(E'/T - alpha) + Theta) on f; E' is the energy of a deformed momentum
//   gross         the integral of the integrand's modulus; the *typical* gross is that of an average cell
//   comoving      in the frame that is boosted along z so that the flow is transverse
// See "The adaptive rule" in docs/numerics.md.
namespace particlize::detail {

/// One object serves one thread. The SIMD lanes of a Real hold nodes of the quadrature, all at one pT.
class PARTICLIZE_SIMD_TAG AdaptiveRule {
 public:
  using Real = Batch<double>;
  using Distribution = std::function<Real(const Momentum<Real>&)>;

  explicit AdaptiveRule(Columns columns) : columns_(columns), over_eta_(columns), over_phi_(columns) {}

  /// Adds the cell's harmonics, gross and error to one lane, that is one pT, of a panel's sums. With
  /// `is_even` the integrand is taken as even in pz, and only half of the column is integrated.
  void integrate(const Distribution& f, const CellGeometry& cell, const EnvelopeShape& shape, bool is_even,
                 const Panel& panel, int lane, PanelSums& sums) {
    const auto& lanes = panel.lanes<double>();
    // The ring rule's plan only tells how close the first nodes must be to see every arc between two kinks.
    RingPlan<double> plan(panel, lane - lane % Real::size, cell);
    plan.bound_integrand(shape);
    plan.choose_rules(cell, shape, Goal(panel.accuracy, 1));
    const int pieces =
        static_cast<int>(std::clamp(plan.fewest_azimuths / azimuths_per_piece, fewest_pieces,
                                    cell.boost_invariant ? most_pieces_in_a_column : most_pieces_in_a_ring));
    Task task{f,
              panel.track.hadron->pdg,
              cell,
              shape.thermal,
              panel.track.azimuth,
              pieces,
              lanes.pt[lane],
              max(panel.accuracy / 2, finest_accuracy),
              panel.typical()[lane] / cell.unit,
              shape.log_height - cell.log_unit,
              shape.kink_growth > 0};
    if (is_even) task.cell.sigma[3] = 0;
    // mT e^(+-(y - y_flow))/2, whose sum and difference are the comoving E and pz.
    const double forward = lanes.plus[lane] / (2 * cell.boost);
    const double backward = lanes.minus[lane] * cell.boost / 2;
    const PointSums point = cell.boost_invariant ? column(task, shape, lanes.mt[lane], is_even)
                                                 : ring(task, forward + backward, forward - backward).sums;
    for (int k = 0; k < columns_.count(); ++k) sums[k][lane] += cell.unit * point[k];
  }

 private:
  /// Derived: the widest gap between the 16 nodes of a piece is a tenth of that piece.
  static constexpr double azimuths_per_piece = 10;
  /// Empirical limits on the number of pieces with which a circle starts.
  static constexpr double fewest_pieces = 4;
  static constexpr double most_pieces_in_a_column = 64;
  static constexpr double most_pieces_in_a_ring = 1024;
  /// Empirical: the pieces at the ends of an arc of outflow are this many times shorter than the others.
  static constexpr double end_pieces_per_piece = 16;
  /// A safeguard against bisecting for ever: the rounding of doubles allows no finer accuracy.
  static constexpr double finest_accuracy = 1e-13;
  /// Empirical: the factor on the accuracy in eta, to whose rule the errors of the rings are noise.
  static constexpr double room_in_eta = 1.5;
  /// Safeguards against a lost tail. A column ends where the envelope has fallen by so many e-folds; if f has
  /// no known bound, that is about as far as doubles go. It reaches at least to least_cosh_eta.
  static constexpr double tail_e_folds = 60;
  static constexpr double tail_e_folds_without_a_bound = 600;
  static constexpr double least_cosh_eta = 1.1;
  /// Derived: doubles underflow near e^-700.
  static constexpr double underflow_exponent = 700;

  /// One integral. All its sums are in the unit CellGeometry::unit.
  struct Task {
    const Distribution& f;
    int pdg;
    CellGeometry cell;
    Deformed envelope;
    std::optional<double> azimuth;  // empty for the harmonics over all phi
    int pieces;                     // into which the whole circle is cut before any bisection
    double pt;                      // GeV
    double accuracy, typical;       // the error may be accuracy (gross + typical)
    double log_height;              // the integrand's bound is E exp(log_height + alpha - E'/T)
    bool may_have_slivers;  // f has kinks, and may be nonzero on only a short part of the arc of outflow

    /// The largest value that the logarithm of the bound can have at this comoving energy, in GeV.
    [[nodiscard]] double log_ceiling(double energy) const {
      return log_height + std::log(energy) - envelope.gap();
    }
  };

  /// Sets the integrand at 16 points, given by their comoving energy and pz in GeV and their azimuth.
  /// `values` gets (p.sigma) f times 1, cos phi, sin phi, ..., and its modulus; `log_bound` gets the
  /// envelope's bound.
  void evaluate(const Task& task, const Lanes& energy, const Lanes& pz, const Lanes& phi, PanelSums& values,
                Lanes& log_bound) const {
    const CellGeometry& cell = task.cell;
    const Deformed& envelope = task.envelope;
    for (int i = 0; i < panel_size; i += Real::size) {
      const Real angle = Real::load(&phi[i]);
      // The angle is first brought into [-pi, pi].
      const auto [c, s] =
          cos_and_sin(angle - if_less(abs(angle), pi, 0.0, if_less(angle, 0.0, -2 * pi, 2 * pi)));
      const Real e = Real::load(&energy[i]);
      const Momentum<Real> p =
          Real(task.pt) * cell.turned(c, s) + Momentum<Real>{-cell.ux * e, -cell.uy * e, Real::load(&pz[i])};
      const Real flux =
          cell.sigma[0] * e + task.pt * (cell.sigma[1] * c + cell.sigma[2] * s) + cell.sigma[3] * p.z;
      Real real = fast_max(flux, cell.least_flux) * task.f(p);
      if (!all_at_most(abs(real), std::numeric_limits<double>::max())) refuse_non_finite(task.pdg);
      real.store(&values[0][i]);
      abs(real).store(&values[columns_.gross()][i]);
      Real(0).store(&values[columns_.error()][i]);
      // The real and imaginary parts of the term times e^(i n phi), for n = 1, 2, ...
      Real imaginary = 0;
      for (int k = 1; k < columns_.harmonics(); k += 2) {
        imaginary = imaginary * c + std::exchange(real, real * c - imaginary * s) * s;
        real.store(&values[k][i]);
        imaginary.store(&values[k + 1][i]);
      }
      const Real exponent =
          envelope.map->thermal_energy(p, envelope.mass, envelope.charges()) / envelope.temperature;
      (task.log_height + fast_log(e) + envelope.alpha - exponent).store(&log_bound[i]);
    }
  }

  /// Sets phi_cuts_, the ends of a ring's first pieces, and returns false if the cut on p.dsigma leaves
  /// nothing. With that cut the pieces cover just the arc of outflow, where p.sigma = a + b cos(phi - phi_0)
  /// > 0. Short pieces at the ends of the arc find a sliver of a regulated f there.
  bool cut_circle(const Task& task, double energy, double pz) {
    const Array<4>& sigma = task.cell.sigma;
    const double a = sigma[0] * energy + sigma[3] * pz;
    const double b = task.pt * std::hypot(sigma[1], sigma[2]);
    if (task.cell.cuts_flux && a <= -b) return false;
    const bool is_cut = task.cell.cuts_flux && a < b;
    const double half = is_cut ? std::acos(-a / b) : pi;
    const double centre = is_cut ? std::atan2(sigma[2], sigma[1]) : 0;
    phi_cuts_ = linspace(centre - half, centre + half,
                         static_cast<std::size_t>(std::ceil(task.pieces * half / pi)) + 1);
    if (is_cut && task.may_have_slivers) {
      const double end_piece = (phi_cuts_[1] - phi_cuts_[0]) / end_pieces_per_piece;
      phi_cuts_.insert(phi_cuts_.begin() + 1, centre - half + end_piece);
      phi_cuts_.insert(phi_cuts_.end() - 1, centre + half - end_piece);
    }
    return true;
  }

  /// The log_bound of a ring without outflow, at the azimuth where p.sigma comes closest to 0. It continues
  /// the bounds of the neighbouring rings, so that the rule in eta sees no jump.
  double log_bound_towards_outflow(const Task& task, double energy, double pz) const {
    PanelSums values(columns_.count());
    Lanes log_bound;
    evaluate(task, Lanes::constant(energy), Lanes::constant(pz),
             Lanes::constant(std::atan2(task.cell.sigma[2], task.cell.sigma[1])), values, log_bound);
    return log_bound[0];
  }

  /// The mean over phi at this comoving energy and pz, or the value at the task's single azimuth.
  PeakQuadrature::Result ring(const Task& task, double energy, double pz) {
    const auto integrand = [&](const Lanes& phi, PanelSums& values, Lanes& log_bound) {
      evaluate(task, Lanes::constant(energy), Lanes::constant(pz), phi, values, log_bound);
    };
    if (task.azimuth) {
      PanelSums values(columns_.count());
      Lanes log_bound;
      integrand(Lanes::constant(std::remainder(*task.azimuth, 2 * pi)), values, log_bound);
      return {lane_of(values, 0), log_bound[0]};
    }
    if (!cut_circle(task, energy, pz)) return {{}, log_bound_towards_outflow(task, energy, pz)};
    auto result =
        over_phi_.integrate(integrand, phi_cuts_, task.log_ceiling(energy), task.accuracy, task.typical / 4);
    result.sums *= 1 / (2 * pi);
    return result;
  }

  /// The integral of the rings over eta, out to where the envelope has fallen far below its value at eta = y.
  PointSums column(const Task& task, const EnvelopeShape& shape, double mt, bool is_even) {
    const CellGeometry& cell = task.cell;
    const Deformed& f = task.envelope;
    // Upper bounds at eta = y, on the rest-frame momentum and on E'/T.
    const double largest_p = cell.gamma * task.pt + cell.ut * mt + shape.offset;
    const double central_exponent =
        (f.mass + 2 * shape.transverse * largest_p) / (f.temperature * (1 - shape.drift));
    const double e_folds = std::isfinite(shape.growth) ? tail_e_folds : tail_e_folds_without_a_bound;
    // The rest-frame energy beyond which f is negligible. Since u.p >= gamma mT cosh(eta - y) - uT pT, it is
    // passed at |eta - y| = end.
    const double reach = f.mass + shape.offset +
                         shape.stretch * f.temperature *
                             (min(central_exponent, underflow_exponent) + e_folds + std::abs(f.alpha));
    const double end = std::acosh(max((reach + cell.ut * task.pt) / (cell.gamma * mt), least_cosh_eta));
    const auto integrand = [&](const Lanes& eta, PanelSums& values, Lanes& log_bound) {
      Lanes energy;
      Lanes pz;
      for (int i = 0; i < panel_size; ++i) {
        pz[i] = mt * std::sinh(eta[i]);
        energy[i] = std::sqrt(mt * mt + pz[i] * pz[i]);
      }
      if (task.azimuth)
        return evaluate(task, energy, pz, Lanes::constant(std::remainder(*task.azimuth, 2 * pi)), values,
                        log_bound);
      for (int i = 0; i < panel_size; ++i) {
        const auto at_eta = ring(task, energy[i], pz[i]);
        for (int k = 0; k < columns_.count(); ++k) values[k][i] = at_eta.sums[k];
        log_bound[i] = at_eta.log_peak;
      }
    };
    const int sides = is_even ? 1 : 2;
    return (2.0 / sides) * over_eta_
                               .integrate(integrand,
                                          linspace((1 - sides) * end, end, task.pieces / 2 * sides + 1),
                                          task.log_ceiling(mt * std::cosh(end)), room_in_eta * task.accuracy,
                                          task.typical * sides / 2)
                               .sums;
  }

  Columns columns_;
  PeakQuadrature over_eta_, over_phi_;
  std::vector<double> phi_cuts_;
};

}  // namespace particlize::detail
