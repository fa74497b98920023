#pragma once

#include <array>
#include <optional>
#include <type_traits>

#include "particlize/cooper_frye/detail/rings/form_on_rings.hpp"
#include "particlize/distributions/linearized.hpp"

// Tuned code: a fast sum over eta of (p.dsigma) f at each azimuth, for the unregulated linear correction
//
//     f = f0 (1 + constant + f0bar N(p) [/E]),    f0bar = 1 - Theta f0/g,    N quadratic in p,
//
// in a boost-invariant cell (a column) that is even in pz. sum_over_eta() tries it before the general
// kernels. With d = mT (cosh(eta - y) - 1), p.dsigma and N are polynomials in d. All the rest depends only on
//
//     E = u.p = least_energy + gamma d + uT pT (1 - cos psi),    psi = the azimuth from the flow.
//
// So the Boltzmann factor is a term in eta times a term in psi, and only six moments in d are summed over the
// rings (the nodes in eta), once for both psi and -psi. See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// Each SIMD lane of a Real has its own pT.
template <class Scalar>
class PARTICLIZE_SIMD_TAG LinearColumn {
 public:
  using Real = Batch<Scalar>;

  /// Whether this method applies. Only a column can be `is_even`, and a regulated f has kinks.
  static bool suits(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass) {
    return pass.is_even && !pass.shape.has_kinks && pass.azimuths.count > 1 && f.has_isotropic_background();
  }

  /// Leaves the sum over eta at each azimuth in memory.rows[0], and returns the gross (the sum of the moduli
  /// of the terms) and the errors. The result is empty if the sum would take too many rings.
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
  /// A bound on the memory. A column that needs more goes to LinearKernel.
  static constexpr int most_rings = 48;
  /// Empirical: the rings end where one holds this part of the allowed relative error.
  static constexpr double tail_fraction = 0.1;

  /// What depends on eta alone. The Boltzmann factor exp(alpha - E/T) is that at psi = 0.
  struct Ring {
    Real quantum;                 // Theta times the Boltzmann factor
    Real energy;                  // gamma d, which the ring adds to u.p, in GeV
    std::array<Real, 4> weights;  // the rule's weight times the Boltzmann factor, times d^0 ... d^3
  };

  /// Weighted sums over the rings: f0 times 1 and d, and then f0 f0bar (over E, if the correction is) times 1
  /// ... d^3. They lack the degeneracy, and the Boltzmann factor's term in psi.
  using Moments = std::array<Real, 6>;

  LinearColumn(const Linearized<MomentumForm>& f, const RingPass<Scalar>& pass)
      : f_(f),
        pass_(pass),
        beta_(1 / f.background().temperature),
        least_energy_((square(pass.cell.gamma * f.background().mass) + square(pass.plan.pt)) /
                      (pass.cell.gamma * pass.plan.energy + pass.cell.ut * pass.plan.pt)) {}

  /// Fills rings_ from eta = y outwards, until a bound on the integrand is negligible, and sets `count`.
  /// Returns an estimate of what the further rings hold, relative to the sum.
  Real tabulate_rings(int& count) {
    const Deformed& f0 = f_.background();
    const Real negligible = tail_fraction * fast_exp(-pass_.plan.e_folds);
    const Real first = fast_exp(f0.alpha - beta_ * least_energy_);
    const Real quantum = f0.theta * bounded_exp(f0.alpha - beta_ * least_energy_);
    Real total = 0;
    for (EtaNodes<Scalar> node(pass_, pass_.eta_shift); count < most_rings; node.advance()) {
      const Real d = node.pz * node.pz / (node.energy + pass_.plan.energy);
      const Real added_energy = pass_.cell.gamma * d;
      const Real falloff = bounded_exp(-beta_ * added_energy);
      // The envelope times E, which bounds |p.sigma|, up to a factor that all rings share.
      const Real bound = falloff * node.weight * node.energy *
                         (1 + pass_.shape.growth * square(1 + beta_ * (least_energy_ + added_energy)));
      if (count > 2 && all_at_most(bound, negligible * total)) return 2 * bound / total;
      total += bound;
      const Real weight = first * node.weight * falloff;
      rings_[count++] = {
          quantum * falloff, added_energy, {weight, weight * d, weight * d * d, weight * d * d * d}};
    }
    return 0;
  }

  /// exp(x), but 0 far below what matters, so that products stay clear of the slow denormal numbers.
  static Real bounded_exp(Real x) { return if_less(x, sizeof(Scalar) == 4 ? -24 : -80, 0.0, fast_exp(x)); }

  /// The moments of the rings first, first + Stride, ... at one azimuth. `energy` is u.p at that azimuth and
  /// eta = y, and `falloff` is the Boltzmann factor's term in psi.
  template <bool OverEnergy, int Stride>
  [[nodiscard]] Moments moments(int first, int count, Real energy, Real falloff) const {
    Moments m{0, 0, 0, 0, 0, 0};

    for (int j = first; j < count; j += Stride) {
      const Ring& ring = rings_[j];
      const Real inverse_f0bar = 1 + ring.quantum * falloff;
      const Real divisor = OverEnergy ? inverse_f0bar * (energy + ring.energy) : inverse_f0bar;
      // One division gives both f0bar^2 [/E] and f0bar.
      const Real corrected = 1 / (inverse_f0bar * divisor);
      const Real plain = corrected * divisor;
      m = {m[0] + plain * ring.weights[0],     m[1] + plain * ring.weights[1],
           m[2] + corrected * ring.weights[0], m[3] + corrected * ring.weights[1],
           m[4] + corrected * ring.weights[2], m[5] + corrected * ring.weights[3]};
    }
    return m;
  }

  /// Sets memory.rows[0], e.gross and e.halving. With Parts = 2 the even and the odd rings are summed apart,
  /// and their difference measures the error in eta.
  template <bool OverEnergy, int Parts>
  void sum_azimuths(RingMemory<Scalar>& memory, RingEstimate<Scalar>& e) const {
    const CellGeometry& cell = pass_.cell;
    const Real pt = pass_.plan.pt;
    const Real mt = pass_.plan.energy;
    // The rest-frame momentum along the flow, at psi = 0 and eta = y.
    const Real forward = cell.gamma * pt - cell.ut * mt;
    const int count = pass_.azimuths.count;
    // N = n0 + n1 d + n2 d^2, since the rest-frame p moves by d times `outward`, and pz^2 = d (d + 2 mT). The
    // terms that are odd in pz cancel between the two halves of the column.
    const FormOnRings<Scalar> form(f_.correction(), f_.background().charges(), pass_, memory);
    const typename FormOnRings<Scalar>::FourMomentum outward{cell.gamma, {-cell.ux, -cell.uy, 0}};
    const double zz = f_.correction().momentum_squared(2, 2);
    const auto n0 = form.on_ring(least_energy_, forward, 0);
    const Real n1_constant = form.slope(form.slopes(outward), least_energy_, forward, 0) + 2 * zz * mt;
    const Real n1_per_c = 2 * form.product(outward, form.along) * pt;
    const Real n1_per_s = 2 * form.product(outward, form.across) * pt;
    const Real n2 = form.product(outward, outward) + zz;
    // p.sigma = sigma_t (mT + d) + pT slope[j].
    const Scalar* slope = memory.wave(3, pass_, cell.sigma[1], cell.sigma[2]);
    const Real one_plus_constant = 1 + f_.constant();
    const Real sigma_t = cell.sigma[0];
    const Real energy_per_c = -cell.ut * pt;
    Real* __restrict row = memory.rows[0].data();
    Real gross = 0;
    Real halving = 0;

    // Azimuth j has its mirror image about the flow at mirror - j. Both have the same moments.
    const int mirror = pass_.phi_is_at_half_step ? count - 1 : count;
    for (int j = 0; 2 * j <= mirror; ++j) {
      const Real added_energy = energy_per_c.values * form.c[j];
      const Real falloff = bounded_exp(-beta_ * added_energy);
      std::array<Moments, Parts> parts;
#pragma GCC unroll 2
      for (int part = 0; part < Parts; ++part)
        parts[part] = moments<OverEnergy, Parts>(part, e.rings, least_energy_ + added_energy, falloff);
      // Azimuth j, and then its image if that is another point.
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
          const Real plain = one_plus_constant * (flux * m[0] + sigma_t * m[1]);
          const Real correction =
              flux * (at_0 * m[2] + n1 * m[3] + n2 * m[4]) + sigma_t * (at_0 * m[3] + n1 * m[4] + n2 * m[5]);
          sums[part] = falloff * (plain + correction);
          gross += falloff * (abs(plain) + abs(correction));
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
  Real beta_;  // 1/T in 1/GeV
  /// u.p at psi = 0 and eta = y, in GeV. It is gamma mT - uT pT, in a form that does not cancel.
  Real least_energy_;
  // Only the rings that are used are filled.
  std::array<Ring, most_rings> rings_;  // NOLINT(cppcoreguidelines-pro-type-member-init)
};

}  // namespace particlize::detail
