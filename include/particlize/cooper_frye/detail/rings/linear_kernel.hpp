#pragma once

#include "particlize/cooper_frye/detail/rings/form_on_rings.hpp"
#include "particlize/distributions/linearized.hpp"

namespace particlize::detail {

/// Tuned code: a kernel in the sense of ring_kernels.hpp for a MomentumForm on an isotropic background,
/// regulated or not. On a ring u.p = E_0 - uT pT c, so that exp(u.p/T) is a factor of the ring times one of
/// the azimuth.
template <class Scalar, bool OverEnergy>
class PARTICLIZE_SIMD_TAG LinearKernel {
 public:
  using Real = Batch<Scalar>;

  LinearKernel(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : f_(f),
        pass_(pass),
        form_(f.correction(), f.background().baryon, pass, memory),
        beta_(log2_e / f.background().temperature) {
    const Real steepness = -beta_ * pass.cell.ut * pass.plan.pt;
    Real* factors = memory.factors_for(pass);
    for (int j = 0; j < pass.azimuths.count; ++j)
      factors[j] = power_of_two<Scalar>(steepness.values * form_.c[j]);
    of_azimuth_ = factors;
  }

  [[nodiscard]] double weight() const { return f_.background().weight; }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const CellGeometry& cell = pass_.cell;
    const Real pt = pass_.plan.pt;
    const Real E0 = cell.gamma * energy - cell.ut * pt;
    return
        [c = form_.c, s = form_.s, quadratic = form_.quadratic, of_azimuth = of_azimuth_, energy_at_0 = E0,
         per_c = -cell.ut * pt, pt2 = pt * pt, n = form_.on_ring(E0, cell.gamma * pt - cell.ut * energy, pz),
         of_ring = power_of_two(beta_ * E0 - log2_e * f_.background().alpha),
         theta = Real(f_.background().theta), level = Real(1 + f_.constant()), least = Real(1 - f_.limit()),
         most = Real(1 + f_.limit())](int j, Real w) {
          Real phi = n.constant + n.per_c.values * c[j] + n.per_s.values * s[j] + pt2.values * quadratic[j];
          if (OverEnergy) phi /= energy_at_0 + per_c.values * c[j];
          const Real f0 = 1 / (fast_min(Real(largest), of_ring * of_azimuth[j]) + theta);
          return w * f0 * fast_max(least, fast_min(most, level + (1 - theta * f0) * phi));
        };
  }

 private:
  /// Far beyond float_depth, and such that products with its inverse stay clear of the denormal numbers.
  static constexpr double largest = sizeof(Scalar) == 4 ? 0x1p110 : 0x1p1000;

  const Linearized<MomentumForm>& f_;
  const RingPass<Scalar>& pass_;
  FormOnRings<Scalar> form_;
  double beta_;  // for the base 2
  const Real* of_azimuth_ = nullptr;
};

}  // namespace particlize::detail
