#pragma once

#include "particlize/cooper_frye/detail/rings/form_on_rings.hpp"
#include "particlize/distributions/linearized.hpp"

// Tuned code: evaluates a linear correction to an isotropic thermal distribution, regulated or not,
//
//     f = g f0 clamp(1 + constant + (1 - Theta f0) N(p) [/E]),    f0 = 1/(exp(E/T - alpha) + Theta),
//
// on a ring, which is all azimuths at one pT and eta. N is the numerator of a MomentumForm, E = u.p, and the
// clamp holds the factor within 1 - limit and 1 + limit. sum_rings() calls it as a kernel; ring_kernels.hpp
// has that interface. With c = cos psi - 1 and the azimuth psi measured from the flow, E = E_0 - uT pT c. So
// exp(E/T) is a factor of the ring times a factor of the azimuth, and no point needs an exponential.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// `OverEnergy` says whether N is divided by E. Each SIMD lane of a Real has its own pT.
template <class Scalar, bool OverEnergy>
class PARTICLIZE_SIMD_TAG LinearKernel {
 public:
  using Real = Batch<Scalar>;

  LinearKernel(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : f_(f),
        pass_(pass),
        form_(f.correction(), f.background().charges(), pass, memory),
        beta_(log2_e / f.background().temperature) {
    const Real steepness = -beta_ * pass.cell.ut * pass.plan.pt;
    Real* factors = memory.factors_for(pass);
    for (int j = 0; j < pass.azimuths.count; ++j)
      factors[j] = power_of_two<Scalar>(steepness.values * form_.c[j]);
    of_azimuth_ = factors;
  }

  /// The degeneracy g, which the values of ring() leave out.
  [[nodiscard]] double weight() const { return f_.background().weight; }

  /// Returns the function (j, w) -> w f/g at azimuth j, on the ring with this energy and pz. Both are in GeV,
  /// in the frame that is boosted along z so that the flow is transverse.
  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const CellGeometry& cell = pass_.cell;
    const Real pt = pass_.plan.pt;
    const Real E0 = cell.gamma * energy - cell.ut * pt;
    return
        [c = form_.c, s = form_.s, quadratic = form_.quadratic, of_azimuth = of_azimuth_, energy_at_0 = E0,
         per_c = -cell.ut * pt, pt2 = pt * pt, n = form_.on_ring(E0, cell.gamma * pt - cell.ut * energy, pz),
         of_ring = power_of_two(beta_ * E0 - log2_e * f_.background().alpha),
         theta = Real(f_.background().theta), one_plus_constant = Real(1 + f_.constant()),
         least = Real(1 - f_.limit()), most = Real(1 + f_.limit())](int j, Real w) {
          Real correction =
              n.constant + n.per_c.values * c[j] + n.per_s.values * s[j] + pt2.values * quadratic[j];
          if (OverEnergy) correction /= energy_at_0 + per_c.values * c[j];
          const Real f0 = 1 / (fast_min(Real(largest_power), of_ring * of_azimuth[j]) + theta);
          return w * f0 * fast_max(least, fast_min(most, one_plus_constant + (1 - theta * f0) * correction));
        };
  }

 private:
  /// The cap on exp(E/T - alpha). It lies far beyond float_depth, so it changes nothing that counts, and
  /// products with its inverse stay clear of the slow denormal numbers.
  static constexpr double largest_power = sizeof(Scalar) == 4 ? 0x1p110 : 0x1p1000;

  const Linearized<MomentumForm>& f_;
  const RingPass<Scalar>& pass_;
  FormOnRings<Scalar> form_;
  double beta_;                       // log2(e)/T, so that exp(E/T) = 2^(beta_ E)
  const Real* of_azimuth_ = nullptr;  // exp(-uT pT c/T), by azimuth
};

}  // namespace particlize::detail
