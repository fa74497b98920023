#pragma once

#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"
#include "particlize/distributions/linearized.hpp"

// Tuned code: a kernel in the sense of ring_kernels.hpp.
namespace particlize::detail {

/// For a MomentumForm on an isotropic background, regulated or not. On a ring, u.p is linear in the cosine
/// and sine of the azimuth, and the numerator of the correction is a quadratic form in them. So exp(u.p/T) is
/// a factor of the ring times one of the azimuth.
template <class Scalar, bool OverEnergy>
class PARTICLIZE_SIMD_TAG LinearKernel {
 public:
  using Real = Batch<Scalar>;

  LinearKernel(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : form_(f.correction()),
        f0_(f.background()),
        cell_(pass.cell),
        pt_(pass.plan.pt),
        constant_(f.constant()),
        limit_(f.limit()),
        cos_(pass.azimuths.cos.data()),
        sin_(pass.azimuths.sin.data()) {
    // The rest-frame four-momenta that belong to cos psi and sin psi, per unit of pT.
    const auto of_direction = [&](double x, double y) {
      return FourMomentum{-(cell_.ux * x + cell_.uy * y), cell_.turned(x, y)};
    };
    const FourMomentum of_cos = of_direction(pass.nx, pass.ny);
    const FourMomentum of_sin = of_direction(-pass.ny, pass.nx);
    const FourMomentum of_energy{cell_.gamma, {-cell_.ux, -cell_.uy, 0}};
    const FourMomentum of_pz{0, {0, 0, 1}};
    const auto slopes = [&](const FourMomentum& k) {
      return Array<3>{f0_.baryon * (form_.baryon_energy * k.energy + dot(form_.baryon_momentum, k.p)),
                      2 * product(k, of_energy), 2 * product(k, of_pz)};
    };
    cos_slopes_ = slopes(of_cos);
    sin_slopes_ = slopes(of_sin);
    energy_wave_ = memory.wave(0, pass, -cell_.ux, -cell_.uy);
    const double cc = product(of_cos, of_cos);
    const double cs = 2 * product(of_cos, of_sin);
    const double ss = product(of_sin, of_sin);
    const Scalar* along_flow = memory.wave(2, pass, cell_.nx, cell_.ny);
    const Real steepness = log2_e / f0_.temperature * cell_.ut * pt_;
    if (memory.factors.size() < pass.azimuths.cos.size()) memory.factors.resize(pass.azimuths.cos.size());
    for (int j = 0; j < pass.azimuths.count; ++j)
      memory.factors[j] = power_of_two(steepness * (1 - along_flow[j]));
    of_azimuth_ = memory.factors.data();
    square_wave_ =
        memory.tabulate(1, pass, [&](Real c, Real s) { return c * (cc * c + cs * s) + ss * s * s; });
  }

  [[nodiscard]] double weight() const { return f0_.weight; }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const Real centre = cell_.gamma * energy;
    const Real n0 =
        form_.numerator(f0_.baryon, centre, Momentum<Real>{-cell_.ux * energy, -cell_.uy * energy, pz});
    const Real n_cos = pt_ * (cos_slopes_[0] + cos_slopes_[1] * energy + cos_slopes_[2] * pz);
    const Real n_sin = pt_ * (sin_slopes_[0] + sin_slopes_[1] * energy + sin_slopes_[2] * pz);
    const Real of_ring =
        power_of_two(log2_e / f0_.temperature * (centre - cell_.ut * pt_) - log2_e * f0_.alpha);
    return
        [this, centre, n0, n_cos, n_sin, pt2 = pt_ * pt_, of_ring, theta = Real(f0_.theta)](int j, Real w) {
          const Real numerator =
              n0 + n_cos.values * cos_[j] + n_sin.values * sin_[j] + pt2.values * square_wave_[j];
          const Real f0 = 1 / (fast_min(Real(largest), of_ring * of_azimuth_[j]) + theta);
          const Real delta =
              constant_ + (1 - theta * f0) *
                              (OverEnergy ? numerator / (centre + pt_.values * energy_wave_[j]) : numerator);
          return w * f0 * (1 + fast_max(-limit_, fast_min(limit_, delta)));
        };
  }

 private:
  static constexpr double largest = sizeof(Scalar) == 4 ? 0x1p124 : 0x1p1000;  // its inverse is not denormal

  struct FourMomentum {
    double energy;
    Momentum<double> p;
  };

  /// The symmetric bilinear form of the quadratic part of the numerator.
  [[nodiscard]] double product(const FourMomentum& a, const FourMomentum& b) const {
    const MomentumForm::Gradient gradient = form_.gradient(a.energy, a.p);
    return (gradient.energy * b.energy + dot(gradient.momentum, b.p)) / 2;
  }

  const MomentumForm& form_;
  const Deformed& f0_;
  const CellGeometry& cell_;
  Real pt_, constant_, limit_;
  const Scalar *cos_, *sin_, *energy_wave_ = nullptr, *square_wave_ = nullptr;
  const Real* of_azimuth_ = nullptr;
  Array<3> cos_slopes_, sin_slopes_;  // constant, and per unit of the comoving energy and pz
};

}  // namespace particlize::detail
