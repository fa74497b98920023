#pragma once

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/coefficients.hpp"

namespace particlize {

/// The moments of all species in a cell, in its rest frame and with upper indices.
struct Moments {
  FourTensor stress = FourTensor::Zero();               ///< T^{mu nu} in GeV/fm^3
  FourVector baryon_current = FourVector::Zero();       ///< J_B^mu in 1/fm^3
  FourVector strangeness_current = FourVector::Zero();  ///< 1/fm^3
  FourVector charge_current = FourVector::Zero();       ///< 1/fm^3
  FourVector particle_current = FourVector::Zero();     ///< of all hadrons, 1/fm^3
};

/// What hydrodynamics asks for: T^{mu nu} = diag(e, P + Pi, P + Pi, P + Pi) + pi and J_B = (nB, V).
inline Moments fluid_moments(const FluidState& state, const Coefficients& equilibrium,
                             const FlavourCurrents& currents = {}) {
  Moments m;
  m.stress(0, 0) = equilibrium.e;
  m.baryon_current[0] = equilibrium.nB;
  m.strangeness_current[0] = equilibrium.nS;
  m.charge_current[0] = equilibrium.nQ;
  m.particle_current[0] = equilibrium.n;
  m.stress.bottomRightCorner<3, 3>() = isotropic(equilibrium.P + state.bulk) + state.shear;
  m.baryon_current.tail<3>() = state.diffusion;
  m.strangeness_current.tail<3>() = currents.strangeness;
  m.charge_current.tail<3>() = currents.charge;
  return m;
}

/// The moments that a policy really returns, and whether its stand-in had to serve.
struct KineticMoments : Moments {
  CellReport report;
};

}  // namespace particlize
