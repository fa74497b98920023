#pragma once

#include <array>

#include "particlize/cooper_frye/detail/rings/linear_column.hpp"
#include "particlize/cooper_frye/detail/rings/linear_kernel.hpp"
#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"

// Tuned code: f on a ring of constant eta. A kernel tabulates what depends on the azimuth alone, and then
// makes, for each ring, a function of the azimuth's index j and a factor w that returns w f / weight().
namespace particlize::detail {

/// For any distribution.
template <class Scalar, class Distribution>
class PARTICLIZE_SIMD_TAG GeneralKernel {
 public:
  using Real = Batch<Scalar>;

  GeneralKernel(const Distribution& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : f_(f),
        ux_(pass.cell.ux),
        uy_(pass.cell.uy),
        pt_(pass.plan.pt),
        x_(memory.wave(0, pass, pass.cell.turned(1.0, 0.0).x, pass.cell.turned(0.0, 1.0).x)),
        y_(memory.wave(1, pass, pass.cell.turned(1.0, 0.0).y, pass.cell.turned(0.0, 1.0).y)) {}

  [[nodiscard]] static double weight() { return 1; }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    return [this, px = -ux_ * energy, py = -uy_ * energy, pz](int j, Real w) {
      return w * f_(Momentum<Real>{px + pt_.values * x_[j], py + pt_.values * y_[j], pz});
    };
  }

 private:
  Distribution f_;
  Real ux_, uy_, pt_;
  const Scalar* x_;
  const Scalar* y_;
};

/// For the deformed shape, which is its own envelope.
template <class Scalar, bool Drifts>
class PARTICLIZE_SIMD_TAG DeformedKernel {
 public:
  using Real = Batch<Scalar>;

  DeformedKernel(const Deformed& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : map_(pass.shape.exponent),
        weight_(f.weight),
        pt_(pass.plan.pt),
        theta_(f.theta),
        alpha_(log2_e * f.alpha),
        mass_squared_(map_.mass_squared),
        azimuths_(pass.azimuths.count),
        powers_(memory.factors_for(pass)) {
    for (int k = 0; k < count; ++k) waves_[k] = memory.wave(k, pass, map_.of_cos[k], map_.of_sin[k]);
  }

  [[nodiscard]] double weight() const { return weight_; }

  /// The root, the power and the division each get a loop. In one loop they are so long a chain that the
  /// processor overlaps few azimuths, which takes 1.5 times as long.
  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const auto centre = [&](int k) {
      return map_.constant[k] + map_.of_energy[k] * energy + map_.of_pz[k] * pz;
    };
    const std::array<Real, 4> c{centre(0), centre(1), centre(2), centre(3)};
    Real* __restrict power = powers_;
    for (int j = 0; j < azimuths_; ++j) {
      const auto at = [&](int k) { return Real(c[k] + pt_.values * waves_[k][j]); };
      Real squares = mass_squared_ + square(at(0)) + square(at(1)) + square(at(2));
      Real exponent = -alpha_;
      if constexpr (Drifts) {
        squares += square(at(3));
        exponent += at(3);
      }
      power[j] = add_root(exponent, squares);
    }
    for (int j = 0; j < azimuths_; ++j) power[j] = power_of_two(power[j]);
    return [powers = powers_, theta = theta_](int j, Real w) { return w / (powers[j] + theta); };
  }

 private:
  static constexpr int count = Drifts ? 4 : 3;

  const ExponentMap& map_;
  double weight_;
  Real pt_, theta_, alpha_, mass_squared_;
  int azimuths_;
  Real* powers_;  // exp(E'/T - alpha) on the last ring
  std::array<const Scalar*, 4> waves_{};
};

/// The sum over eta, by the way that suits the distribution.
template <class Scalar, class Distribution>
RingEstimate<Scalar> sum_over_eta(const Distribution& f, const RingPass<Scalar>& pass,
                                  RingMemory<Scalar>& memory) {
  if constexpr (std::is_same_v<Distribution, Deformed>) {
    return f.map->drifts() ? sum_rings<DeformedKernel<Scalar, true>>(f, pass, memory)
                           : sum_rings<DeformedKernel<Scalar, false>>(f, pass, memory);
  } else {
    if constexpr (std::is_same_v<Distribution, Linearized<MomentumForm>>) {
      if (LinearColumn<Scalar>::suits(f, pass)) {
        if (const auto estimate = LinearColumn<Scalar>::sum(f, pass, memory)) return *estimate;
      }
      if (f.has_isotropic_background()) {
        return f.correction().over_energy ? sum_rings<LinearKernel<Scalar, true>>(f, pass, memory)
                                          : sum_rings<LinearKernel<Scalar, false>>(f, pass, memory);
      }
    }
    return sum_rings<GeneralKernel<Scalar, Distribution>>(f, pass, memory);
  }
}

/// How many e-folds below its weight a distribution can lie for these sums to hold in floats.
template <class Distribution>
inline constexpr double float_depth = std::is_same_v<Distribution, Deformed> ? 68 : 45;

}  // namespace particlize::detail
