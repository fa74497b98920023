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

// Tuned code: one pass of the trapezoid rule on rings of constant eta, where nearly all the time is spent.
namespace particlize::detail {

enum class Outcome { done, imprecise, too_hard };

/// One species in one cell, but for the type of its distribution.
struct Emitted {
  const CellGeometry& cell;
  EnvelopeShape shape;
  bool is_even;            // in pz, so that half of the column is enough
  double deepest;          // the float_depth of that type
  double float_error = 0;  // of a policy's own formula; see float_check.hpp
};

template <class Distribution>
struct Source : Emitted {
  const Distribution& f;
};

/// Makes passes, takes their harmonics, and adds them to a panel's sums. One object serves one thread.
template <class Scalar>
class PARTICLIZE_SIMD_TAG RingIntegrator {
 public:
  using Real = Batch<Scalar>;
  using Harmonics = std::array<Real, 2 * most_harmonics + 1>;
  static_assert(most_harmonics % 2 == 0, "project() takes them in pairs");

  // Beyond these the adaptive rule is cheaper. They are fitted, in the sense of ring_plan.hpp.
  static constexpr int most_azimuths = 8192;
  static constexpr int most_smooth_points = 50000;
  static constexpr int most_points_with_kinks = 2000000;

  explicit RingIntegrator(Columns columns) : columns_(columns) {}

  [[nodiscard]] Columns columns() const { return columns_; }

  /// A pass with at least so many azimuths, or with the one of the track.
  RingPass<Scalar> prepare(const Emitted& s, const RingPlan<Scalar>& plan, const Panel& panel,
                           double wanted) {
    const Azimuths<Scalar>& azimuths = panel.track.azimuth ? single_ : circle(wanted);
    const int most_points = s.shape.has_kinks ? most_points_with_kinks : most_smooth_points;
    RingPass<Scalar> pass{s.cell, s.shape, plan, azimuths, panel.accuracy, s.is_even, most_points};
    if (panel.track.azimuth) {
      pass.nx = std::cos(*panel.track.azimuth);
      pass.ny = std::sin(*panel.track.azimuth);
    }
    return pass;
  }

  /// Sums over eta. The outcome says whether that came to its end within the range of the numbers.
  template <class Distribution>
  std::pair<RingEstimate<Scalar>, Outcome> sum(const Distribution& f, const RingPass<Scalar>& pass) {
    const RingEstimate<Scalar> e = sum_over_eta(f, pass, memory_);
    if (!all_at_most(e.gross, std::numeric_limits<Scalar>::max())) return {e, Outcome::imprecise};
    if (e.rings * pass.azimuths.count >= pass.most_points) return {e, Outcome::too_hard};
    if (!all_at_most(pass.plan.rounding * e.gross, e.allowed(pass.accuracy))) return {e, Outcome::imprecise};
    constexpr double spare_e_folds = 10;
    const bool has_only_a_far_tail =
        std::is_same_v<Scalar, float> && pass.cell.cuts_flux &&
        !all_at_most(Real(pass.shape.log_height - float_depth<Distribution> - spare_e_folds),
                     fast_log(e.allowed(pass.accuracy)) + std::log(e.unit));
    return {e, has_only_a_far_tail ? Outcome::imprecise : Outcome::done};
  }

  /// Takes the harmonics of the last pass, and returns the size of the probing modes.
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
    // e^(i k psi_0) turns mode k from psi to the lab's azimuth.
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

  /// Adds the harmonics, the gross and the errors. The tail and the rounding come on top of `sure_error`.
  void add_to(PanelSums& sums, int first_lane, const RingPass<Scalar>& pass, const RingEstimate<Scalar>& e,
              const Real& sure_error) const {
    for (int k = 0; k < columns_.harmonics(); ++k) add_scaled(&sums[k][first_lane], e.unit, harmonics[k]);
    add_scaled(&sums[columns_.gross()][first_lane], e.unit, e.gross);
    add_scaled(&sums[columns_.error()][first_lane], e.unit,
               sure_error + e.tail + pass.plan.rounding * e.gross);
  }

  Harmonics harmonics{};

 private:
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
  Azimuths<Scalar> single_{1, 0};
  RingMemory<Scalar> memory_;
};

}  // namespace particlize::detail
