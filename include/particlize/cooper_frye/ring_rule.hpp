#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/ring_plan.hpp"

// Tuned code: the trapezoid rule on rings of constant eta, where nearly all the time of a spectrum is spent.
namespace particlize::detail {

/// Equally spaced azimuths, and the waves on them that give the harmonics and measure the error.
template <class Scalar>
struct Azimuths {
  int count = 0;
  std::vector<Scalar> cos, sin;  // padded to whole registers
  std::vector<Scalar> waves;     // rows of `count`: cos and sin of each order, then of two probing modes

  /// Harmonic n is aliased by the mode count - n. The probes are half as high.
  Azimuths(int points, int order, double first = 0) : count(points) {
    const auto angle = [&](int j) { return first + 2 * pi * j / count; };
    for (int j = 0; j < count; ++j) {
      cos.push_back(static_cast<Scalar>(std::cos(angle(j))));
      sin.push_back(static_cast<Scalar>(std::sin(angle(j))));
    }
    for (int k = 1; k <= order + 2; ++k) {
      const int mode = k <= order ? k : (count - std::max(order, 4)) / 2 + k - order - 1;
      for (const auto* wave : {&cos, &sin}) {
        for (int j = 0; j < count; ++j) waves.push_back((*wave)[std::max(mode, 0) * j % count]);
      }
    }
    cos.resize(cos.size() + Batch<Scalar>::size);
    sin.resize(cos.size());
  }
};

/// Integrates over phi, and over eta for a boost-invariant cell. One object serves one thread.
template <class Scalar>
class RingRule {
 public:
  using Real = Batch<Scalar>;

  explicit RingRule(Columns columns) : columns_(columns) {}

  /// Adds the cell's contribution to the lanes from `first_lane` on, refining the plan until the measured
  /// error is within the panel's accuracy. Adds nothing, and returns false, if that takes too many points.
  template <class Distribution>
  bool integrate(const Distribution& f, const CellGeometry& cell, const EnvelopeShape& shape,
                 bool mirror_symmetric, const Panel& panel, int first_lane, RingPlan<Scalar> plan,
                 PanelSums& sums) {
    const double most_points = shape.has_kinks ? 2e5 : 5e4;
    const Real share = exp(min(plan.log_share - std::log(cell.unit), 60.0));
    double wanted = 2 * plan.highest_mode + 6 + std::max(columns_.order, 4);
    double rings = cell.boost_invariant ? 8 : 1;
    while (wanted <= most_azimuths && wanted * rings <= most_points) {
      const Azimuths<Scalar>& azimuths = panel.track.azimuth ? single(*panel.track.azimuth) : circle(wanted);
      const Tolerance tolerance{panel.accuracy, share};
      turn(cell, azimuths);
      const Estimate e = cell.boost_invariant ? sum_column(f, cell, plan, mirror_symmetric, tolerance,
                                                           azimuths.count, most_points)
                                              : sum_one_ring(f, cell, plan, azimuths.count);
      if (e.rings * static_cast<double>(azimuths.count) >= most_points) return false;
      const Real aliasing = project(azimuths);
      const Real eta_error = extrapolated(e.halving, e.gross, shape.has_kinks);
      const Real phi_error = extrapolated(aliasing, e.gross, shape.has_kinks);
      const Real allowed = tolerance.allowed(e.gross);
      if (all_at_most(eta_error + phi_error, allowed)) {
        add_to(sums, first_lane, cell.unit, e.gross, eta_error + phi_error + e.tail);
        return true;
      }
      if (!std::isfinite(sum_of_lanes(e.gross))) return false;
      const double finer_eta = refinement(eta_error / allowed, shape.has_kinks);
      plan.step = plan.step * (1 / finer_eta);
      rings = e.rings * finer_eta;
      wanted = std::max<double>(wanted, azimuths.count) * refinement(phi_error / allowed, shape.has_kinks);
    }
    return false;
  }

 private:
  static constexpr int most_azimuths = 2048;
  static constexpr double tiny = sizeof(Scalar) == 4 ? 1e-30 : 1e-290;

  struct Tolerance {
    double accuracy;
    Real share;
    [[nodiscard]] Real allowed(const Real& gross) const { return accuracy * (gross + share) + tiny; }
  };

  struct Estimate {
    Real gross = 0;
    Real halving = 0;  // what leaving out every other ring changes
    Real tail = 0;     // beyond the last ring
    int rings = 1;
  };

  /// Across a kink the rule converges only as the square of its step, so the coarse rule's error must stand.
  static Real extrapolated(const Real& coarse_error, const Real& gross, bool has_kinks) {
    static_assert(convergence_power == 1.5);
    return has_kinks ? coarse_error : coarse_error * sqrt(min(coarse_error / (gross + tiny), 1.0));
  }

  /// By how much to multiply the points of a direction whose error is `excess` times the whole allowance.
  static double refinement(const Real& excess, bool has_kinks) {
    const double worst = 2 * largest_lane(excess);
    if (worst <= 1) return 1;
    return std::clamp(has_kinks ? 1.2 * std::sqrt(worst) : 1.15 + 0.08 * std::log(worst), 1.2, 4.0);
  }

  const Azimuths<Scalar>& circle(double wanted) {
    // Multiples of 4, in steps that grow with the count so that few tables are built.
    const int grain = wanted <= 64 ? 4 : wanted <= 256 ? 16 : 128;
    const int count = grain * static_cast<int>(std::ceil(std::max(wanted, 2.0 * columns_.order + 4) / grain));
    if (circles_.size() <= static_cast<std::size_t>(count / 4)) circles_.resize(count / 4 + 1);
    auto& table = circles_[count / 4];
    if (!table) table = std::make_unique<Azimuths<Scalar>>(count, columns_.order);
    return *table;
  }

  const Azimuths<Scalar>& single(double azimuth) {
    single_.cos[0] = static_cast<Scalar>(std::cos(azimuth));
    single_.sin[0] = static_cast<Scalar>(std::sin(azimuth));
    return single_;
  }

  /// Tabulates the parts of the rest-frame momentum and of p.sigma that multiply pT.
  void turn(const CellGeometry& cell, const Azimuths<Scalar>& azimuths) {
    if (x_.size() < azimuths.cos.size()) {
      for (auto* table : {&x_, &y_, &flux_}) table->resize(azimuths.cos.size());
      for (auto& row : rows_) row.resize(azimuths.cos.size());
    }
    for (int j = 0; j < azimuths.count; j += Real::size) {
      const Real c = Real::load(&azimuths.cos[j]);
      const Real s = Real::load(&azimuths.sin[j]);
      const Momentum<Real> turned = cell.turned(c, s);
      turned.x.store(&x_[j]);
      turned.y.store(&y_[j]);
      (cell.sigma[1] * c + cell.sigma[2] * s).store(&flux_[j]);
    }
  }

  /// Writes or adds weight (p.sigma) f at each azimuth to `row`, and returns the sum of the moduli.
  template <bool Add, class Distribution>
  [[gnu::flatten, gnu::always_inline]] inline Real sum_ring(const Distribution& f, const CellGeometry& cell,
                                                            Real pt, Real energy, Real pz, Real weight,
                                                            int count, Real* __restrict row) const {
    const Real px = -cell.ux * energy;
    const Real py = -cell.uy * energy;
    const Real flux = weight * (cell.sigma[0] * energy + cell.sigma[3] * pz);
    const Real flux_slope = weight * pt;
    const Real least_flux = cell.least_flux;
    const Scalar* x = x_.data();
    const Scalar* y = y_.data();
    const Scalar* slope = flux_.data();
    Real gross = 0;
    for (int j = 0; j < count; ++j) {
      const Momentum<Real> p{px + pt.values * x[j], py + pt.values * y[j], pz};
      const Real term = max(flux + flux_slope.values * slope[j], least_flux) * f(p);
      row[j] = Add ? row[j] + term : term;
      gross += abs(term);
    }
    return gross;
  }

  template <class Distribution>
  [[gnu::flatten, gnu::noinline]] Estimate sum_one_ring(const Distribution f, const CellGeometry& cell,
                                                        const RingPlan<Scalar>& plan, int count) {
    return {sum_ring<false>(f, cell, plan.pt, plan.energy, plan.pz, 1.0 / count, count, rows_[0].data())};
  }

  template <class Distribution>
  [[gnu::flatten, gnu::noinline]] Estimate sum_column(const Distribution f, const CellGeometry& cell,
                                                      const RingPlan<Scalar>& plan, bool mirror_symmetric,
                                                      const Tolerance& tolerance, int count,
                                                      double most_points) {
    for (auto& row : rows_) std::fill_n(row.begin(), count, Real(0));
    CellGeometry mirrored = cell;
    if (mirror_symmetric) mirrored.sigma[3] = 0;  // its term is odd in pz
    const Real growth = exp(plan.step);
    Real exp_t = 1;
    Real previous = 0;
    Estimate e;
    for (e.rings = 0; e.rings * static_cast<double>(count) < most_points;) {
      const Real inverse = 1 / exp_t;
      const Real sinh_eta = plan.width * 0.5 * (exp_t - inverse);
      const Real cosh_eta = sqrt(1 + sinh_eta * sinh_eta);
      const int sides = e.rings == 0 || mirror_symmetric ? 1 : 2;
      const double copies = e.rings > 0 && mirror_symmetric ? 2 : 1;
      const Real weight = plan.step * plan.width * (exp_t + inverse) * (0.5 * copies / count) / cosh_eta;
      Real ring = 0;
      for (int side = 0; side < sides; ++side) {
        ring += sum_ring<true>(f, mirrored, plan.pt, plan.energy * cosh_eta,
                               (1.0 - 2 * side) * plan.energy * sinh_eta, weight, count,
                               rows_[e.rings % 2].data());
      }
      e.gross += ring;
      ++e.rings;
      // Lanes that are long done must not run into an overflow while the others go on.
      exp_t = min(exp_t * growth, 1e8);
      // The rings fall faster than a geometric series.
      e.tail = ring * ring / max(previous - ring, 0.01 * ring + tiny);
      previous = e.rings == 1 ? 2 * ring : ring;
      if (e.rings > 2 && all_at_most(e.tail, 0.3 * tolerance.allowed(e.gross)) &&
          all_at_most(plan.last_cosh_t, 0.5 * (exp_t + 1 / exp_t)) &&
          all_at_most(plan.last_cosh_eta, cosh_eta)) {
        break;
      }
    }
    for (int j = 0; j < count; ++j) {
      e.halving += abs(rows_[0][j] - rows_[1][j]);
      rows_[0][j] += rows_[1][j];
    }
    return e;
  }

  /// Takes the harmonics of the first row, and returns the size of the probing modes.
  Real project(const Azimuths<Scalar>& azimuths) {
    const int count = azimuths.count;
    const Real* row = rows_[0].data();
    Real probes = 0;
    harmonics_[0] = row[0];
    if (count == 1) return probes;
    // Points half a turn apart have the same wave, up to the sign (-1)^mode.
    const int half = count / 2;
    Real* even = rows_[0].data();
    Real* odd = rows_[1].data();
    Real mean = 0;
    for (int j = 0; j < half; ++j) {
      odd[j] = row[j] - row[j + half];
      mean += even[j] = row[j] + row[j + half];
    }
    harmonics_[0] = mean;
    for (int k = 1; k <= columns_.order + 2; ++k) {
      const Scalar* cos = &azimuths.waves[static_cast<std::size_t>(2 * (k - 1) * count)];
      const Scalar* sin = cos + count;
      const Real* folded = cos[half] > 0 ? even : odd;
      std::array<Real, 4> s{0, 0, 0, 0};
      for (int j = 0; j < half; j += 2) {
        s[0] += folded[j].values * cos[j];
        s[1] += folded[j].values * sin[j];
        s[2] += folded[j + 1].values * cos[j + 1];
        s[3] += folded[j + 1].values * sin[j + 1];
      }
      if (k <= columns_.order) {
        harmonics_[2 * k - 1] = s[0] + s[2];
        harmonics_[2 * k] = s[1] + s[3];
      } else {
        probes = max(probes, abs(s[0] + s[2]) + abs(s[1] + s[3]));
      }
    }
    return probes;
  }

  void add_to(PanelSums& sums, int first_lane, double unit, const Real& gross, const Real& error) const {
    for (int k = 0; k < columns_.harmonics(); ++k) add_scaled(&sums[k][first_lane], unit, harmonics_[k]);
    add_scaled(&sums[columns_.gross()][first_lane], unit, gross);
    add_scaled(&sums[columns_.error()][first_lane], unit, error);
  }

  Columns columns_;
  std::vector<std::unique_ptr<Azimuths<Scalar>>> circles_;  // by count/4
  Azimuths<Scalar> single_{1, 0};
  std::vector<Scalar> x_, y_, flux_;
  std::array<std::vector<Real>, 2> rows_;  // the even and the odd rings, by azimuth
  std::array<Real, 33> harmonics_{};
};

}  // namespace particlize::detail
