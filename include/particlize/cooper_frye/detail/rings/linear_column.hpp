#pragma once

#include <array>
#include <optional>

#include "particlize/cooper_frye/detail/rings/ring_sums.hpp"
#include "particlize/distributions/linearized.hpp"

namespace particlize::detail {

/// Tuned code: the sum over eta of an unregulated linear correction to equilibrium, in a mirror-symmetric
/// column.
///
/// With d = mT (cosh eta - 1), the flux and the correction's numerator are polynomials in d, and all the rest
/// depends on u.p alone. So only six moments in d are summed over the rings, once for psi and -psi, and the
/// Boltzmann factor is a product of a term in eta and a term in psi.
template <class Scalar>
class PARTICLIZE_SIMD_TAG LinearColumn {
 public:
  using Real = Batch<Scalar>;

  static bool suits(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass) {
    return pass.is_even && !pass.shape.has_kinks && pass.azimuths.count > 1 && f.has_isotropic_background();
  }

  /// Empty if it would take too many rings.
  [[gnu::flatten, gnu::noinline]] static std::optional<RingEstimate<Scalar>> sum(
      const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass, RingMemory<Scalar>& memory) {
    LinearColumn column(f, pass);
    RingEstimate<Scalar> e(pass, f.background().weight);
    const Real tail = column.tabulate_rings(e.rings);
    if (e.rings == most_rings) return std::nullopt;
    f.correction().over_energy ? column.template sum_azimuths<true>(memory, e)
                               : column.template sum_azimuths<false>(memory, e);
    e.tail = tail * e.gross;
    return e;
  }

 private:
  static constexpr int most_rings = 48;

  struct Ring {
    Real quantum;                 // Theta times the Boltzmann factor along the flow
    Real energy;                  // what it adds to u.p
    std::array<Real, 4> weights;  // weight, Boltzmann factor, and d^0 ... d^3
  };

  /// Over the rings: f0 times 1 and d, and f0 f0bar (over E, if the correction is) times 1 ... d^3.
  using Moments = std::array<Real, 6>;

  LinearColumn(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass)
      : f_(f),
        pass_(pass),
        beta_(1 / f.background().temperature),  // gamma mT - uT pT, without its cancellation
        least_energy_((square(pass.cell.gamma * f.background().mass) + square(pass.plan.pt)) /
                      (pass.cell.gamma * pass.plan.energy + pass.cell.ut * pass.plan.pt)) {}

  /// Goes on until the envelope is negligible, and returns what that leaves out, relative to the sum.
  Real tabulate_rings(int& count) {
    const Deformed& f0 = f_.background();
    const Real negligible = 0.1 * fast_exp(-pass_.plan.e_folds);
    const Real first = fast_exp(f0.alpha - beta_ * least_energy_);
    const Real quantum = f0.theta * bounded_exp(f0.alpha - beta_ * least_energy_);
    Real total = 0;
    for (RingLadder<Scalar> node(pass_, pass_.eta_shift); count < most_rings; node.advance()) {
      const Real d = node.pz * node.pz / (node.energy + pass_.plan.energy);
      const Real rise = pass_.cell.gamma * d;
      const Real fall = bounded_exp(-beta_ * rise);
      const Real bound = fall * node.weight * node.energy *
                         (1 + pass_.shape.growth * square(1 + beta_ * (least_energy_ + rise)));
      if (count > 2 && all_at_most(bound, negligible * total)) return 2 * bound / total;
      total += bound;
      const Real weight = first * node.weight * fall;
      rings_[count++] = {quantum * fall, rise, {weight, weight * d, weight * d * d, weight * d * d * d}};
    }
    return 0;
  }

  /// Zero far below what matters, so that products stay clear of the denormal numbers.
  static Real bounded_exp(Real x) { return if_less(x, sizeof(Scalar) == 4 ? -24 : -80, 0.0, fast_exp(x)); }

  /// Over every other ring.
  template <bool OverEnergy>
  [[nodiscard]] Moments moments(int first, int count, Real energy, Real fall) const {
    Moments m{0, 0, 0, 0, 0, 0};

    for (int j = first; j < count; j += 2) {
      const Ring& ring = rings_[j];
      const Real inverse_f0bar = 1 + ring.quantum * fall;
      const Real divisor = OverEnergy ? inverse_f0bar * (energy + ring.energy) : inverse_f0bar;
      const Real corrected = 1 / (inverse_f0bar * divisor);
      const Real plain = corrected * divisor;
      m = {m[0] + plain * ring.weights[0],     m[1] + plain * ring.weights[1],
           m[2] + corrected * ring.weights[0], m[3] + corrected * ring.weights[1],
           m[4] + corrected * ring.weights[2], m[5] + corrected * ring.weights[3]};
    }
    return m;
  }

  template <bool OverEnergy>
  void sum_azimuths(RingMemory<Scalar>& memory, RingEstimate<Scalar>& e) const {
    const CellGeometry& cell = pass_.cell;
    const Real pt = pass_.plan.pt;
    const Real mt = pass_.plan.energy;
    const int count = pass_.azimuths.count;
    const Scalar* x = memory.wave(0, pass_, cell.turned(1.0, 0.0).x, cell.turned(0.0, 1.0).x);
    const Scalar* y = memory.wave(1, pass_, cell.turned(1.0, 0.0).y, cell.turned(0.0, 1.0).y);
    const Scalar* slope = memory.wave(2, pass_, cell.sigma[1], cell.sigma[2]);
    // The numerator is n0 + n1 d + n2 d^2, with pz^2 = d (d + 2 mT).
    const MomentumForm form = f_.correction();  // a copy, which no store can alias
    const Momentum<double> recoil{-cell.ux, -cell.uy, 0};
    const MomentumForm::Gradient gradient = form.gradient(cell.gamma, recoil);
    const double zz = form.momentum_squared(2, 2);
    const double b = f_.background().baryon;
    const Real n2 = (gradient.energy * cell.gamma + dot(gradient.momentum, recoil)) / 2 + zz;
    const Real n1_base =
        b * (form.baryon_energy * cell.gamma + dot(form.baryon_momentum, recoil)) + 2 * zz * mt;
    const Real level = 1 + f_.constant();
    const Real sigma_t = cell.sigma[0];
    const Momentum<Real> at_rest = mt * Momentum<Real>{-cell.ux, -cell.uy, 0};
    Real* __restrict row = memory.rows[0].data();
    Real gross = 0;
    Real halving = 0;

    const Scalar* along_flow = memory.wave(3, pass_, cell.nx, cell.ny);
    const int mirror = pass_.phi_is_at_half_step ? count - 1 : count;  // azimuth j has the image mirror - j
    for (int j = 0; 2 * j <= mirror; ++j) {
      const Real rise = cell.ut * pt * (1 - along_flow[j]);
      const Real energy = least_energy_ + rise;
      const Real fall = bounded_exp(-beta_ * rise);
      const std::array<Moments, 2> parts{moments<OverEnergy>(0, e.rings, energy, fall),
                                         moments<OverEnergy>(1, e.rings, energy, fall)};
      for (int k = j, left = mirror - j == count || mirror - j == j ? 1 : 2; left > 0;
           --left, k = mirror - j) {
        const Momentum<Real> p{at_rest.x + pt.values * x[k], at_rest.y + pt.values * y[k], 0};
        const Real n0 = form.numerator(b, energy, p);
        const Real n1 =
            n1_base + gradient.energy * energy + gradient.momentum.x * p.x + gradient.momentum.y * p.y;
        const Real flux = sigma_t * mt + pt.values * slope[k];
        const auto plain = [&](const Moments& m) { return level * (flux * m[0] + sigma_t * m[1]); };
        const auto correction = [&](const Moments& m) {
          return flux * (n0 * m[2] + n1 * m[3] + n2 * m[4]) + sigma_t * (n0 * m[3] + n1 * m[4] + n2 * m[5]);
        };
        const std::array<Real, 4> terms{plain(parts[0]), plain(parts[1]), correction(parts[0]),
                                        correction(parts[1])};
        row[k] = fall * (terms[0] + terms[1] + terms[2] + terms[3]);
        gross += fall * (abs(terms[0]) + abs(terms[1]) + abs(terms[2]) + abs(terms[3]));
        halving += fall * abs(terms[0] - terms[1] + terms[2] - terms[3]);
      }
    }
    e.gross = gross;
    e.halving = halving;
  }

  const Linearized<MomentumForm>& f_;
  const RingPass<Scalar>& pass_;
  Real beta_;
  Real least_energy_;  // u.p along the flow, at eta = y
  std::array<Ring, most_rings>
      rings_;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled as far as it is used
};

}  // namespace particlize::detail
