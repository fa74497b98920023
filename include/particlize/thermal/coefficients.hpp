#pragma once

#include "particlize/thermal/detail/gas/equilibrium_sums.hpp"

namespace particlize {

/// The equilibrium state of the gas and the coefficients of the paper's models, at one T and mu.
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
};

namespace detail {

/// Stands in for M_kq in a gas without baryons. All N_kq vanish there, so that any value decouples alpha_B.
inline double or_one(double m) { return m != 0 ? m : 1; }

inline void set_chapman_enskog(Coefficients& c, const GasMoments& sums, double T) {
  const double J30 = sums.plain[row::J30];
  const double J32 = sums.plain[row::J32];
  const double N20 = sums.baryon[row::J20];
  const double M10 = or_one(c.M10);
  const double M11 = sums.baryon_squared[row::J11];
  const double enthalpy = c.e + c.P;

  const double D = J30 * M10 - N20 * N20;
  c.G = (enthalpy * N20 - c.nB * J30) / D;  // the paper's leading T is a misprint
  c.F = T * T * (c.nB * N20 - enthalpy * M10) / D;
  c.beta_Pi = c.G * c.nB * T + c.F * enthalpy / T + 5 * J32 / (3 * T);
  c.beta_V = M11 - c.nB * c.nB * T / enthalpy;
  c.beta_pi = J32 / T;
}

inline void set_14_moment(Coefficients& c, const GasMoments& sums, double T) {
  const double J40 = sums.plain[row::J40];
  const double J41 = sums.plain[row::J41];
  const double A20 = sums.plain[row::A20];
  const double A21 = sums.plain[row::A21];
  const double N30 = sums.baryon[row::J30];
  const double N31 = sums.baryon[row::J31];
  const double B10 = sums.baryon[row::A10];
  const double M20 = or_one(sums.baryon_squared[row::J20]);
  const double M21 = or_one(sums.baryon_squared[row::J21]);

  const double P = N30 * N30 - J40 * M20;  // cofactors of the three matching conditions
  const double Q = B10 * J40 - A20 * N30;
  const double R = A20 * M20 - B10 * N30;
  const double bulk = 1 / (A21 * P + N31 * Q + J41 * R);
  const double diffusion = 1 / (N31 * N31 - M21 * J41);
  c.c_T = P * bulk;
  c.c_B = Q * bulk;
  c.c_E = R * bulk;
  c.c_V = J41 * diffusion;
  c.c_Q = -N31 * diffusion;
  c.c_pi = 1 / (2 * (c.e + c.P) * T * T);
  c.c_pi_exact = 1 / (2 * sums.plain[row::J42]);
}

inline Coefficients coefficients_from(const GasMoments& sums, double temperature) {
  Coefficients c{};
  c.n = sums.plain[row::n];
  c.e = sums.plain[row::e];
  c.P = sums.plain[row::P];
  c.nB = sums.baryon[row::n];
  c.nS = sums.strangeness_density;
  c.nQ = sums.charge_density;
  c.M10 = sums.baryon_squared[row::J10];
  set_chapman_enskog(c, sums, temperature);
  set_14_moment(c, sums, temperature);
  return c;
}

}  // namespace detail
}  // namespace particlize
