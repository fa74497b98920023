#pragma once

#include <array>
#include <cmath>

#include "particlize/hadrons/hadron.hpp"
#include "particlize/observables/spin_terms.hpp"
#include "particlize/observables/weight.hpp"

// The mean spin of a hadron from the gradients of the fluid, for polarization() and Spins. For spin 1/2,
//     S^m = -(1 - Theta n) eps^{mnrs} A_nr p_s/(8m),    with (a ^ b)_nr = a_n b_r - a_r b_n and A =
//     vorticity   w               shear_ly   u ^ xi (p/E - u)
//     shear_bbp   t ^ xi p/p^0    mu         -B u ^ d(muB/T)/E.
// Here w is the thermal vorticity, xi the thermal shear, u the flow, t the time axis of the lab, and E = u.p.
// The hadron has the baryon number B and the occupation n = f/g, and Theta = 1 (Fermi) or -1 (Bose).
// A *site* is a (3+1)d cell, or a boost-invariant cell at one eta.
// See "The terms" in docs/polarization.md.
namespace particlize::detail {

/// The mean spin of the hadrons of one site and one rapidity. The constructor does all that does not depend
/// on px and py. It works in the frame that moves along z with the hadron, where p = (mT, px, py, 0), so that
/// nothing large cancels. With upper indices, and without the factor 1 - Theta n, the spatial part of S is
///
///     4m S = e x p + p^0 h,    with e_i = A^{0i} and h = (A^{yz}, A^{zx}, A^{xy}).
///
/// Subtracting a multiple of a from b does not change A = a ^ b, so b^0 is made 0. That leaves
///
///     4m S = (p^0 a - a^0 p) x b.
class SpinOfSite {
 public:
  [[gnu::flatten]] SpinOfSite(const Site& site, const Hadron& hadron, double rapidity, SpinVariant variant)
      : theta_(hadron.theta()) {
    const FourTensor basis = site.frame.basis(rapidity);
    // Takes a rest-frame vector with a lower index to the hadron's frame, with an upper index.
    const auto raised = [&](const auto& lower) -> FourVector {
      return lower[0] * basis.col(0) - lower[1] * basis.col(1) - lower[2] * basis.col(2) -
             lower[3] * basis.col(3);
    };
    FourTensor gradient = FourTensor::Zero();  // d^mu beta^nu in the hadron's frame
    // The isothermal variant leaves out u^nu d_mu beta_nu = d_mu (1/T).
    for (int nu = variant == SpinVariant::isothermal ? 1 : 0; nu < 4; ++nu) {
      const FourVector column = (nu == 0 ? 1 : -1) * raised(site.gradients->beta.col(nu));
      for (int k = 0; k < 4; ++k) gradient.col(k) += basis(k, nu) * column;
    }
    const FourTensor transposed = gradient.transpose();
    const FourTensor xi = (transposed + gradient) / 2;
    const FourVector slope = -hadron.baryon * raised(site.gradients->alpha);
    w_ = (transposed - gradient) / 2;
    u_ = basis.col(0);
    const FourVector v = (1 / u_[0]) * u_;
    of_mu_ = slope - slope[0] * v;
    // The factor of xi.col(0) is tanh y, since the lab moves with the velocity -tanh y in this frame.
    of_bbp_ = {xi.col(1), xi.col(2), xi.col(3) + (1 - 2 / (std::exp(2 * rapidity) + 1)) * xi.col(0)};
    for (int i = 0; i < 3; ++i) of_ly_[i] = xi.col(i + 1) - v[i + 1] * xi.col(0);
    const FourVector xi_u = u_[0] * xi.col(0) - u_[1] * xi.col(1) - u_[2] * xi.col(2) - u_[3] * xi.col(3);
    of_ly_on_u_ = xi_u - xi_u[0] * v;
  }

  /// Returns (x, y, z) of 4m S in the hadron's frame for each SpinTerm in turn, for spin 1/2. For shear_bbp
  /// it returns only (1 - Theta n) xi p with its time component removed. The cross product with t is the same
  /// in all cells, and is left to spin_in_lab.
  template <class Real>
  std::array<Real, 12> operator()(const LabMomentum<Real>& p) const {
    const auto on_p = [&](const Rows& rows) {
      const auto row = [&](int i) { return rows[i][0] * p.mt - rows[i][1] * p.x - rows[i][2] * p.y; };
      return Momentum<Real>{row(0), row(1), row(2)};
    };
    const auto spatial = [](const FourVector& b) { return Momentum<Real>{b[1], b[2], b[3]}; };
    const Real blocking = 1 - theta_ * p.occupation;  // Pauli blocking, or Bose enhancement
    const Real per_energy = 1 / p.rest_energy;
    const Real E = blocking * p.mt;
    const Real x = blocking * p.x;
    const Real y = blocking * p.y;
    // (1 - Theta n) (p^0 a - a^0 p) for a = u, which the terms shear_ly and mu share.
    const Momentum<Real> p_wedge_u{E * u_[1] - u_[0] * x, E * u_[2] - u_[0] * y, E * u_[3]};

    const Momentum<Real> vorticity{E * w_(2, 3) - y * w_(0, 3), E * w_(3, 1) + x * w_(0, 3),
                                   E * w_(1, 2) + y * w_(0, 1) - x * w_(0, 2)};
    const Momentum<Real> bbp = blocking * on_p(of_bbp_);
    const Momentum<Real> ly = cross(p_wedge_u, per_energy * on_p(of_ly_) - spatial(of_ly_on_u_));
    const Momentum<Real> mu = cross(p_wedge_u, per_energy * spatial(of_mu_));
    return {vorticity.x, vorticity.y, vorticity.z, bbp.x, bbp.y, bbp.z, ly.x, ly.y, ly.z, mu.x, mu.y, mu.z};
  }

 private:
  using Rows = std::array<FourVector, 3>;

  double theta_;
  FourVector u_;                   // the flow; all these are in the hadron's frame, with upper indices
  FourTensor w_;                   // the thermal vorticity
  Rows of_bbp_, of_ly_;            // row i, contracted with p, is the part of b^i that comes from xi p
  FourVector of_ly_on_u_, of_mu_;  // the parts of b that come from xi u and from -B d(muB/T)
};

/// The spin s, from g = 2s + 1.
inline double spin_of(const Hadron& hadron) { return (hadron.degeneracy - 1) / 2.0; }

/// S^mu of one term in the lab, in units of hbar, from the values of a SpinOfSite. The factor 1/(4m) of spin
/// 1/2 is s (s + 1)/(3m) for the spin s.
inline FourVector spin_in_lab(SpinTerm term, const Hadron& hadron, const LabMomentum<double>& p,
                              const std::array<double, 12>& values) {
  const std::size_t first = 3 * static_cast<std::size_t>(term);
  Momentum<double> own{values[first], values[first + 1], values[first + 2]};
  if (term == SpinTerm::shear_bbp) own = cross({-p.x / p.mt, -p.y / p.mt, -p.z / p.E}, own);  // a = t/p^0
  const double s = spin_of(hadron);
  const Vector3 S = s * (s + 1) / (3 * hadron.mass) * Vector3(own.x, own.y, own.z);
  const double S0 = (p.x * S.x() + p.y * S.y()) / p.mt;  // from p.S = 0; then boost along z to the lab
  return {(p.E * S0 + p.z * S.z()) / p.mt, S.x(), S.y(), (p.z * S0 + p.E * S.z()) / p.mt};
}

/// The polarization P = S*/s as a weight (see observables/weight.hpp), where S* is the spin in the hadron's
/// rest frame. It has three components for each SpinTerm.
struct SpinWeight {
  static constexpr bool smooth = true;
  static constexpr double typical = 0.1;  // the error of P is relative to at least this
  static constexpr bool single_precision = true;

  SpinVariant variant;

  [[nodiscard]] SpinOfSite prepare(const Site& site, const Hadron& hadron, double rapidity) const {
    return {site, hadron, rapidity, variant};
  }

  /// Turns the values of SpinOfSite into P. The map is linear and the same for all cells, so it is applied to
  /// their sum.
  static void finish(const Hadron& hadron, const LabMomentum<double>& p, std::array<double, 12>& values) {
    for (const SpinTerm term : spin_terms) {
      const FourVector S = spin_in_lab(term, hadron, p, values);
      const Vector3 P = (S.tail<3>() - S[0] / (p.E + hadron.mass) * Vector3(p.x, p.y, p.z)) / spin_of(hadron);
      for (int i = 0; i < 3; ++i) values[3 * static_cast<int>(term) + i] = P[i];
    }
  }
};

}  // namespace particlize::detail
