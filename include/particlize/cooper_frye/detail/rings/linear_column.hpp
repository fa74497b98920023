#pragma once

#include <array>
#include <optional>
#include <type_traits>

#include "particlize/cooper_frye/detail/rings/form_on_rings.hpp"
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
    const auto sum_with = [&](auto over_energy) {
      pass.wants_halving ? column.template sum_azimuths<decltype(over_energy)::value, 2>(memory, e)
                         : column.template sum_azimuths<decltype(over_energy)::value, 1>(memory, e);
    };
    f.correction().over_energy ? sum_with(std::true_type()) : sum_with(std::false_type());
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

  /// Over all rings, or every other one.
  template <bool OverEnergy, int Stride>
  [[nodiscard]] Moments moments(int first, int count, Real energy, Real fall) const {
    Moments m{0, 0, 0, 0, 0, 0};

    for (int j = first; j < count; j += Stride) {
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

  /// With two parts, the even and the odd rings are summed apart, for the error.
  template <bool OverEnergy, int Parts>
  void sum_azimuths(RingMemory<Scalar>& memory, RingEstimate<Scalar>& e) const {
    const CellGeometry& cell = pass_.cell;
    const Real pt = pass_.plan.pt;
    const Real mt = pass_.plan.energy;
    const Real forward = cell.gamma * pt - cell.ut * mt;
    const int count = pass_.azimuths.count;
    // The numerator is n0 + n1 d + n2 d^2, since p moves by d times `outward`, and pz^2 = d (d + 2 mT).
    const FormOnRings<Scalar> form(f_.correction(), f_.background().baryon, pass_, memory);
    const typename FormOnRings<Scalar>::FourMomentum outward{cell.gamma, {-cell.ux, -cell.uy, 0}};
    const double zz = f_.correction().momentum_squared(2, 2);
    const auto n0 = form.on_ring(least_energy_, forward, 0);
    const Real n1_constant = form.slope(form.slopes(outward), least_energy_, forward, 0) + 2 * zz * mt;
    const Real n1_per_c = 2 * form.product(outward, form.along) * pt;
    const Real n1_per_s = 2 * form.product(outward, form.across) * pt;
    const Real n2 = form.product(outward, outward) + zz;
    const Scalar* slope = memory.wave(3, pass_, cell.sigma[1], cell.sigma[2]);
    const Real level = 1 + f_.constant();
    const Real sigma_t = cell.sigma[0];
    const Real rise_per_c = -cell.ut * pt;
    Real* __restrict row = memory.rows[0].data();
    Real gross = 0;
    Real halving = 0;

    const int mirror = pass_.phi_is_at_half_step ? count - 1 : count;  // azimuth j has the image mirror - j
    for (int j = 0; 2 * j <= mirror; ++j) {
      const Real rise = rise_per_c.values * form.c[j];
      const Real fall = bounded_exp(-beta_ * rise);
      std::array<Moments, Parts> parts;
#pragma GCC unroll 2
      for (int part = 0; part < Parts; ++part)
        parts[part] = moments<OverEnergy, Parts>(part, e.rings, least_energy_ + rise, fall);
      for (int k = j, left = mirror - j == count || mirror - j == j ? 1 : 2; left > 0;
           --left, k = mirror - j) {
        const Real at_0 = n0.constant + n0.per_c.values * form.c[k] + n0.per_s.values * form.s[k] +
                          (pt * pt).values * form.quadratic[k];
        const Real n1 = n1_constant + n1_per_c.values * form.c[k] + n1_per_s.values * form.s[k];
        const Real flux = sigma_t * mt + pt.values * slope[k];
        std::array<Real, 2> sums{0, 0};
#pragma GCC unroll 2
        for (int part = 0; part < Parts; ++part) {
          const Moments& m = parts[part];
          const Real plain = level * (flux * m[0] + sigma_t * m[1]);
          const Real correction =
              flux * (at_0 * m[2] + n1 * m[3] + n2 * m[4]) + sigma_t * (at_0 * m[3] + n1 * m[4] + n2 * m[5]);
          sums[part] = fall * (plain + correction);
          gross += fall * (abs(plain) + abs(correction));
        }
        row[k] = Parts == 2 ? sums[0] + sums[1] : sums[0];
        if constexpr (Parts == 2) halving += abs(sums[0] - sums[1]);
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
