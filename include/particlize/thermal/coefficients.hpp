#pragma once

#include "particlize/core/vectors.hpp"
#include "particlize/thermal/detail/gas/equilibrium_sums.hpp"

namespace particlize {

/// The coefficients that have a component for each of B, S and Q. Those of a charge that the gas does not
/// match are zero. With h = e + P:
struct ChargeCoefficients {
  Vector3 n = Vector3::Zero();               ///< the net densities, 1/fm^3
  Vector3 G = Vector3::Zero();               ///< d alpha/dtau per unit of expansion rate
  Vector3 c_b = Vector3::Zero();             ///< multiplies Pi b E in the 14-moment correction, fm^3/GeV^2
  Matrix3 beta_V = Matrix3::Zero();          ///< M11 - T n n/h, 1/fm^3
  Matrix3 inverse_beta_V = Matrix3::Zero();  ///< turns the currents V into the a of Chapman-Enskog
  Matrix3 inverse_W = Matrix3::Zero();       ///< (M21 - N31 N31/J41)^-1 turns them into the 14-moment w
  Vector3 recoil = Vector3::Zero();          ///< N31/J41, 1/GeV
};

/// The equilibrium state of the gas and the coefficients of the paper's models, at one T and mu. Where the
/// gas matches three charges, G, beta_V, c_B, c_V and c_Q are the baryon components of those in `charges`.
struct Coefficients {
  double n;    ///< density of all hadrons, 1/fm^3
  double e;    ///< energy density, GeV/fm^3
  double P;    ///< pressure, GeV/fm^3
  double nB;   ///< net baryon density, 1/fm^3
  double nS;   ///< net strangeness density, 1/fm^3
  double nQ;   ///< net charge density, 1/fm^3
  double M10;  ///< d nB / d alpha_B, 1/fm^3; zero for a gas without baryons

  double F;        ///< dT/dtau per unit of expansion rate, GeV
  double G;        ///< d alpha_B/dtau per unit of expansion rate, dimensionless
  double beta_Pi;  ///< bulk viscosity over relaxation time, GeV/fm^3
  double beta_V;   ///< baryon conductivity over relaxation time, 1/fm^3
  double beta_pi;  ///< shear viscosity over relaxation time, GeV/fm^3

  // The 14-moment correction is Pi (c_T m^2 + c_B b E + c_E E^2) - (c_V b + c_Q E) V.p + c_pi p.pi.p.
  double c_T;         ///< fm^3/GeV^3
  double c_B;         ///< fm^3/GeV^2
  double c_E;         ///< fm^3/GeV^3
  double c_V;         ///< fm^3/GeV
  double c_Q;         ///< fm^3/GeV^2
  double c_pi;        ///< 1/(2 (e + P) T^2), fm^3/GeV^3; exact for Boltzmann statistics
  double c_pi_exact;  ///< 1/(2 J42), which returns pi with quantum statistics too

  ChargeCoefficients charges{};
};

}  // namespace particlize
