#pragma once

#include <cmath>
#include <optional>

#include "particlize/core/units.hpp"
#include "particlize/surface/conversion.hpp"

namespace particlize {

/// The first derivatives of the fluid in a cell's rest frame, with lower indices. With beta = u/T, the
/// thermal vorticity is w = -(beta - beta^T)/2, and the thermal shear is xi = (beta + beta^T)/2.
struct Gradients {
  FourTensor beta = FourTensor::Zero();   ///< beta(mu, nu) = hbar c d_mu beta_nu, without unit
  FourVector alpha = FourVector::Zero();  ///< hbar c d_mu (muB/T), in GeV
  bool has_alpha = false;                 ///< whether that is known
  bool has_whole_shear = true;            ///< false if only the transverse, traceless part of xi is known
  bool is_known = true;                   ///< false for a cell that the hydro code gave none, as in a corona

  /// The hadrons of such a cell are unpolarized.
  static Gradients unknown() { return {FourTensor::Zero(), FourVector::Zero(), false, true, false}; }
};

/// Plain partial derivatives of a MilneCell's fields by (tau, x, y, eta), or of a CartesianCell's by (t, x,
/// y, z). The library adds the Christoffel terms.
struct Derivatives {
  FourVector ux = FourVector::Zero();           ///< of u^x
  FourVector uy = FourVector::Zero();           ///< of u^y
  FourVector uz = FourVector::Zero();           ///< of u^z, or of the coordinate component u^eta
  FourVector temperature = FourVector::Zero();  ///< of T in GeV
  std::optional<FourVector> alpha{};            ///< of muB/T
};

/// Throws InputError unless they are finite.
inline void check(const Gradients& gradients) {
  detail::require_finite(gradients.beta, "the gradient of u/T");
  detail::require_finite(gradients.alpha, "the gradient of muB/T");
}

namespace detail {

/// Raises or lowers the index.
inline FourVector with_metric(const FourVector& v) { return {v[0], -v[1], -v[2], -v[3]}; }

/// Raises or lowers both indices.
inline FourTensor with_metric(FourTensor t) {
  for (int i = 1; i < 4; ++i) {
    t(0, i) = -t(0, i);
    t(i, 0) = -t(i, 0);
  }
  return t;
}

/// M t M^T.
inline FourTensor transformed(const FourTensor& M, const FourTensor& t) {
  const FourTensor half = M * t;
  return half * M.transpose();
}

/// From an orthonormal frame that moves along z with the rapidity `observer`.
inline Gradients in_rest_frame(Gradients gradients, const RestFrame& frame, double observer) {
  const FourTensor to_rest = frame.basis(observer).transpose();
  gradients.beta = transformed(to_rest, gradients.beta);
  gradients.alpha = to_rest * gradients.alpha;
  check(gradients);
  return gradients;
}

/// From derivatives by Milne or by Cartesian coordinates.
inline Gradients gradients_of(const Cell& cell, Derivatives d, bool is_milne) {
  const double T = cell.state.temperature;
  const double tau = cell.position.tau;
  const double observer = is_milne ? cell.position.eta : 0;
  const FourVector u = cell.frame.basis(observer).col(0);
  FourVector alpha = d.alpha.value_or(FourVector::Zero());
  if (is_milne) {  // to the orthonormal frame, in which u^3 = tau u^eta and d_3 = d_eta/tau
    d.uz *= tau;
    d.uz[0] += u[3] / tau;
    for (FourVector* each : {&d.ux, &d.uy, &d.uz, &d.temperature, &alpha}) (*each)[3] /= tau;
  }
  FourTensor du;  // d_mu u_nu; that of u_0 follows from u.u = 1
  du << (u[1] * d.ux + u[2] * d.uy + u[3] * d.uz) / u[0], -d.ux, -d.uy, -d.uz;
  if (is_milne) {  // the Christoffel terms
    du(3, 0) += u[3] / tau;
    du(3, 3) -= u[0] / tau;
  }
  const FourTensor T_dbeta = du - d.temperature * with_metric(u).transpose() / max(T, coldest_temperature);
  return in_rest_frame({hbarc / max(T, coldest_temperature) * T_dbeta, hbarc * alpha, d.alpha.has_value()},
                       cell.frame, observer);
}

}  // namespace detail
}  // namespace particlize
