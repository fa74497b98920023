#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/thermal/rematch.hpp"

// Defines try_rematch() of thermal/rematch.hpp. Newton's method finds ln T and the three alpha = mu/T. The
// first equation holds e. Each charge then has either its density or its mu given. With the moments of
// equilibrium_sums.hpp, the slopes are
//     de/d ln T = J30/T,    de/d alpha = N20,    dn/d ln T = N20/T,    dn/d alpha = M10.
// See "The hadron gas" in docs/models.md.
namespace particlize {
namespace detail {

/// Z/A of lead and gold.
inline constexpr double charge_per_baryon = 0.4;

/// What is given of B, S and Q: where `has_density`, nB, nS = 0 and nQ = 0.4 nB, and otherwise the state's
/// mu. Only the first so many `Charges` may have a density.
template <int Charges>
std::optional<FluidState> solve_for_densities(const HadronGas& gas, FluidState state,
                                              const std::array<bool, 3>& has_density, double tolerance) {
  constexpr int unknowns = Charges + 1;
  constexpr double coldest = 0.002;  // GeV
  const std::array potentials{&state.mu.baryon, &state.mu.strangeness, &state.mu.charge};
  Array<3> scales;  // of the densities: their slopes at the start
  const auto move_to = [&](const Array<unknowns>& x) {
    state.temperature = std::exp(x[0]);
    for (int k = 0; k < Charges; ++k) {
      if (has_density[k]) *potentials[k] = x[k + 1] * state.temperature;
    }
  };
  Linearization<unknowns> last;
  const auto equations = [&](const Array<unknowns>& x, Linearization<unknowns>& at) {
    move_to(x);
    const double T = state.temperature;
    for (int k = 0; k < Charges; ++k) {
      if (!(std::abs(*potentials[k]) <= largest_potential)) return false;
    }
    const Potentials alpha = state.mu / T;
    if (!(T > coldest && T < 1) || gas.condensing_boson(T, alpha) != nullptr) return false;
    const GasMoments<Charges> sums = gas.tables().equilibrium().sums<Charges>(T, alpha, 10 * tolerance);
    // The slopes of a sum in x. A given mu makes its alpha fall as T rises.
    const auto slopes = [&](double in_log_T, const auto& in_alpha) {
      Array<unknowns> all{in_log_T};
      for (int k = 0; k < Charges; ++k)
        has_density[k] ? all[k + 1] = in_alpha(k) : all[0] -= *potentials[k] / T * in_alpha(k);
      return all;
    };
    const auto slopes_of_density = [&](int i) {
      return slopes(sums.once[i][row::J20] / T,
                    [&](int k) { return sums.twice[pair_index(i, k)][row::J10]; });
    };
    at.residual[0] = std::log(sums.plain[row::e] / *state.energy_density);
    at.jacobian[0] = 1 / sums.plain[row::e] *
                     slopes(sums.plain[row::J30] / T, [&](int k) { return sums.once[k][row::J20]; });
    for (int k = 0; k < Charges; ++k) {
      at.residual[k + 1] = 0;
      at.jacobian[k + 1] = Array<unknowns>::generate([&](int i) { return i == k + 1 ? 1 : 0; });
      if (scales[k] == 0) scales[k] = sums.twice[pair_index(k, k)][row::J10];
      if (!has_density[k] || scales[k] == 0) continue;  // the gas may lack the charge
      const double per_baryon = k == 2 ? charge_per_baryon : 0;
      const double found = (sums.once[k][row::n] - per_baryon * sums.once[0][row::n]) / scales[k];
      // The asinh keeps the equation nearly linear where a density is exponential in alpha.
      at.residual[k + 1] = std::asinh(found) - (k == 0 ? std::asinh(*state.baryon_density / scales[0]) : 0);
      at.jacobian[k + 1] = 1 / (scales[k] * std::sqrt(1 + found * found)) *
                           (slopes_of_density(k) - per_baryon * slopes_of_density(0));
    }
    last = at;
    return true;
  };
  Array<unknowns> x{std::log(state.temperature)};
  for (int k = 0; k < Charges; ++k) x[k + 1] = *potentials[k] / state.temperature;
  // Each step squares the error, so the last one needs no sums of its own.
  if (!solve_newton<unknowns>(equations, x, std::sqrt(tolerance) / 4, 1)) return std::nullopt;
  x.add(-1, solve_linear<unknowns>(last.jacobian, last.residual));
  move_to(x);
  return std::isfinite(x.norm()) ? std::optional(state) : std::nullopt;
}

}  // namespace detail

PARTICLIZE_INLINE std::optional<FluidState> try_rematch(const HadronGas& gas, FluidState state,
                                                        const Rematching& how, double tolerance) {
  gas.tables().require_full_equilibrium("--rematch (Options::rematch)");
  if (!state.energy_density)
    throw InputError("re-solving T and muB needs a positive energy density, which this cell does not have");
  if (*state.energy_density <= 0) return std::nullopt;
  if (*state.energy_density > how.largest_energy_density) return state;
  check(state);
  if (how.with == RematchWith::baryons) state.mu = {state.mu.baryon};
  if (how.with == RematchWith::energy) state.mu = {};
  const bool has_flavours = how.with == RematchWith::nuclei;
  const auto solve = [&](bool has_baryon_density) {
    const std::array has_density{has_baryon_density, has_flavours, has_flavours};
    // The slopes in S and Q are needed also where their potentials are given.
    const bool is_plain = !has_flavours && state.mu.strangeness == 0 && state.mu.charge == 0;
    return is_plain ? detail::solve_for_densities<1>(gas, state, has_density, tolerance)
                    : detail::solve_for_densities<3>(gas, state, has_density, tolerance);
  };
  const bool matches_baryons = state.baryon_density && how.with != RematchWith::energy;
  std::optional<FluidState> found = solve(matches_baryons);
  const double limit = how.largest_baryon_potential;
  if (!matches_baryons || !std::isfinite(limit) || (found && std::abs(found->mu.baryon) <= limit))
    return found;
  state.mu.baryon = std::copysign(limit, *state.baryon_density);
  found = solve(false);
  // The limit is no excuse for a failure that has another cause.
  const bool is_short = found && std::abs(gas.coefficients(found->temperature, found->mu).nB) <=
                                     std::abs(*state.baryon_density);
  return is_short ? found : std::nullopt;
}

}  // namespace particlize
