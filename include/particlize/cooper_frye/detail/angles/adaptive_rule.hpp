#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "particlize/cooper_frye/detail/angles/peak_quadrature.hpp"
#include "particlize/cooper_frye/detail/rings/ring_plan.hpp"
#include "particlize/core/grid.hpp"

namespace particlize::detail {

/// The slow and sure way to integrate one momentum over one cell: nested adaptive quadrature in eta and phi.
/// It serves what the ring rule cannot resolve, such as a thin oblique ridge or a kink at a tight tolerance.
class PARTICLIZE_SIMD_TAG AdaptiveRule {
 public:
  using Real = Batch<double>;
  using Distribution = std::function<Real(const Momentum<Real>&)>;

  explicit AdaptiveRule(Columns columns) : columns_(columns), over_eta_(columns), over_phi_(columns) {}

  /// Adds the cell's contribution to one lane of a panel.
  void integrate(const Distribution& f, const CellGeometry& cell, const EnvelopeShape& shape, bool is_even,
                 const Panel& panel, int lane, PanelSums& sums) {
    const auto& lanes = panel.lanes<double>();
    RingPlan<double> plan(panel, lane - lane % Real::size, cell);
    plan.bound_integrand(shape);
    plan.choose_rules(cell, shape, Goal(panel.accuracy, 1));
    constexpr double azimuths_per_piece = 10;  // the widest gap between its nodes is a tenth of a piece
    const int pieces = static_cast<int>(
        std::clamp(plan.fewest_azimuths / azimuths_per_piece, 4.0, cell.boost_invariant ? 64.0 : 1024.0));
    Task task{f,
              panel.track.hadron->pdg,
              cell,
              shape.thermal,
              panel.track.azimuth,
              pieces,
              lanes.pt[lane],
              max(panel.accuracy / 2, 1e-13),
              panel.typical()[lane] / cell.unit,
              shape.log_height - cell.log_unit,
              shape.kink_growth > 0};
    if (is_even) task.cell.sigma[3] = 0;
    const double forward = lanes.plus[lane] / (2 * cell.boost);
    const double backward = lanes.minus[lane] * cell.boost / 2;
    const PointSums point = cell.boost_invariant ? column(task, shape, lanes.mt[lane], is_even)
                                                 : ring(task, forward + backward, forward - backward).sums;
    for (int k = 0; k < columns_.count(); ++k) sums[k][lane] += cell.unit * point[k];
  }

 private:
  struct Task {
    const Distribution& f;
    int pdg;
    CellGeometry cell;
    Deformed envelope;
    std::optional<double> azimuth;
    int pieces;  // of the circle, to begin with
    double pt, accuracy, typical, log_height;
    bool may_have_slivers;

    [[nodiscard]] double log_ceiling(double energy) const {
      return log_height + std::log(energy) - envelope.gap();
    }
  };

  /// The integrand at 16 momenta of the comoving frame.
  void evaluate(const Task& task, const Lanes& energy, const Lanes& pz, const Lanes& phi, PanelSums& values,
                Lanes& log_bound) const {
    const CellGeometry& cell = task.cell;
    const Deformed& envelope = task.envelope;
    for (int i = 0; i < panel_size; i += Real::size) {
      const Real angle = Real::load(&phi[i]);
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
      Real imaginary = 0;  // the two are the parts of the term times e^(i n phi)
      for (int k = 1; k < columns_.harmonics(); k += 2) {
        imaginary = imaginary * c + std::exchange(real, real * c - imaginary * s) * s;
        real.store(&values[k][i]);
        imaginary.store(&values[k + 1][i]);
      }
      const Real exponent =
          envelope.map->thermal_energy(p, envelope.mass, envelope.baryon) / envelope.temperature;
      (task.log_height + fast_log(e) + envelope.alpha - exponent).store(&log_bound[i]);
    }
  }

  /// Sets the first pieces of a ring, and says whether there are any. With the cut, they cover just the arc
  /// where p.sigma = a + b cos(phi - phi_0) > 0. Short ones at its ends find a sliver of a regulated f there.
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
      const double end_piece = (phi_cuts_[1] - phi_cuts_[0]) / 16;
      phi_cuts_.insert(phi_cuts_.begin() + 1, centre - half + end_piece);
      phi_cuts_.insert(phi_cuts_.end() - 1, centre + half - end_piece);
    }
    return true;
  }

  /// Where a ring has no outflow, the bound at the azimuth that comes closest continues that of its
  /// neighbours.
  double log_bound_towards_outflow(const Task& task, double energy, double pz) const {
    PanelSums values(columns_.count());
    Lanes log_bound;
    evaluate(task, Lanes::constant(energy), Lanes::constant(pz),
             Lanes::constant(std::atan2(task.cell.sigma[2], task.cell.sigma[1])), values, log_bound);
    return log_bound[0];
  }

  /// The mean over phi, or the value at the one azimuth.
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

  /// The integral over eta, out to where the envelope has fallen far below its value at one point.
  PointSums column(const Task& task, const EnvelopeShape& shape, double mt, bool is_even) {
    const CellGeometry& cell = task.cell;
    const Deformed& f = task.envelope;
    const double largest_p = cell.gamma * task.pt + cell.ut * mt + shape.offset;
    const double at_one_point =
        (f.mass + 2 * shape.transverse * largest_p) / (f.temperature * (1 - shape.drift));
    const double e_folds = std::isfinite(shape.growth) ? 60 : 600;  // without a bound, as far as doubles go
    constexpr double underflow_exponent = 700;
    const double reach =
        f.mass + shape.offset +
        shape.stretch * f.temperature * (min(at_one_point, underflow_exponent) + e_folds + std::abs(f.alpha));
    const double end = std::acosh(max((reach + cell.ut * task.pt) / (cell.gamma * mt), 1.1));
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
    // The inner errors are noise to the outer rule, which therefore gets more room.
    return (2.0 / sides) * over_eta_
                               .integrate(integrand,
                                          linspace((1 - sides) * end, end, task.pieces / 2 * sides + 1),
                                          task.log_ceiling(mt * std::cosh(end)), 1.5 * task.accuracy,
                                          task.typical * sides / 2)
                               .sums;
  }

  Columns columns_;
  PeakQuadrature over_eta_, over_phi_;
  std::vector<double> phi_cuts_;
};

}  // namespace particlize::detail
