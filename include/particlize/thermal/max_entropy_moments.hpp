#pragma once

#include "particlize/core/vectors.hpp"

namespace particlize {

/// The 14 multipliers of the maximum-entropy distribution, in the rest frame. For a hadron of velocity
/// v = p/E the exponent is E beta(v) - b alpha(v) - S alpha_S - Q alpha_Q, with
/// beta(v) = beta + beta_vector.v + v.beta_tensor.v and alpha(v) = alpha + alpha_vector.v.
struct Multipliers {
  double beta = 0;                         ///< L_00, 1/GeV
  Vector3 beta_vector = Vector3::Zero();   ///< 2 L_0i, 1/GeV
  Matrix3 beta_tensor = Matrix3::Zero();   ///< L_ij, 1/GeV
  double alpha = 0;                        ///< a_0
  Vector3 alpha_vector = Vector3::Zero();  ///< a_i
};

}  // namespace particlize
