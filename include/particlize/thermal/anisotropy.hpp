#pragma once

#include "particlize/hadrons/hadron.hpp"

namespace particlize {

/// The parameters of the anisotropic distribution f_a, and the coefficients of its residual corrections.
/// Those for finite density are this library's extension of the paper; docs/physics.md derives them.
struct Anisotropy {
  double Lambda;        ///< effective temperature, GeV
  double alpha_perp;    ///< scale of the transverse momenta
  double alpha_L;       ///< scale of the longitudinal momenta
  Potentials alpha;     ///< the effective alpha_B, with the cell's own alpha_S and alpha_Q
  double beta_pi_perp;  ///< GeV/fm^3
  double beta_W_perp;   ///< GeV/fm^3
  double beta_V_perp;   ///< V_i = beta_V a_i across Z, 1/fm^3
  double beta_V_L;      ///< the same along Z
  double recoil;        ///< q_i = recoil a_i keeps the Landau frame: Lambda nB/(e + P) of the undeformed gas
};

}  // namespace particlize
