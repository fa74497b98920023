#pragma once

#include <variant>

#include "particlize/distributions/anisotropic.hpp"
#include "particlize/distributions/deformed.hpp"

namespace particlize {

/// The modified anisotropic distribution: f_a in the momenta p = B p'. Its chemical potentials and the
/// momentum shift that carries diffusion are this library's extension.
struct PTMA {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  using StandIn = Equilibrium;

  static OrBreakdown<DeformedLocal<>> prepare(const LocalState& cell) {
    const auto matched = anisotropic_state(cell);
    if (const auto* breakdown = std::get_if<Breakdown>(&matched)) return *breakdown;
    const auto& s = std::get<AnisotropicState>(matched);

    const Matrix3 B = s.A + s.alpha_perp / (2 * s.beta_pi_perp) * s.pi_perp +
                      s.alpha_perp * s.alpha_L / (s.beta_W_perp * (s.alpha_perp + s.alpha_L)) * s.W;
    if (!is_regular(B, cell.geometry)) return Breakdown{"B is not regular"};
    const Deformation map(B, s.recoil * s.a, s.Lambda * s.a);
    if (map.drift() >= 1) return Breakdown{"the Jacobian changes sign"};
    return DeformedLocal<>(map, s.Lambda, s.alpha,
                           s.A.determinant() / map.det());  // Z keeps the densities of f_a
  }
};

}  // namespace particlize
