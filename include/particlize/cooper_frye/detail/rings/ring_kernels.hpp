#pragma once

#include <array>

#include "particlize/cooper_frye/detail/rings/linear_column.hpp"
#include "particlize/cooper_frye/detail/rings/linear_kernel.hpp"
#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"

// Tuned code: the kernels, which evaluate f on a ring (all azimuths at one pT and eta), and sum_over_eta(),
// which picks the fastest for a distribution. RingIntegrator calls it once in each pass over a cell.
// A kernel has three members:
//   Kernel(f, pass, memory)  which tabulates what depends on the azimuth alone;
//   weight()                 a constant factor of f that the values leave out;
//   ring(energy, pz)         which returns the function (j, w) -> w f/weight() at azimuth j of that ring.
// The energy and pz are in GeV, in the frame that is boosted along z so that the flow is transverse. Each
// SIMD lane of a Real has its own pT. A kernel may use tables 0 to 3 of the memory; sum_rings() uses table 4.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The kernel for any distribution: it boosts each momentum to the rest frame, and calls f.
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
  // By azimuth. The rest-frame momentum is px = pT x_ - ux E and py = pT y_ - uy E.
  const Scalar* x_;
  const Scalar* y_;
};

/// The kernel for the deformed shape, f = Z g/(exp(E'/T - alpha) + Theta). It takes the exponent, for the
/// base 2, from the ExponentMap in pass.shape. `Drifts` says whether that map's fourth component is needed.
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
    for (int k = 0; k < components; ++k) waves_[k] = memory.wave(k, pass, map_.of_cos[k], map_.of_sin[k]);
  }

  [[nodiscard]] double weight() const { return weight_; }

  /// The function that this returns holds only until the next call, which overwrites its table.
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
  static constexpr int components = Drifts ? 4 : 3;  // of the ExponentMap that vary with the azimuth

  const ExponentMap& map_;
  double weight_;
  Real pt_, theta_, alpha_, mass_squared_;
  int azimuths_;
  Real* powers_;                          // exp(E'/T - alpha) on the last ring
  std::array<const Scalar*, 4> waves_{};  // by component and azimuth: of_cos cos phi + of_sin sin phi
};

/// Sums (p.sigma) f over eta with the fastest kernel that suits f. It leaves the sum at each azimuth in
/// memory.rows[0], and returns the gross (the sum of the moduli of the terms) and the errors.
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

/// How many e-folds f may lie below its weight Z g for these sums to hold in floats, which flush to 0 at
/// e^-69. The smaller depth of the other distributions is empirical.
template <class Distribution>
inline constexpr double float_depth = std::is_same_v<Distribution, Deformed> ? 68 : 45;

}  // namespace particlize::detail
