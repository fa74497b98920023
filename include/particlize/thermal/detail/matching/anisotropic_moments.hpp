#pragma once

#include <array>
#include <cmath>

#include "particlize/thermal/anisotropy.hpp"
#include "particlize/thermal/detail/gas/velocity_rule.hpp"

// The energy, pressures and baryon density of a gas with the anisotropic distribution
//     f_a = g/(exp(E'/Lambda - alpha_n) + Theta),    p = diag(alpha_perp, alpha_perp, alpha_L) p',
// and their *slopes* (derivatives), for the Newton steps of anisotropic_solver.hpp. The integral over the
// direction of p' has a closed form, and that over xi = p'/m is the sum of velocity_rule.hpp. The same pass
// gives the coefficients beta of the residual shear stress and of diffusion.
// See "The anisotropic models at finite density" in docs/physics.md.
namespace particlize::detail {

/// Integral_0^1 dc c^(2n) / sqrt(1 + kappa c^2) for n = 0, 1, 2. `root` is sqrt(1 + kappa).
inline std::array<double, 3> polar_integrals(double kappa, double root) {
  if (std::abs(kappa) < 0.05) {  // the upward recurrence cancels here
    const double i2 = polynomial(kappa, 1. / 5, -1. / 14, 1. / 24, -5. / 176, 35. / 1664, -21. / 1280,
                                 231. / 17408, -429. / 38912);
    const double i1 = (root - 4 * kappa * i2) / 3;
    return {root - 2 * kappa * i1, i1, i2};
  }
  const double s = std::sqrt(std::abs(kappa));
  const double i0 = (kappa > 0 ? std::log(s + root) : std::atan(s / root)) / s;
  const double half_inverse = 1 / (2 * kappa);
  const double i1 = (root - i0) * half_inverse;
  return {i0, i1, (root - 3 * i1) * half_inverse / 2};
}

/// The moments of f_a, with their slopes in ln Lambda, ln alpha_perp, ln alpha_L and alpha_B.
struct AnisotropicMoments {
  Array<4> values;                 // e - 2 P_perp - P_L, P_perp, P_L, nB
  std::array<Array<4>, 4> slopes;  // slopes[j] is that of the values in unknown j

  /// Computes the moments for the parameters in `a`, and writes the coefficients beta and the recoil into
  /// `a`.
  AnisotropicMoments(const HadronGas& gas, Anisotropy& a, bool coarse) {
    const double perp2 = a.alpha_perp * a.alpha_perp;
    const double long2 = a.alpha_L * a.alpha_L;
    for (const VelocityNode& node : velocity_rule(gas.tables(), a.Lambda, a.alpha, coarse))
      add(node, perp2, long2);
    const double det_A = perp2 * a.alpha_L;
    values *= det_A;
    for (int j = 0; j < 4; ++j) slopes[j] *= j < 3 ? det_A / a.Lambda : det_A;

    a.beta_pi_perp = slopes[1][1] / 4;                        // J_{402,-1} / (alpha_perp^2 Lambda)
    a.beta_W_perp = slopes[2][1] * a.alpha_L / a.alpha_perp;  // J_{421,-1} / (alpha_perp alpha_L Lambda)
    a.recoil = a.Lambda * values[3] / (det_A * enthalpy_);
    a.beta_V_perp = (det_A * diffusion_[1] - slopes[3][1] * a.recoil / a.Lambda) / perp2;
    a.beta_V_L = (det_A * diffusion_[2] - slopes[3][2] * a.recoil / a.Lambda) / long2;
  }

 private:
  void add(const VelocityNode& node, double perp2, double long2) {
    // In the direction c = cos(theta') of p', E/m = across sqrt(1 + kappa c^2).
    const double xi2 = node.xi * node.xi;
    const double inverse_across2 = 1 / (1 + perp2 * xi2);
    const auto [i0, i1, i2] = polar_integrals((long2 - perp2) * xi2 * inverse_across2,
                                              std::sqrt((1 + long2 * xi2) * inverse_across2));
    const double mass = std::sqrt(inverse_across2);
    const double perp = mass * perp2 * xi2 / 2;
    const double along = mass * long2 * xi2;
    const Array<4> whole{mass * i0, perp * (i0 - i1), along * i1, 0};
    const Array<4> polar{mass * i1, perp * (i1 - i2), along * i2, 0};  // weighted with c^2

    const MassSums::Rows& s = node.sums;
    const double inverse_gamma = 1 / node.gamma;
    const double energy_response = xi2 * inverse_gamma;  // -d(E'/m) / d ln(alpha)
    const Array<4> baryons{0, 0, 0, 1};
    const Array<4> response = s[mass_sum::energy_slope] * whole + s[mass_sum::mixed_slope] * baryons;
    const Array<4> polar_response =
        s[mass_sum::energy_slope] * polar + s[mass_sum::mixed_slope] / 3 * baryons;
    values += s[mass_sum::energy] * whole + s[mass_sum::baryon] * baryons;
    slopes[0].add(node.gamma, response);
    slopes[1].add(energy_response, response - polar_response);
    slopes[2].add(energy_response, polar_response);
    slopes[3] += s[mass_sum::mixed_slope] * whole + s[mass_sum::baryon_slope] * baryons;
    enthalpy_ += s[mass_sum::energy] * (node.gamma + energy_response / 3);
    diffusion_.add(s[mass_sum::baryon_slope] * inverse_gamma, whole);
  }

  double enthalpy_ = 0;  // e + P of the undeformed gas
  Array<4> diffusion_;   // in the rows of the pressures: Integral b^2 f fbar p_i^2 / (E E'), over det A
};

}  // namespace particlize::detail
