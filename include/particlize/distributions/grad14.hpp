#pragma once

#include <string>

#include "particlize/distributions/linearized.hpp"
#include "particlize/distributions/local_state.hpp"

namespace particlize {

/// The 14-moment approximation:
/// phi = Pi (c_T m^2 + b.c_b E + c_E E^2) + (b - E N31/J41).w.p + c_pi p.pi.p, where b has a hadron's matched
/// charges. With the baryon number alone, the diffusion term is the paper's -(c_V b + c_Q E) V.p.
struct Grad14 {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;
  static constexpr bool takes_own_potentials = true;

  /// The paper's shear coefficient returns 0.9916 pi at T = 150 MeV; 1/(2 J42) returns pi exactly.
  bool exact_shear = false;

  [[nodiscard]] std::string variant_label() const { return exact_shear ? "exact shear" : ""; }

  [[nodiscard]] LinearizedLocal<> prepare(const LocalState& cell) const {
    const Coefficients& c = cell.coefficients;
    const double Pi = cell.bulk;
    const Matrix3 w = cell.currents * c.charges.inverse_W;
    MomentumForm df;  // with m^2 = E^2 - p^2, and V^mu p_<mu> = -V.p
    df.energy_squared = Pi * (c.c_T + c.c_E);
    df.momentum_squared = isotropic(-Pi * c.c_T) + (exact_shear ? c.c_pi_exact : c.c_pi) * cell.shear;
    df.set_charge_terms(Pi * c.charges.c_b, w);
    df.energy_momentum = -(w * c.charges.recoil);
    return {{cell.temperature, cell.alpha}, df};
  }
};

}  // namespace particlize
