#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/ring_kernels.hpp"
#include "particlize/cooper_frye/ring_plan.hpp"

// Tuned code: the trapezoid rule on rings of constant eta, where nearly all the time of a spectrum is spent.
namespace particlize::detail {

enum class Outcome { done, imprecise, too_hard };

/// Integrates over phi, and over eta for a boost-invariant cell. One object serves one thread.
template <class Scalar>
class RingRule {
 public:
  using Real = Batch<Scalar>;

  explicit RingRule(Columns columns) : columns_(columns) {}

  /// Adds the cell's contribution to the lanes from `first_lane` on, refining the plan until the measured
  /// error is within the panel's accuracy. Adds nothing if that takes too many points or more digits.
  template <class Distribution>
  Outcome integrate(const Distribution& f, const CellGeometry& cell, const EnvelopeShape& shape,
                 bool mirror_symmetric, const Panel& panel, int first_lane, RingPlan<Scalar> plan,
                 PanelSums& sums) {
    const double most_points = shape.has_kinks ? 2e5 : 5e4;
    double wanted = 2 * plan.highest_mode + 4 + std::max(columns_.order, 4);
    double rings = cell.boost_invariant ? 8 : 1;
    while (wanted <= most_azimuths && wanted * rings <= most_points) {
      const Azimuths<Scalar>& azimuths = panel.track.azimuth ? single(*panel.track.azimuth) : circle(wanted);
      const Pass pass{cell, plan, azimuths, panel.accuracy, mirror_symmetric, static_cast<int>(most_points) / azimuths.count};
      const Estimate e = with_kernel<Scalar>(f, [&](auto tag) { return this->sum_rings<typename decltype(tag)::Type>(f, pass); });
      if (e.rings == pass.most_rings) return Outcome::too_hard;
      if (std::is_same_v<Scalar, float> && cell.cuts_flux &&  // the cut may leave only a far tail
          !all_at_most(plan.log_bound - kernel_depth<float>, log(e.allowed(panel.accuracy)) + std::log(e.unit))) {
        return Outcome::imprecise;
      }
      const Real aliasing = project(azimuths);
      const Real eta_error = extrapolated(e.halving, e.gross, shape.has_kinks || azimuths.count == 1);
      const Real phi_error = extrapolated(aliasing, e.gross, shape.has_kinks);
      const Real allowed = e.allowed(panel.accuracy);
      if (all_at_most(eta_error + phi_error, allowed)) {
        add_to(sums, first_lane, e.unit, e.gross, eta_error + phi_error + e.tail + plan.rounding * e.gross);
        return Outcome::done;
      }
      if (!std::isfinite(sum_of_lanes(e.gross))) return Outcome::too_hard;
      const double finer_eta = refinement(eta_error / allowed, shape.has_kinks);
      plan.step = plan.step * (1 / finer_eta);
      rings = e.rings * finer_eta;
      wanted = std::max<double>(wanted, azimuths.count) * refinement(phi_error / allowed, shape.has_kinks);
    }
    return Outcome::too_hard;
  }

 private:
  static constexpr int most_azimuths = 2048;
  static constexpr double tiny = sizeof(Scalar) == 4 ? 1e-30 : 1e-290;

  /// Scales all terms, so that those of negligible lanes stay clear of the slow denormal numbers.
static constexpr double lift = sizeof(Scalar) == 4 ? 0x1p30 : 0x1p150;

struct Pass {
    const CellGeometry& cell;
    const RingPlan<Scalar>& plan;
    const Azimuths<Scalar>& azimuths;
    double accuracy;
    bool mirror_symmetric;
    int most_rings;
  };

  struct Estimate {
    double unit;  // of the rows and of all below, in 1/GeV^2
    Real share;
    Real gross = 0;
    Real halving = 0;  // what leaving out every other ring changes
    Real tail = 0;     // beyond the last ring
    int rings = 0;

    [[nodiscard]] Real allowed(double accuracy) const { return accuracy * (gross + share) + tiny; }
  };

  /// Across a kink the rule converges only as the square of its step, and at a single azimuth the coarse rule may
/// be right by accident. In both cases its error must stand as it is.
  static Real extrapolated(const Real& coarse_error, const Real& gross, bool stands) {
return stands ? coarse_error : coarse_error * min(convergence_margin * coarse_error / (gross + tiny), 1.0);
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
    if (!table) {
table = std::make_unique<Azimuths<Scalar>>(count, columns_.order);
for (auto& row : rows_) row.resize(std::max<std::size_t>(row.size(), count));
}
    return *table;
  }

  const Azimuths<Scalar>& single(double azimuth) {
    single_.cos[0] = static_cast<Scalar>(std::cos(azimuth));
    single_.sin[0] = static_cast<Scalar>(std::sin(azimuth));
    return single_;
  }

  /// Adds weight (p.sigma) f at each azimuth to `row`, and returns the sum of the moduli.
  template <class Ring>
  [[gnu::always_inline]] static inline Real sum_ring(const Ring& ring, const Pass& pass, const Scalar* slope, Real centre, Real weight, Real* __restrict row) {
    const Real flux = weight * centre;
    const Real flux_slope = weight * pass.plan.pt;
    const Real least_flux = pass.cell.least_flux;
    const int count = pass.azimuths.count;
    Real gross = 0;
    for (int j = 0; j < count; ++j) {
      const Real term = ring(j, max(flux + flux_slope.values * slope[j], least_flux));
      row[j] += term;
      gross += abs(term);
    }
    return gross;
  }

  /// Leaves the sum over eta at each azimuth in the first row. A (3+1)d cell is a single ring.
  template <class Kernel, class Distribution>
  [[gnu::flatten, gnu::noinline]] Estimate sum_rings(const Distribution& f, const Pass& pass) {
    const CellGeometry& cell = pass.cell;
    const RingPlan<Scalar>& plan = pass.plan;
    const int count = pass.azimuths.count;
    const Kernel kernel(f, cell, pass.azimuths, plan.pt, tables_);
    const Scalar* slope = tables_.wave(4, pass.azimuths, cell.sigma[1], cell.sigma[2]);
    const Real sigma_t = cell.sigma[0];
    const Real sigma_z = pass.mirror_symmetric ? 0 : cell.sigma[3];  // its term is odd in pz
    Estimate e{cell.unit * kernel.weight() / lift, lift * exp(min(plan.log_share - log(Real(kernel.weight())) - cell.log_unit, 50.0))};
    std::fill_n(rows_[0].begin(), count, Real(0));
    if (cell.boost_invariant) std::fill_n(rows_[1].begin(), count, Real(0));

    const Real growth = cell.boost_invariant ? exp(plan.step) : 1;
    Real exp_t = 1;
    Real energy = plan.energy;
    Real pz = plan.pz;
    Real weight = (cell.boost_invariant ? plan.step * plan.width : 1) * (lift / count);
    Real previous = 0;
    while (e.rings < pass.most_rings) {
      Real ring = 0;
      for (int side = e.rings == 0 || pass.mirror_symmetric ? 1 : 2; side > 0; --side, pz = -pz) {
        ring += sum_ring(kernel.ring(energy, pz), pass, slope, sigma_t * energy + sigma_z * pz, weight, rows_[e.rings % 2].data());
      }
      e.gross += ring;
      ++e.rings;
      if (!cell.boost_invariant) return e;
      e.tail = ring * (ring / max(previous - ring, 0.01 * ring + tiny));  // they fall faster than a geometric series
      previous = e.rings == 1 ? 2 * ring : ring;

      exp_t = min(exp_t * growth, 1e6);  // lanes that are long done must not overflow while the others go on
      const Real cosh_t = 0.5 * (exp_t + 1 / exp_t);
      if (e.rings > 2 && all_at_most(e.tail, 0.3 * e.allowed(pass.accuracy)) && all_at_most(plan.last_cosh_t, cosh_t) &&
          all_at_most(plan.last_cosh_eta * plan.energy, energy)) {
        break;
      }
      const Real sinh_eta = plan.width * (exp_t - cosh_t);
      const Real cosh_eta = sqrt(1 + sinh_eta * sinh_eta);
      energy = plan.energy * cosh_eta;
      pz = plan.energy * sinh_eta;
      weight = plan.step * plan.width * cosh_t * ((pass.mirror_symmetric ? 2 : 1) * lift / count) / cosh_eta;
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
  RingTables<Scalar> tables_;
  std::array<std::vector<Real>, 2> rows_{std::vector<Real>(1), std::vector<Real>(1)};  // the even and the odd rings, by azimuth
  std::array<Real, 33> harmonics_{};
};

}  // namespace particlize::detail
