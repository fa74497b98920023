#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/rings/ring_kernels.hpp"
#include "particlize/cooper_frye/detail/rings/ring_plan.hpp"

// Tuned code: the trapezoid rule on rings of constant eta, where nearly all the time of a spectrum is spent.
namespace particlize::detail {

enum class Outcome { done, imprecise, too_hard };

/// Integrates over phi, and over eta for a boost-invariant cell. One object serves one thread.
template <class Scalar>
class PARTICLIZE_SIMD_TAG RingRule {
 public:
  using Real = Batch<Scalar>;

  explicit RingRule(Columns columns) : columns_(columns) {}

  /// Adds the cell's contribution to the lanes from `first_lane` on, refining the plan until the measured
  /// error is within the panel's accuracy. Adds nothing if that takes too many points or more digits.
  template <class Distribution>
  Outcome integrate(const Distribution& f, const CellGeometry& cell, const EnvelopeShape& shape, bool is_even,
                    const Panel& panel, int first_lane, RingPlan<Scalar> plan, PanelSums& sums) {
    const double most_points = shape.has_kinks ? most_points_with_kinks : most_smooth_points;
    // Harmonic n is aliased by the mode count - n, and the rule with half the points must hold highest_mode.
    double wanted = panel.track.azimuth ? 1
                                        : fast_max(2 * plan.highest_mode + 3 + std::max(columns_.order, 4),
                                                   plan.fewest_azimuths);
    double rings = cell.boost_invariant ? 8 : 1;
    while (wanted <= most_azimuths && wanted * rings <= most_points) {
      const Azimuths<Scalar>& azimuths =
          panel.track.azimuth ? single(*panel.track.azimuth - std::atan2(cell.ny, cell.nx)) : circle(wanted);
      const RingPass<Scalar> pass{cell,
                                  shape,
                                  plan,
                                  azimuths,
                                  panel.accuracy,
                                  is_even,
                                  static_cast<int>(most_points) / azimuths.count};
      const RingEstimate<Scalar> e = sum_over_eta(f, pass, memory_);
      if (!std::isfinite(sum_of_lanes(e.gross))) return Outcome::imprecise;  // floats overflow early
      if (e.rings == pass.most_rings) return Outcome::too_hard;
      if (std::is_same_v<Scalar, float> && cell.cuts_flux &&  // the cut may leave only a far tail
          !all_at_most(Real(shape.log_height - float_depth<Distribution> - 10),
                       fast_log(e.allowed(panel.accuracy)) + std::log(e.unit))) {
        return Outcome::imprecise;
      }
      const Real aliasing = project(azimuths);
      const Real eta_error = extrapolated(e.halving, e.gross, shape.has_kinks || azimuths.count == 1);
      constexpr double kink_margin = 4;  // a safeguard: the probing modes of two kinks can cancel
      const Real phi_error =
          extrapolated(shape.has_kinks ? kink_margin * aliasing : aliasing, e.gross, shape.has_kinks);
      const Real allowed = e.allowed(panel.accuracy);
      if (all_at_most(eta_error + phi_error, allowed)) {
        add_to(sums, first_lane, cell, e.unit, e.gross,
               eta_error + phi_error + e.tail + plan.rounding * e.gross);
        return Outcome::done;
      }
      const double finer_eta = refinement(eta_error / allowed, shape.has_kinks);
      plan.step = plan.step * (1 / finer_eta);
      rings = e.rings * finer_eta;
      wanted = std::max<double>(wanted, azimuths.count) * refinement(phi_error / allowed, shape.has_kinks);
    }
    return Outcome::too_hard;
  }

 private:
  // Beyond these the adaptive rule is cheaper. They are fitted, in the sense of ring_plan.hpp.
  static constexpr int most_azimuths = 2048;
  static constexpr double most_smooth_points = 5e4;
  static constexpr double most_points_with_kinks = 2e5;

  /// Across a kink the rule converges only as the square of its step, and at a single azimuth the coarse rule
  /// may be right by accident. In both cases its error must stand as it is.
  static Real extrapolated(const Real& coarse_error, const Real& gross, bool stands) {
    constexpr double margin = 1.5;  // a safeguard
    return stands ? margin * coarse_error
                  : coarse_error *
                        fast_min(convergence_margin * coarse_error / (gross + RingPass<Scalar>::tiny), 1.0);
  }

  /// By how much to multiply the points of a direction whose error is `excess` times the whole allowance.
  /// The error falls as 1/points^2 across a kink, and exponentially otherwise. The numbers are fitted.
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
      for (auto& row : memory_.rows) row.resize(std::max<std::size_t>(row.size(), count));
    }
    return *table;
  }

  const Azimuths<Scalar>& single(double azimuth) {
    single_.cos[0] = static_cast<Scalar>(std::cos(azimuth));
    single_.sin[0] = static_cast<Scalar>(std::sin(azimuth));
    return single_;
  }

  /// Takes the harmonics of the first row, and returns the size of the probing modes.
  Real project(const Azimuths<Scalar>& azimuths) {
    const int count = azimuths.count;
    const Real* row = memory_.rows[0].data();
    Real probes = 0;
    harmonics_[0] = row[0];
    if (count == 1) return probes;
    // Points half a turn apart have the same wave, up to the sign (-1)^mode.
    const int half = count / 2;
    Real* even = memory_.rows[0].data();
    Real* odd = memory_.rows[1].data();
    Real mean = 0;
    for (int j = 0; j < half; ++j) {
      odd[j] = row[j] - row[j + half];
      mean += even[j] = row[j] + row[j + half];
    }
    harmonics_[0] = mean;
    for (int k = 1; k <= columns_.order + 2; ++k) {
      const Scalar* cos = &azimuths.waves[static_cast<std::size_t>(count) * 2 * (k - 1)];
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
        probes = fast_max(probes, abs(s[0] + s[2]) + abs(s[1] + s[3]));
      }
    }
    return probes;
  }

  /// Also turns the harmonics from the flow's direction to the lab's.
  void add_to(PanelSums& sums, int first_lane, const CellGeometry& cell, double unit, const Real& gross,
              const Real& error) const {
    add_scaled(&sums[0][first_lane], unit, harmonics_[0]);
    double c = 1;
    double s = 0;
    for (int k = 1; k < columns_.harmonics(); k += 2) {
      s = s * cell.nx + std::exchange(c, c * cell.nx - s * cell.ny) * cell.ny;
      add_scaled(&sums[k][first_lane], unit, c * harmonics_[k] - s * harmonics_[k + 1]);
      add_scaled(&sums[k + 1][first_lane], unit, s * harmonics_[k] + c * harmonics_[k + 1]);
    }
    add_scaled(&sums[columns_.gross()][first_lane], unit, gross);
    add_scaled(&sums[columns_.error()][first_lane], unit, error);
  }

  Columns columns_;
  std::vector<std::unique_ptr<Azimuths<Scalar>>> circles_;  // by count/4
  Azimuths<Scalar> single_{1, 0};
  RingMemory<Scalar> memory_;
  std::array<Real, 2 * most_harmonics + 1> harmonics_{};
};

}  // namespace particlize::detail
