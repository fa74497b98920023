#pragma once

#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"
#include "particlize/distributions/momentum_form.hpp"

namespace particlize::detail {

/// Tuned code: the numerator of a MomentumForm on a ring. With the azimuth psi measured from the flow, the
/// rest-frame four-momentum is
///
///     p = p_0 + pT (c along + s across),    c = cos psi - 1,    s = sin psi,
///
/// so the numerator is a quadratic polynomial in c and s. They are small where f is large, so that little
/// cancels.
template <class Scalar>
class PARTICLIZE_SIMD_TAG FormOnRings {
 public:
  using Real = Batch<Scalar>;

  struct FourMomentum {
    double energy;
    Momentum<double> p;
  };

  /// The numerator is constant + per_c c + per_s s + pT^2 quadratic.
  struct Polynomial {
    Real constant, per_c, per_s;
  };

  /// It takes the first three tables of the memory.
  FormOnRings(const MomentumForm& form, int baryon, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory)
      : along{-pass.cell.ut, {pass.cell.gamma * pass.cell.nx, pass.cell.gamma * pass.cell.ny, 0}},
        across{0, {-pass.cell.ny, pass.cell.nx, 0}},
        form_(form),
        baryon_(baryon),
        cell_(pass.cell),
        pt_(pass.plan.pt),
        along_slopes_(slopes(along)),
        across_slopes_(slopes(across)) {
    const Real turn_cos = pass.nx * cell_.nx + pass.ny * cell_.ny;  // of the first azimuth
    const Real turn_sin = pass.ny * cell_.nx - pass.nx * cell_.ny;
    const auto c_at = [&](Real cos, Real sin) { return turn_cos * cos - turn_sin * sin - 1; };
    const auto s_at = [&](Real cos, Real sin) { return turn_sin * cos + turn_cos * sin; };
    const Array<3> second{product(along, along), 2 * product(along, across), product(across, across)};
    c = memory.tabulate(0, pass, c_at);
    s = memory.tabulate(1, pass, s_at);
    quadratic = memory.tabulate(2, pass, [&](Real cos, Real sin) {
      return c_at(cos, sin) * (second[0] * c_at(cos, sin) + second[1] * s_at(cos, sin)) +
             second[2] * square(s_at(cos, sin));
    });
  }

  /// On the ring whose p_0 has this energy, this momentum along the flow, and this pz.
  [[nodiscard]] Polynomial on_ring(const Real& E, const Real& forward, const Real& pz) const {
    return {form_.numerator(baryon_, E, Momentum<Real>{cell_.nx * forward, cell_.ny * forward, pz}),
            pt_ * slope(along_slopes_, E, forward, pz), pt_ * slope(across_slopes_, E, forward, pz)};
  }

  /// The symmetric bilinear form of the quadratic part of the numerator.
  [[nodiscard]] double product(const FourMomentum& a, const FourMomentum& b) const {
    const MomentumForm::Gradient gradient = form_.gradient(a.energy, a.p);
    return (gradient.energy * b.energy + dot(gradient.momentum, b.p)) / 2;
  }

  /// The slope of the numerator in the direction k: a constant, and the parts per unit of the three numbers
  /// of p_0.
  [[nodiscard]] Array<4> slopes(const FourMomentum& k) const {
    const MomentumForm::Gradient gradient = form_.gradient(k.energy, k.p);
    return {baryon_ * (form_.baryon_energy * k.energy + dot(form_.baryon_momentum, k.p)), gradient.energy,
            gradient.momentum.x * cell_.nx + gradient.momentum.y * cell_.ny, gradient.momentum.z};
  }
  static Real slope(const Array<4>& parts, const Real& E, const Real& forward, const Real& pz) {
    return parts[0] + parts[1] * E + parts[2] * forward + parts[3] * pz;
  }

  FourMomentum along, across;
  const Scalar *c = nullptr, *s = nullptr, *quadratic = nullptr;  // by azimuth

 private:
  const MomentumForm& form_;
  double baryon_;
  const CellGeometry& cell_;
  Real pt_;
  Array<4> along_slopes_, across_slopes_;
};

}  // namespace particlize::detail
