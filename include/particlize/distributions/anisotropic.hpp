#pragma once

#include <variant>

#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/equilibrium.hpp"
#include "particlize/distributions/local_state.hpp"
#include "particlize/thermal/anisotropic_matching.hpp"

namespace particlize {

/// A cell as anisotropic hydrodynamics sees it: the matched f_a, and the residual stresses that it leaves.
struct AnisotropicState : Anisotropy {
  Matrix3 A;        ///< diag(alpha_perp, alpha_perp, alpha_L)
  Matrix3 pi_perp;  ///< the transverse shear stress, GeV/fm^3
  Matrix3 W;        ///< W_i Z_j + W_j Z_i, GeV/fm^3
  Vector3 a;        ///< V_i / beta_V, with the coefficient across or along Z
};

/// Matches f_a to the cell's e, nB, P_L and P_perp.
inline OrBreakdown<AnisotropicState> anisotropic_state(const LocalState& cell) {
  const Coefficients& c = cell.coefficients;
  const Matrix3& pi = cell.shear;
  const double P_L = c.P + cell.bulk + pi(2, 2);
  const double P_perp = c.P + cell.bulk - pi(2, 2) / 2;
  if (!detail::pressures_are_kinetic(c.e, P_L, P_perp)) return Breakdown{"P_L or P_perp is out of range"};
  const auto f_a = detail::match_anisotropy(cell.gas, cell.temperature, cell.alpha, c, P_L, P_perp,
                                            detail::coarse_matching_suffices(cell));
  if (!f_a) return Breakdown{"P_L or P_perp is too small for any Lambda"};

  AnisotropicState s{*f_a, diagonal_matrix(f_a->alpha_perp, f_a->alpha_perp, f_a->alpha_L), isotropic(0),
                     isotropic(0), cell.diffusion};
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) s.pi_perp(i, j) = pi(i, j) + (i == j ? pi(2, 2) / 2 : 0);
    s.W(i, 2) = s.W(2, i) = pi(i, 2);
  }
  if (!detail::is_zero(s.a))
    s.a = Vector3(s.a.x() / s.beta_V_perp, s.a.y() / s.beta_V_perp, s.a.z() / s.beta_V_L);
  return s;
}

/// The leading-order anisotropic distribution f_a = g/(exp(E'/Lambda - alpha) + Theta), with p = A p'.
/// It has the cell's e, nB, P_L and P_perp, and none of
/// the residual terms pi_perp, W and V.
struct Anisotropic {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  using StandIn = Equilibrium;

  static OrBreakdown<DeformedLocal<>> prepare(const LocalState& cell) {
    const auto matched = anisotropic_state(cell);
    if (const auto* breakdown = std::get_if<Breakdown>(&matched)) return *breakdown;
    const auto& s = std::get<AnisotropicState>(matched);
    if (!is_regular(s.A, cell.geometry)) return Breakdown{"A is not regular"};
    return DeformedLocal<>(Deformation(s.A), s.Lambda, s.alpha, 1);
  }
};

}  // namespace particlize
