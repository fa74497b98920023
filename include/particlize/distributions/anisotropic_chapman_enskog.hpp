#pragma once

#include <variant>

#include "particlize/distributions/anisotropic.hpp"
#include "particlize/distributions/linearized.hpp"

namespace particlize {

/// The anisotropic Chapman-Enskog expansion: f_a to first order in pi_perp, W and V. The diffusion term is
/// this library's extension.
struct AnisotropicChapmanEnskog {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  using StandIn = Equilibrium;

  static OrBreakdown<LinearizedLocal<>> prepare(const LocalState& cell) {
    const auto matched = anisotropic_state(cell);
    if (const auto* breakdown = std::get_if<Breakdown>(&matched)) return *breakdown;
    const auto& s = std::get<AnisotropicState>(matched);
    if (!is_regular(s.A, cell.geometry)) return Breakdown{"A is not regular"};

    MomentumForm df;
    df.over_energy = true;
    df.momentum_squared = s.pi_perp / (2 * s.beta_pi_perp * s.alpha_perp * s.alpha_perp * s.Lambda) +
                          s.W / (2 * s.beta_W_perp * s.alpha_perp * s.alpha_L * s.Lambda);
    for (int i = 0; i < 3; ++i) df.baryon_momentum[i] = s.a[i] / (s.A(i, i) * s.A(i, i));
    df.energy_momentum = -s.recoil / s.Lambda * df.baryon_momentum;
    return LinearizedLocal<>({s.Lambda, s.alpha, s.alpha_perp, s.alpha_L}, df);
  }
};

}  // namespace particlize
