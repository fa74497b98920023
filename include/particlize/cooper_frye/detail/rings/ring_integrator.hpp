#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/rings/ring_kernels.hpp"
#include "particlize/cooper_frye/detail/rings/ring_plan.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"

// Tuned code: one *pass* of the ring rule, which is one trapezoid sum of (p.dsigma) f over phi and eta, for
// one species in one cell and one SIMD register of momenta. Nearly all the time of a spectrum is spent in
// these passes. integrate_rings() and integrate_shifted() choose the points and judge the error. They call
// prepare(), sum(), project() and add_to(), in that order.
//   ring           all azimuths at one eta; a boost-invariant cell (a column) has many, a (3+1)d cell one
//   panel, track   16 momenta, and the species, rapidity and perhaps azimuth that they share
//   gross          the sum of the moduli of the terms
//   probing modes  two Fourier modes near half the number of azimuths, whose size measures the error in phi
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// How an attempt on a cell ended. `imprecise` asks for doubles instead of floats, and `too_hard` for a more
/// robust rule. If doubles are imprecise too, the adaptive rule takes the cell.
enum class Outcome { done, imprecise, too_hard };

/// One species in one cell: all that does not depend on the type of its distribution.
struct Emitted {
  const CellGeometry& cell;
  EnvelopeShape shape;
  bool is_even;            // the integrand is even in pz, so that half of the column is enough
  double deepest;          // the float_depth of the distribution's type, in e-folds
  double float_error = 0;  // the relative rounding of a policy's own formula; see float_check.hpp
};

/// One species in one cell, with its distribution f.
template <class Distribution>
struct Source : Emitted {
  const Distribution& f;
};

/// Makes passes, takes their harmonics, and adds them to a panel's sums. One object serves one thread.
template <class Scalar>
class PARTICLIZE_SIMD_TAG RingIntegrator {
 public:
  using Real = Batch<Scalar>;
  /// The means over phi of the integrand times 1, cos phi, sin phi, cos 2 phi, ..., in RingEstimate::unit.
  using Harmonics = std::array<Real, 2 * most_harmonics + 1>;
  static_assert(most_harmonics % 2 == 0, "project() takes them in pairs");

  explicit RingIntegrator(Columns columns) : columns_(columns) {}

  [[nodiscard]] Columns columns() const { return columns_; }

  /// Sets up a pass with at least `wanted` azimuths, or with the track's single azimuth if it has one.
  RingPass<Scalar> prepare(const Emitted& s, const RingPlan<Scalar>& plan, const Panel& panel,
                           double wanted) {
    const Azimuths<Scalar>& azimuths = panel.track.azimuth ? single_ : circle(wanted);
    const int most_points =
        s.shape.has_kinks ? ring_tuning::most_points_with_kinks : ring_tuning::most_smooth_points;
    RingPass<Scalar> pass{s.cell, s.shape, plan, azimuths, panel.accuracy, s.is_even, most_points};
    if (panel.track.azimuth) {
      pass.nx = std::cos(*panel.track.azimuth);
      pass.ny = std::sin(*panel.track.azimuth);
    }
    return pass;
  }

  /// Sums over eta at each azimuth, and keeps these sums for project(). The outcome is `too_hard` if the
  /// points ran out, and `imprecise` if the sum overflowed, or rounding or underflow may have spoilt it.
  template <class Distribution>
  std::pair<RingEstimate<Scalar>, Outcome> sum(const Distribution& f, const RingPass<Scalar>& pass) {
    const RingEstimate<Scalar> e = sum_over_eta(f, pass, memory_);
    if (!all_at_most(e.gross, std::numeric_limits<Scalar>::max())) return {e, Outcome::imprecise};
    if (e.rings * pass.azimuths.count >= pass.most_points) return {e, Outcome::too_hard};
    if (!all_at_most(pass.plan.rounding * e.gross, e.allowed(pass.accuracy))) return {e, Outcome::imprecise};
    // The cut on p.dsigma may have removed the peak of f, and left only a tail at which floats underflow.
    const bool has_only_a_far_tail =
        std::is_same_v<Scalar, float> && pass.cell.cuts_flux &&
        !all_at_most(Real(pass.shape.log_height - float_depth<Distribution> - ring_tuning::spare_e_folds),
                     fast_log(e.allowed(pass.accuracy)) + std::log(e.unit));
    return {e, has_only_a_far_tail ? Outcome::imprecise : Outcome::done};
  }

  /// Sets `harmonics` from the last sum(), whose rows it overwrites. Returns the size of the probing modes.
  Real project(const RingPass<Scalar>& pass) {
    const Azimuths<Scalar>& azimuths = pass.azimuths;
    const int count = azimuths.count;
    const Real* row = memory_.rows[0].data();
    Real* even = memory_.rows[0].data();
    Real* odd = memory_.rows[1].data();
    harmonics[0] = row[0];
    if (count == 1) return 0;
    const int half = count / 2;
    const Scalar* wave = azimuths.waves.data();
    harmonics[0] = fold_ring(row, half, even, odd);
    // The pass counts its azimuths psi from the lab's azimuth phi_0. The factor `turn` = e^(i k phi_0) takes
    // mode k from psi to phi.
    const std::array<Real, 2> step{pass.nx, pass.ny};
    std::array<Real, 2> turn = step;
    const auto set = [&](int k, const Real& c, const Real& s) {
      harmonics[2 * k - 1] = turn[0] * c - turn[1] * s;
      harmonics[2 * k] = turn[1] * c + turn[0] * s;
      turn = {turn[0] * step[0] - turn[1] * step[1], turn[1] * step[0] + turn[0] * step[1]};
    };
    for (int k = 1; k <= columns_.order; k += 2) {
      const auto s = next_modes(wave, even, odd, half);
      set(k, s[0], s[1]);
      set(k + 1, s[2], s[3]);
    }
    return size_of_probes(next_modes(wave, even, odd, half));
  }

  /// Adds the harmonics, the gross and the error to the panel's lanes from `first_lane` on. The error is
  /// `systematic_error`, plus the tail beyond the last ring, plus the rounding.
  void add_to(PanelSums& sums, int first_lane, const RingPass<Scalar>& pass, const RingEstimate<Scalar>& e,
              const Real& systematic_error) const {
    for (int k = 0; k < columns_.harmonics(); ++k) add_scaled(&sums[k][first_lane], e.unit, harmonics[k]);
    add_scaled(&sums[columns_.gross()][first_lane], e.unit, e.gross);
    add_scaled(&sums[columns_.error()][first_lane], e.unit,
               systematic_error + e.tail + pass.plan.rounding * e.gross);
  }

  Harmonics harmonics{};  // of the last project()

 private:
  /// The table with at least `wanted` azimuths, and enough for the harmonics. Each is built when first
  /// needed.
  const Azimuths<Scalar>& circle(double wanted) {
    // Multiples of 4, in steps that grow with the count so that few tables are built.
    const int grain = wanted <= 64 ? 4 : wanted <= 256 ? 16 : wanted <= 2048 ? 128 : 1024;
    const int count =
        (std::max(static_cast<int>(std::ceil(wanted)), 2 * columns_.order + 4) + grain - 1) & -grain;
    if (circles_.size() <= static_cast<std::size_t>(count / 4)) circles_.resize(count / 4 + 1);
    auto& table = circles_[count / 4];
    if (!table) {
      table = std::make_unique<Azimuths<Scalar>>(count, columns_.order);
      for (auto& row : memory_.rows) row.resize(std::max<std::size_t>(row.size(), count));
    }
    return *table;
  }

  Columns columns_;
  std::vector<std::unique_ptr<Azimuths<Scalar>>> circles_;  // by count/4
  Azimuths<Scalar> single_{1, 0};                           // for a track with one azimuth
  RingMemory<Scalar> memory_;
};

}  // namespace particlize::detail
