#pragma once

#include "particlize/distributions/linearized.hpp"
#include "particlize/distributions/local_state.hpp"

namespace particlize {

/// The first-order Chapman-Enskog expansion in the relaxation-time approximation:
/// phi = (Pi/beta_Pi) (b.G + E F/T^2 + p^2/(3 E T)) + (b/E - n/(e + P)).a.p + p.pi.p/(2 beta_pi E T),
/// where b has a hadron's matched charges, and n their densities.
struct ChapmanEnskog {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;
  static constexpr bool takes_own_potentials = true;

  static LinearizedLocal<> prepare(const LocalState& cell) {
    const Coefficients& c = cell.coefficients;
    const double T = cell.temperature;
    const double bulk = cell.bulk / c.beta_Pi;
    const Matrix3 a = cell.scaled_currents();
    MomentumForm df;
    df.over_energy = true;
    df.set_charge_terms(bulk * c.charges.G, a);
    df.energy_squared = bulk * c.F / (T * T);
    df.momentum_squared = isotropic(bulk / (3 * T)) + cell.shear / (2 * c.beta_pi * T);
    df.energy_momentum = -(a * c.charges.n) / (c.e + c.P);
    return {{T, cell.alpha}, df};
  }
};

}  // namespace particlize
