#pragma once

#include "particlize/distributions/chapman_enskog.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/detail/ptm_normalization.hpp"
#include "particlize/distributions/local_state.hpp"

namespace particlize {

/// The Pratt-Torrieri-McNelis distribution with diffusion, where b has a hadron's matched charges:
/// f = Z_n g/(exp(E'/(T + dT) - alpha - b.d alpha) + Theta), with p = A p' - q E' + T b.a.
struct PTM {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;
  static constexpr bool takes_own_potentials = true;
  using StandIn = ChapmanEnskog;
  using Local = DeformedLocal<detail::PTMNormalization>;

  static OrBreakdown<Local> prepare(const LocalState& cell) {
    const Coefficients& c = cell.coefficients;
    const double T = cell.temperature;

    const Matrix3 A = isotropic(1 + cell.bulk / (3 * c.beta_Pi)) + cell.shear / (2 * c.beta_pi);
    const Matrix3 shifts = T * cell.scaled_currents();
    const Vector3 q = shifts * c.charges.n / (c.e + c.P);
    if (!is_regular(A, cell.geometry)) return Breakdown{"A is not regular"};
    const Deformation map(A, q, shifts.col(0), shifts.col(1), shifts.col(2));
    if (map.drift() >= 1) return Breakdown{"the Jacobian changes sign"};

    const detail::PTMNormalization Z(cell, map.det());
    const double modified_T = Z.modified_temperature();
    if (modified_T <= 0) return Breakdown{"T + dT <= 0"};
    if (cell.gas.condensing_boson(modified_T, Z.modified_alpha()) != nullptr)
      return Breakdown{"a boson condenses"};
    if (!Z.is_never_negative()) return Breakdown{"a density is negative"};
    return Local(map, modified_T, Z.modified_alpha(), Z);
  }
};

}  // namespace particlize
