#pragma once

#include "particlize/distributions/linearized.hpp"
#include "particlize/distributions/local_state.hpp"

namespace particlize {

/// The first-order Chapman-Enskog expansion in the relaxation-time approximation:
/// phi = (Pi/beta_Pi) (b G + E F/T^2 + p^2/(3 E T)) + (b/E - nB/(e + P)) a.p + p.pi.p/(2 beta_pi E T).
struct ChapmanEnskog {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;

  static LinearizedLocal<> prepare(const LocalState& cell) {
    const Coefficients& c = cell.coefficients;
    const double T = cell.temperature;
    const double bulk = cell.bulk / c.beta_Pi;
    const Vector3 a = cell.scaled_diffusion();
    MomentumForm df;
    df.over_energy = true;
    df.baryon_energy = bulk * c.G;
    df.energy_squared = bulk * c.F / (T * T);
    df.momentum_squared = isotropic(bulk / (3 * T)) + cell.shear / (2 * c.beta_pi * T);
    df.energy_momentum = -c.nB / (c.e + c.P) * a;
    df.baryon_momentum = a;
    return {{T, cell.alpha}, df};
  }
};

}  // namespace particlize
