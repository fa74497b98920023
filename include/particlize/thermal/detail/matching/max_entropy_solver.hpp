#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/thermal/detail/matching/max_entropy_quadrature.hpp"
#include "particlize/thermal/max_entropy_matching.hpp"

// Defines match_max_entropy() of thermal/max_entropy_matching.hpp, for the MaxEntropy policy. It finds the
// *multipliers*, the coefficients in the exponent of f, with which the gas has a cell's T^{mu nu} and J_B^mu.
// Damped Newton steps start from equilibrium. If they fail, the target is moved from equilibrium to the
// cell's moments in small steps (*continuation*). A *rule* is a quadrature of max_entropy_quadrature.hpp,
// which also gives the order of the unknowns; a higher `order` makes it finer.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// Solves for the multipliers in the frame where pi is diagonal, on finer and finer rules, until the solution
/// of one rule meets the tolerance on the next.
template <bool WithDiffusion>
class PARTICLIZE_SIMD_TAG MaxEntropySolver {
  using Moments = MaxEntropyMoments<WithDiffusion>;
  using Vector = typename Moments::Vector;
  static constexpr int size = Moments::size;
  static constexpr int baryon = Moments::stresses;  // the index of alpha and of nB

 public:
  MaxEntropySolver(const HadronGas& gas, const FluidState& state, const Coefficients& c,
                   const Array<3>& pressures, const Array<3>& diffusion, double tolerance)
      : gas_(gas),
        temperature_(state.temperature),
        alpha_(state.mu / state.temperature),
        c_(c),
        tolerance_(tolerance),
        series_(WithDiffusion ? std::make_unique<FugacitySeries>(gas.tables(), alpha_, tolerance / 1000)
                              : nullptr) {
    start_[0] = 1 / temperature_;
    start_[baryon] = alpha_.baryon;
    equilibrium_ = {c.e, c.P, c.P, c.P};
    equilibrium_[baryon] =
        alpha_.is_zero() && gas.tables().mass_sums(alpha_).symmetric() ? 0 : c.nB;  // exactly
    target_ = equilibrium_;
    for (int i = 0; i < 3; ++i) {
      target_[1 + i] = pressures[i];
      if constexpr (WithDiffusion) target_[baryon + 1 + i] = diffusion[i];
    }
  }

  /// The problem is convex, so the path from equilibrium stalls only where solutions end. The result is empty
  /// if that happens, short of the target, at the same place on two rules.
  std::optional<Multipliers> solve() const {
    Vector x = start_;
    bool have_solution = false;
    double last_reached = -1;
    for (const int order : {3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96}) {
      const Moments moments = rule(target_, order);
      Linearization<size> at;
      if (have_solution && linearize(moments, target_, x, at) &&
          at.residual.moduli().largest() < tolerance_) {
        const Vector polished = x - solve_linear<size>(at.jacobian, at.residual);
        return Moments::multipliers(moments.margin(polished) > 0 ? polished : x);
      }
      have_solution = newton(moments, target_, x, tolerance_ / 4, 25);
      if (have_solution) continue;
      x = start_;
      const double reached =
          solve_by_continuation([&](double s, Vector& from) { return part_way(s, order, from); }, x);
      have_solution = reached == 1 && newton(moments, target_, x, tolerance_ / 4, 25);
      if (1 - reached > 4 * std::abs(reached - last_reached)) return std::nullopt;
      last_reached = reached;
    }
    throw ConvergenceError(text("the maximum-entropy multipliers did not converge at T = ", temperature_,
                                " GeV for the pressures ", target_[1] / c_.P, ", ", target_[2] / c_.P,
                                " and ", target_[3] / c_.P, " times P"));
  }

 private:
  [[nodiscard]] Moments rule(const Vector& target, int order) const {
    // A pressure goes as the square of the speeds along its axis, times the share of the energy that is mass.
    const double fast = std::fmin(1.0, (c_.e - 3 * c_.P) / (target[0] - target[1] - target[2] - target[3]));
    return Moments(gas_, temperature_, alpha_, series_.get(),
                   Array<3>::generate([&](int i) { return std::sqrt(target[1 + i] * fast / c_.P); }), order);
  }

  /// Solves for the target at the stage s, from 0 to 1, of the straight line from equilibrium to the cell's
  /// moments. The line is paced so that the smallest pressure falls geometrically.
  bool part_way(double s, int order, Vector& x) const {
    const double ratio = std::min({c_.P / 2, target_[1], target_[2], target_[3]}) / c_.P;
    const double left = (std::pow(ratio, s) - ratio) / (1 - ratio);
    const Vector target = left * equilibrium_ + (1 - left) * target_;
    return newton(rule(target, order), target, x, 1e-5, 12);
  }

  bool newton(const Moments& moments, const Vector& target, Vector& x, double tolerance,
              int iterations) const {
    const auto equations = [&](const Vector& trial, Linearization<size>& at) {
      return linearize(moments, target, trial, at);
    };
    return solve_newton<size>(equations, x, tolerance, infinity, iterations);
  }

  /// Each mismatch is relative to the geometric mean of the diagonal moments that it connects.
  bool linearize(const Moments& moments, const Vector& target, const Vector& x,
                 Linearization<size>& at) const {
    if (!moments(x, at)) return false;
    const double baryons = (c_.M10 != 0 ? c_.M10 : 1);
    Vector scale = target;
    scale[baryon] = baryons;
    if constexpr (WithDiffusion) {
      for (int i = 0; i < 3; ++i) {
        scale[4 + i] = std::sqrt(c_.e * target[1 + i]);
        scale[7 + i] = std::sqrt(target[1] * target[2] * target[3] / target[3 - i]);
        scale[baryon + 1 + i] = baryons * std::sqrt(target[1 + i] / c_.e) / 2;
      }
    }
    at.residual = (at.residual - target) / scale;
    for (int i = 0; i < size; ++i) at.jacobian[i] *= 1 / scale[i];
    if (c_.M10 == 0) at.jacobian[baryon][baryon] = 1;  // a gas without baryons
    return true;
  }

  const HadronGas& gas_;
  double temperature_;
  Potentials alpha_;
  const Coefficients& c_;
  double tolerance_;
  std::unique_ptr<FugacitySeries> series_;
  Vector start_;
  Vector equilibrium_;
  Vector target_;
};

PARTICLIZE_INLINE bool stress_is_kinetic(const FluidState& state, const Coefficients& c) {
  return PrincipalAxes(state.shear).least() + c.P + state.bulk > 0 && 3 * (c.P + state.bulk) < c.e;
}

PARTICLIZE_INLINE std::optional<Multipliers> match_max_entropy(const HadronGas& gas, const FluidState& state,
                                                               const Coefficients& c, double tolerance) {
  gas.tables().require_full_equilibrium("the matching of maximum entropy");
  if (!stress_is_kinetic(state, c)) return std::nullopt;
  const PrincipalAxes axes(state.shear);
  const Array<3> pressures = axes.values() + (c.P + state.bulk);
  const Array<3> diffusion = axes.components(state.diffusion);
  auto m = is_zero(state.diffusion)
               ? MaxEntropySolver<false>(gas, state, c, pressures, diffusion, tolerance).solve()
               : MaxEntropySolver<true>(gas, state, c, pressures, diffusion, tolerance).solve();
  if (!m) return std::nullopt;
  return Multipliers{m->beta, axes.restore(m->beta_vector), axes.restore(m->beta_tensor), m->alpha,
                     axes.restore(m->alpha_vector)};
}

}  // namespace particlize::detail
