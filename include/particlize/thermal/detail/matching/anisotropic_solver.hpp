#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/thermal/anisotropic_matching.hpp"
#include "particlize/thermal/detail/matching/anisotropic_moments.hpp"

// Defines match_anisotropy() of thermal/anisotropic_matching.hpp, for PTMA and the anisotropic models. It
// finds Lambda, alpha_perp, alpha_L and alpha_B such that a gas with
//     f_a = g/(exp(E'/Lambda - alpha_n) + Theta),    p = diag(alpha_perp, alpha_perp, alpha_L) p',
// has a cell's e, P_perp, P_L and nB. Here E' is the energy of p', alpha_n a species' mu/Lambda, and Theta is
// 1 for fermions and -1 for bosons. The trace e - P_L - 2 P_perp stands for the energy. Newton's method
// starts from the first-order solution, whose F, beta_Pi and beta_pi are the Chapman-Enskog coefficients. If
// it fails, a search in Lambda finds the root, shows that there is none, or throws ConvergenceError. `coarse`
// gives about 1e-8 instead of 1e-10, in less time. See "The anisotropic models at finite density" in
// docs/physics.md.
namespace particlize::detail {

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
  /// Each step starts from the last one's solution and may have none, which Boost.Math's searches do not
  /// allow.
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
      x = last +
          Array<4>{move, -move, -move, 0};  // momenta scale as Lambda alpha, and so stay about the same
    }
    if (!has_root) return std::nullopt;
    throw ConvergenceError(text("the anisotropic matching did not converge for P_L/P = ", target_[2] / c_.P,
                                " and P_perp/P = ", target_[1] / c_.P));
  }

  /// Runs Newton's method from x, and says whether it converged. With `hold_Lambda`, Lambda stays fixed and
  /// the equation for the energy is left out.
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

PARTICLIZE_INLINE std::optional<Anisotropy> match_anisotropy(const HadronGas& gas, double temperature,
                                                             const Potentials& alpha, const Coefficients& c,
                                                             double P_L, double P_perp, bool coarse) {
  if (!pressures_are_kinetic(c.e, P_L, P_perp)) return std::nullopt;
  return AnisotropicSolver(gas, alpha, c, P_L, P_perp, coarse).solve(temperature);
}

}  // namespace particlize::detail
