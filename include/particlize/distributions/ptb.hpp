#pragma once

#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/linearized.hpp"
#include "particlize/distributions/local_state.hpp"
#include "particlize/thermal/bulk_matching.hpp"

namespace particlize {

/// The linear form of the PTB distribution: first order in pi, lambda and z - 1. It is defined at mu = 0.
struct LinearPTB {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;  // all vanish at mu = 0

  static LinearizedLocal<> prepare(const LocalState& any_cell) {
    const LocalState cell = any_cell.at_zero_mu("PTB");
    const Coefficients& c = cell.coefficients;
    const double response = cell.bulk / (5 * c.beta_pi * c.e - 3 * c.P * (c.e + c.P));
    const double delta_z = -3 * c.P * response;
    const double delta_lambda = c.e * response;
    MomentumForm df;
    df.over_energy = true;
    df.momentum_squared =
        isotropic(delta_lambda / cell.temperature) + cell.shear / (2 * c.beta_pi * cell.temperature);
    return {{cell.temperature, cell.alpha}, df, delta_z - 3 * delta_lambda};
  }
};

/// The Pratt-Torrieri-Bernhard distribution: f = (z/det A) f_eq(p'), with p = A p'. It is defined at mu = 0.
struct PTB {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool takes_three_charges = true;  // all vanish at mu = 0
  using StandIn = LinearPTB;

  static OrBreakdown<DeformedLocal<>> prepare(const LocalState& any_cell) {
    const LocalState cell = any_cell.at_zero_mu("PTB");
    const Coefficients& c = cell.coefficients;
    const auto bulk =
        detail::match_bulk(cell.gas, cell.temperature, c, cell.bulk, detail::coarse_matching_suffices(cell));
    if (!bulk) return Breakdown{"Pi is outside (-P, e/3 - P)"};

    const Matrix3 A = isotropic(1 + bulk->lambda) + cell.shear / (2 * c.beta_pi);
    if (!is_regular(A, cell.geometry)) return Breakdown{"A is not regular"};
    return DeformedLocal<>(Deformation(A), cell.temperature, cell.alpha, bulk->z / A.determinant());
  }
};

}  // namespace particlize
