#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "particlize/core/detail/newton.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/thermal/detail/velocity_rule.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// The parameters of the anisotropic distribution eq:fa, and the coefficients of its residual corrections.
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

namespace detail {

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

  /// Also completes `a` with its coefficients.
  AnisotropicMoments(const HadronGas& gas, Anisotropy& a, bool coarse) {
    const double perp2 = a.alpha_perp * a.alpha_perp;
    const double long2 = a.alpha_L * a.alpha_L;
    for (const VelocityNode& node : velocity_rule(gas, a.Lambda, a.alpha, coarse)) add(node, perp2, long2);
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
    const double stretch = xi2 * inverse_gamma;  // -d(E'/m) / d ln(alpha)
    const Array<4> baryons{0, 0, 0, 1};
    const Array<4> response = s[mass_sum::energy_slope] * whole + s[mass_sum::mixed_slope] * baryons;
    const Array<4> polar_response =
        s[mass_sum::energy_slope] * polar + s[mass_sum::mixed_slope] / 3 * baryons;
    values += s[mass_sum::energy] * whole + s[mass_sum::baryon] * baryons;
    slopes[0].add(node.gamma, response);
    slopes[1].add(stretch, response - polar_response);
    slopes[2].add(stretch, polar_response);
    slopes[3] += s[mass_sum::mixed_slope] * whole + s[mass_sum::baryon_slope] * baryons;
    enthalpy_ += s[mass_sum::energy] * (node.gamma + stretch / 3);
    diffusion_.add(s[mass_sum::baryon_slope] * inverse_gamma, whole);
  }

  double enthalpy_ = 0;  // e + P of the undeformed gas
  Array<4> diffusion_;   // in the rows of the pressures: Integral b^2 f fbar p_i^2 / (E E'), over det A
};

/// Whether some positive f has these pressures at the energy density e.
inline bool pressures_are_kinetic(double e, double P_L, double P_perp) {
  return P_L > 0 && P_perp > 0 && P_L + 2 * P_perp < e;
}

/// The four equations for x = (ln Lambda, ln alpha_perp, ln alpha_L, alpha_B), in forms that are almost
/// linear.
class AnisotropicSolver {
 public:
  AnisotropicSolver(const HadronGas& gas, const Potentials& alpha, const Coefficients& c, double P_L,
                    double P_perp, bool coarse)
      : gas_(gas),
        c_(c),
        target_{c.e - P_L - 2 * P_perp, P_perp, P_L, c.nB},
        coarse_(coarse),
        neutral_(c.M10 == 0 || (alpha.is_zero() && gas.tables().mass_sums(alpha).symmetric())) {
    solution_.alpha = alpha;
  }

  std::optional<Anisotropy> solve(double temperature) {
    // The first-order response, taken in the logarithms of the pressures.
    const double perp = std::log(target_[1] / c_.P);
    const double along = std::log(target_[2] / c_.P);
    const double bulk = (2 * perp + along) / 3 * c_.P / c_.beta_Pi;
    const double shear = (along - perp) / 3 * c_.P / (2 * c_.beta_pi);
    const Array<4> undeformed{std::log(temperature), 0, 0, solution_.alpha.baryon};
    Array<4> x = undeformed + Array<4>{std::clamp(bulk * c_.F / temperature, -1.0, 1.0), bulk / 3 - shear,
                                       bulk / 3 + 2 * shear, 0};
    if (newton(x, false)) return solution_;
    return search(undeformed);
  }

 private:
  /// At fixed pressures the energy rises with Lambda, but only to a limit: f_a has no free normalization, so
  /// tiny pressures leave too little phase space. A bracketing search in Lambda finds the root or the limit.
  std::optional<Anisotropy> search(Array<4> x) {
    double low = -infinity;
    double high = std::log(largest_Lambda);
    bool has_root = false;
    Array<4> last = x;
    for (int step = 0; step < 200 && high - low > 1e-7; ++step) {
      const double tried = x[0];
      if (newton(x, true)) {
        last = x;
        has_root = has_root || excess_ > 0;
        (excess_ < 0 ? low : high) = tried;
        if (std::abs(excess_) < 1e-3 && newton(x, false)) return solution_;
      } else if (step > 0 && tried > last[0]) {
        high = tried;  // a boson condenses
      } else {
        has_root = true;  // nothing rules one out
        break;
      }
      const double move = std::clamp((low + high) / 2 - last[0], -0.5, 0.5);
      x = last + Array<4>{move, -move, -move, 0};
    }
    if (!has_root) return std::nullopt;
    throw ConvergenceError(text("the anisotropic matching did not converge for P_L/P = ", target_[2] / c_.P,
                                " and P_perp/P = ", target_[1] / c_.P));
  }

  /// With `hold_Lambda` it leaves out the equation for the energy.
  bool newton(Array<4>& x, bool hold_Lambda) {
    const auto equations = [&](const Array<4>& trial, Linearization<4>& at) {
      if (!linearize(trial, at)) return false;
      excess_ = at.residual[0];
      for (const int held : {0, 3}) {
        if (held == 0 ? !hold_Lambda : !neutral_) continue;
        at.residual[held] = 0;
        for (int j = 0; j < 4; ++j) at.jacobian[held][j] = at.jacobian[j][held] = j == held ? 1 : 0;
      }
      return std::isfinite(at.residual.sum());
    };
    return solve_newton<4>(equations, x, coarse_ ? 2e-8 : 1e-11, 1.5);
  }

  bool linearize(const Array<4>& x, Linearization<4>& at) {
    Anisotropy& a = solution_;
    a.Lambda = std::exp(x[0]);
    a.alpha_perp = std::exp(x[1]);
    a.alpha_L = std::exp(x[2]);
    a.alpha.baryon = x[3];
    if (a.Lambda > largest_Lambda || gas_.condensing_boson(a.Lambda, a.alpha) != nullptr) return false;
    const AnisotropicMoments moments(gas_, a, coarse_);
    for (int i = 0; i < 4; ++i) {
      const double value = moments.values[i];  // nB may have either sign
      at.residual[i] =
          i < 3 ? std::log(value / target_[i]) : std::asinh(value / c_.M10) - std::asinh(target_[i] / c_.M10);
      const double scale = 1 / (i < 3 ? value : std::sqrt(square(c_.M10) + square(value)));
      for (int j = 0; j < 4; ++j) at.jacobian[i][j] = scale * moments.slopes[j][i];
    }
    return true;
  }

  static constexpr double largest_Lambda = 1e6;  // GeV; the masses no longer matter there

  const HadronGas& gas_;
  const Coefficients& c_;
  Array<4> target_;
  bool coarse_, neutral_;  // neutral: alpha_B stays as it is
  double excess_ = 0;      // the last residual of the energy
  Anisotropy solution_{};
};

inline std::optional<Anisotropy> match_anisotropy(const HadronGas& gas, double temperature,
                                                  const Potentials& alpha, const Coefficients& c, double P_L,
                                                  double P_perp, bool coarse) {
  if (!pressures_are_kinetic(c.e, P_L, P_perp)) return std::nullopt;
  return AnisotropicSolver(gas, alpha, c, P_L, P_perp, coarse).solve(temperature);
}

}  // namespace detail

/// Finds the f_a that has the pressures P_L and P_perp (GeV/fm^3) and the e and nB of the gas at T and mu
/// (GeV). Empty if there is none: that needs P_L > 0, P_perp > 0 and P_L + 2 P_perp < e, and pressures not so
/// small that Lambda diverges or a boson condenses.
inline std::optional<Anisotropy> match_anisotropy(const HadronGas& gas, double temperature, double P_L,
                                                  double P_perp, const Potentials& mu = {}) {
  const Coefficients c = gas.coefficients(temperature, mu);
  return detail::match_anisotropy(gas, temperature, mu / temperature, c, P_L, P_perp, false);
}

}  // namespace particlize
