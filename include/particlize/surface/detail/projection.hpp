#pragma once

#include <cmath>

#include "particlize/surface/conversion.hpp"

// Defines project() of surface/conversion.hpp, through which the cells of all hydro codes pass on their way
// to the rest frame. The input has its components in an orthonormal frame that moves along z with the
// rapidity `observer`. With the flow u and the rest frame's axes X_i, the cell gets
//     dsigma = (u.dsigma, X_i.dsigma),    V_i = -X_i.V,    pi_ij = X_i.pi.X_j less its trace,
// which drops the parts of V and pi along u. It throws InputError for a cell that is not finite or physical.
// See "Conventions" in docs/physics.md.
namespace particlize::detail {

/// The columns are -X_i with a lower index, from RestFrame::basis().
inline Eigen::Matrix<double, 4, 3, Eigen::DontAlign> lowered_axes(const FourTensor& basis) {
  Eigen::Matrix<double, 4, 3, Eigen::DontAlign> axes = basis.rightCols<3>();
  axes.row(0) *= -1;
  return axes;
}

PARTICLIZE_INLINE FlavourCurrents project_currents(const Cell& cell, const FluidTensors& fields,
                                                   double observer) {
  require_finite(fields.strangeness_diffusion, "the current of strangeness");
  require_finite(fields.charge_diffusion, "the current of electric charge");
  const auto axes = lowered_axes(cell.frame.basis(observer));
  return {axes.transpose() * fields.strangeness_diffusion, axes.transpose() * fields.charge_diffusion};
}

[[gnu::flatten]] PARTICLIZE_INLINE Cell project(const MilnePosition& position, const FluidScalars& scalars,
                                                const FluidTensors& fields, double observer) {
  check_position(position);
  require_finite(fields.flow, "the flow velocity");
  require_finite(fields.shear, "the shear stress");
  if (asymmetry(fields.shear) > 1e-5 * sum_of_moduli(fields.shear)) {
    throw InputError("the shear stress is not symmetric; fill both pi(mu, nu) and pi(nu, mu)");
  }
  Cell cell{position, {fields.flow.x(), fields.flow.y(), observer}, FourVector::Zero(), {scalars}};
  if (fields.flow.z() != 0)
    cell.frame.rapidity += std::asinh(fields.flow.z() / cell.frame.transverse_gamma());

  const FourTensor basis = cell.frame.basis(observer);
  const auto axes = lowered_axes(basis);
  cell.dsigma = basis.transpose() * fields.dsigma;
  cell.state.diffusion = axes.transpose() * fields.diffusion;    // V_i = -X_i.V
  const Matrix3 shear = axes.transpose() * fields.shear * axes;  // pi_ij = X_i.pi.X_j
  cell.state.shear = (shear + shear.transpose()) / 2 - isotropic(shear.trace() / 3);
  check(cell);
  return cell;
}

}  // namespace particlize::detail
