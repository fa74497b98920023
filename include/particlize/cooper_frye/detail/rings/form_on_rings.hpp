#pragma once

#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"
#include "particlize/distributions/momentum_form.hpp"

// Tuned code: writes the numerator of a MomentumForm, L_{mu nu} p^mu p^nu + b a_mu p^mu, as a polynomial in
// the azimuth. LinearKernel and LinearColumn use it to evaluate a linear delta f on a ring (all azimuths at
// one pT and eta) with a few multiplications. With the azimuth psi measured from the flow, the rest-frame
// four-momentum is
//
//     p = p_0 + pT (c along + s across),    c = cos psi - 1,    s = sin psi,
//
// where p_0 is its value at psi = 0. So the numerator is a quadratic polynomial in c and s. Both are small
// where f is large, so that little cancels.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// One form for the pT and the azimuths of one pass. Each SIMD lane of a Real has its own pT.
template <class Scalar>
class PARTICLIZE_SIMD_TAG FormOnRings {
 public:
  using Real = Batch<Scalar>;

  struct FourMomentum {
    double energy;
    Momentum<double> p;
  };

  /// At azimuth j of one ring, the numerator is constant + per_c c[j] + per_s s[j] + pT^2 quadratic[j].
  struct Polynomial {
    Real constant, per_c, per_s;
  };

  /// Tabulates c, s and `quadratic` in tables 0 to 2 of the memory, which the caller must leave alone.
  FormOnRings(const MomentumForm& form, const QuantumNumbers& charges, const RingPass<Scalar>& pass,
              RingMemory<Scalar>& memory)
      : along{-pass.cell.ut, {pass.cell.gamma * pass.cell.nx, pass.cell.gamma * pass.cell.ny, 0}},
        across{0, {-pass.cell.ny, pass.cell.nx, 0}},
        form_(form),
        linear_(form.linear_part(charges)),
        cell_(pass.cell),
        pt_(pass.plan.pt),
        along_slopes_(slopes(along)),
        across_slopes_(slopes(across)) {
    // The pass counts its azimuths from a direction that may be turned from the flow, by this angle.
    const Real turn_cos = pass.nx * cell_.nx + pass.ny * cell_.ny;
    const Real turn_sin = pass.ny * cell_.nx - pass.nx * cell_.ny;
    const auto c_at = [&](Real cos, Real sin) { return turn_cos * cos - turn_sin * sin - 1; };
    const auto s_at = [&](Real cos, Real sin) { return turn_sin * cos + turn_cos * sin; };
    // The coefficients of c^2, c s and s^2, over pT^2.
    const Array<3> second{product(along, along), 2 * product(along, across), product(across, across)};
    c = memory.tabulate(0, pass, c_at);
    s = memory.tabulate(1, pass, s_at);
    quadratic = memory.tabulate(2, pass, [&](Real cos, Real sin) {
      return c_at(cos, sin) * (second[0] * c_at(cos, sin) + second[1] * s_at(cos, sin)) +
             second[2] * square(s_at(cos, sin));
    });
  }

  /// The polynomial on the ring whose p_0 has the energy E, the momentum `forward` along the flow, and this
  /// pz. All three are in the rest frame and in GeV.
  [[nodiscard]] Polynomial on_ring(const Real& E, const Real& forward, const Real& pz) const {
    return {form_.numerator(linear_, E, Momentum<Real>{cell_.nx * forward, cell_.ny * forward, pz}),
            pt_ * slope(along_slopes_, E, forward, pz), pt_ * slope(across_slopes_, E, forward, pz)};
  }

  /// L_{mu nu} a^mu b^nu, the symmetric bilinear form of the quadratic part of the numerator.
  [[nodiscard]] double product(const FourMomentum& a, const FourMomentum& b) const {
    const MomentumForm::Gradient gradient = form_.gradient(a.energy, a.p);
    return (gradient.energy * b.energy + dot(gradient.momentum, b.p)) / 2;
  }

  /// The derivative of the numerator at p_0 in the direction k is linear in p_0. This returns its constant
  /// term, and its coefficients of E, `forward` and pz.
  [[nodiscard]] Array<4> slopes(const FourMomentum& k) const {
    const MomentumForm::Gradient gradient = form_.gradient(k.energy, k.p);
    return {linear_.energy * k.energy + dot(linear_.momentum, k.p), gradient.energy,
            gradient.momentum.x * cell_.nx + gradient.momentum.y * cell_.ny, gradient.momentum.z};
  }
  /// The derivative at one p_0, from the coefficients that slopes() returns.
  static Real slope(const Array<4>& parts, const Real& E, const Real& forward, const Real& pz) {
    return parts[0] + parts[1] * E + parts[2] * forward + parts[3] * pz;
  }

  FourMomentum along, across;                                     // dp/dc and dp/ds, over pT
  const Scalar *c = nullptr, *s = nullptr, *quadratic = nullptr;  // by azimuth

 private:
  const MomentumForm& form_;
  MomentumForm::Linear linear_;
  const CellGeometry& cell_;
  Real pt_;
  Array<4> along_slopes_, across_slopes_;
};

}  // namespace particlize::detail
