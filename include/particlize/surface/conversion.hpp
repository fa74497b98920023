#pragma once

#include <array>
#include <cmath>

#include "particlize/core/errors.hpp"
#include "particlize/surface/cell.hpp"

// From the quantities of a hydro code to a cell.
namespace particlize {

/// The vectors and tensors of a cell, in the coordinates of the struct that holds them.
struct FluidTensors {
  FourVector dsigma = FourVector::Zero();     ///< dsigma_mu, lower index, pointing from hot to cold; fm^3
  Vector3 flow = Vector3::Zero();             ///< u^1, u^2, u^3; u^0 follows from u.u = 1
  FourTensor shear = FourTensor::Zero();      ///< pi^{mu nu}, both triangles filled; GeV/fm^3
  FourVector diffusion = FourVector::Zero();  ///< V^mu of the baryon number; 1/fm^3
  FourVector strangeness_diffusion = FourVector::Zero();  ///< the same of S, for MatchedCharges::BSQ
  FourVector charge_diffusion = FourVector::Zero();       ///< and of Q
};

/// A cell in (tau, x, y, eta) components. They are plain coordinate components: u^eta is in 1/fm, each upper
/// eta index divides the unit by fm, and dsigma_mu = tau n_mu includes the Jacobian (dsigma_eta is in fm^4).
struct MilneCell : FluidScalars, FluidTensors {
  MilnePosition position{};
};

/// A cell in (t, x, y, z) components.
struct CartesianCell : FluidScalars, FluidTensors {
  FourVector position = FourVector(1, 0, 0, 0);  ///< fm, with t > |z|
};

/// The axes along which an OrthonormalCell has its components.
enum class TensorAxes {
  milne,  ///< (tau, x, y, tau eta): each upper eta index is multiplied by tau, and dsigma_eta is divided by
          ///< it
  lab     ///< (t, x, y, z)
};

/// A cell at a place in Milne coordinates, whose vectors and tensors are in an orthonormal frame. So all
/// components of each have one unit, and dsigma_mu is in fm^3. Most Milne codes keep their fields in one of
/// these two frames.
struct OrthonormalCell : FluidScalars, FluidTensors {
  MilnePosition position{};
  TensorAxes axes = TensorAxes::milne;

  /// The rapidity with which that frame moves along z.
  [[nodiscard]] double frame_rapidity() const { return axes == TensorAxes::milne ? position.eta : 0; }
};

/// u^i = gamma v^i. Throws InputError for a velocity of 1 or more.
inline Vector3 flow_from_velocity(const Vector3& v) {
  if (!(v.squaredNorm() < 1)) throw InputError(text("the flow velocity is ", v.norm(), ", expected |v| < 1"));
  return v / std::sqrt(1 - v.squaredNorm());
}

namespace detail {

inline constexpr std::array diffusion_currents{&FluidTensors::diffusion, &FluidTensors::strangeness_diffusion,
                                               &FluidTensors::charge_diffusion};

inline bool has_flavour_currents(const FluidTensors& fields) {
  return !is_zero(fields.strangeness_diffusion) || !is_zero(fields.charge_diffusion);
}

/// Turns coordinate components into orthonormal ones (factor = tau), or back (1/tau).
inline void scale_eta(FluidTensors& fields, double factor) {
  fields.dsigma[3] /= factor;
  fields.flow[2] *= factor;
  for (int mu = 0; mu < 4; ++mu) {
    fields.shear(3, mu) *= factor;
    fields.shear(mu, 3) *= factor;
  }
  for (const auto current : diffusion_currents) (fields.*current)[3] *= factor;
}

/// The cell whose tensors are given in an orthonormal frame that moves along z with rapidity `observer`.
PARTICLIZE_INLINE Cell project(const MilnePosition& position, const FluidScalars& scalars,
                               const FluidTensors& fields, double observer);

/// The currents of S and Q in the rest frame of the cell that project() has made of these fields.
PARTICLIZE_INLINE FlavourCurrents project_currents(const Cell& cell, const FluidTensors& fields,
                                                   double observer);

/// Fills all of pi from its xx, xy, xz, yy and yz components, and V^0, in an orthonormal frame.
inline void complete_orthonormal(FluidTensors& fields) {
  const Vector3 v = fields.flow / std::sqrt(1 + fields.flow.squaredNorm());
  FourTensor& t = fields.shear;
  const auto contracted = [&](int mu) { return v[0] * t(mu, 1) + v[1] * t(mu, 2) + v[2] * t(mu, 3); };
  t(2, 1) = t(1, 2);
  t(3, 1) = t(1, 3);
  t(3, 2) = t(2, 3);
  t(3, 3) = 0;
  t(3, 3) = (v[0] * contracted(1) + v[1] * contracted(2) + v[2] * contracted(3) - t(1, 1) - t(2, 2)) /
            (1 - v[2] * v[2]);                                    // traceless
  for (int i = 1; i < 4; ++i) t(0, i) = t(i, 0) = contracted(i);  // transverse to u
  t(0, 0) = contracted(0);
  for (const auto current : diffusion_currents) {
    FourVector& V = fields.*current;
    V[0] = v[0] * V[1] + v[1] * V[2] + v[2] * V[3];
  }
}

/// The same cell with orthonormal components.
// NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): callers pass cells that outlive the result
inline const OrthonormalCell& orthonormal(const OrthonormalCell& cell) { return cell; }

inline OrthonormalCell orthonormal(const MilneCell& cell) {
  OrthonormalCell result{cell, cell, cell.position};
  scale_eta(result, cell.position.tau);
  return result;
}

inline OrthonormalCell orthonormal(const CartesianCell& cell) {
  const double t = cell.position[0];
  const double z = cell.position[3];
  if (!(t > std::abs(z))) {
    throw InputError(text("t = ", t, " fm and z = ", z, " fm, expected t > |z| so that tau > 0"));
  }
  return {cell,
          cell,
          {std::sqrt((t - z) * (t + z)), cell.position[1], cell.position[2], std::atanh(z / t)},
          TensorAxes::lab};
}

}  // namespace detail

/// For codes that evolve only the independent components: fills all of pi from pi(1,1), pi(1,2), pi(1,3),
/// pi(2,2) and pi(2,3), and V^0 from the other three, so that both are transverse to u and pi is traceless.
inline void complete_stresses(CartesianCell& cell) { detail::complete_orthonormal(cell); }
inline void complete_stresses(OrthonormalCell& cell) { detail::complete_orthonormal(cell); }

inline void complete_stresses(MilneCell& cell) {
  detail::check_position(cell.position);
  detail::scale_eta(cell, cell.position.tau);
  detail::complete_orthonormal(cell);
  detail::scale_eta(cell, 1 / cell.position.tau);
}

/// Takes a cell to its rest frame. Parts of pi and V that are not transverse to u, and the trace of pi, are
/// projected out. Throws InputError, naming the quantity, for a cell that is not finite or not physical.
/// A Cell cannot hold currents of S and Q, so those are refused; Surface::add() takes them.
inline Cell to_cell(const OrthonormalCell& cell) {
  if (detail::has_flavour_currents(cell))
    throw InputError(
        "a Cell cannot hold currents of strangeness and charge; add this one straight to a Surface");
  return detail::project(cell.position, cell, cell, cell.frame_rapidity());
}
inline Cell to_cell(const MilneCell& cell) { return to_cell(detail::orthonormal(cell)); }
inline Cell to_cell(const CartesianCell& cell) { return to_cell(detail::orthonormal(cell)); }

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/surface/detail/projection.hpp"
#endif
