#pragma once

#include <cmath>
#include <optional>

#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// The same cell with the T and muB at which the gas has the cell's own e and nB; muS, muQ and the stresses
/// stay. A cell without nB keeps its muB. Returns nothing if no state of the gas has these densities, and
/// throws InputError for a cell without e.
inline std::optional<FluidState> try_rematch(const HadronGas& gas, FluidState state) {
  using detail::Array;
  gas.tables().require_full_equilibrium("--rematch (Options::rematch)");
  if (!state.energy_density) {
    throw InputError("re-solving T and muB needs a positive energy density, which this cell does not have");
  }
  if (*state.energy_density <= 0) return std::nullopt;
  const Coefficients start = gas.coefficients(state.temperature, state.mu);
  const bool match_baryons = state.baryon_density && start.M10 > 0;
  const double mu_start = state.mu.baryon;
  const auto move_to = [&](const Array<2>& x) {  // ln T and muB/T
    state.temperature = std::exp(x[0]);
    state.mu.baryon = match_baryons ? x[1] * state.temperature : mu_start;
    return state.temperature > 0.002 && std::abs(state.mu.baryon) <= largest_potential &&
           gas.condensing_boson(state.temperature, state.mu / state.temperature) == nullptr;
  };
  const auto mismatch = [&](const Array<2>& x, Array<2>& residual) {
    if (!move_to(x)) return false;
    const Coefficients c = gas.coefficients(state.temperature, state.mu);
    residual[0] = std::log(c.e / *state.energy_density);
    residual[1] =
        match_baryons ? std::asinh(c.nB / start.M10) - std::asinh(*state.baryon_density / start.M10) : x[1];
    return true;
  };
  const auto equations = [&](const Array<2>& x, detail::Linearization<2>& at) {
    constexpr double step = -1e-6;
    Array<2> colder;
    Array<2> thinner;
    if (!mismatch(x + Array<2>{step, 0}, colder) || !mismatch(x + Array<2>{0, step}, thinner) ||
        !mismatch(x, at.residual)) {
      return false;
    }
    for (int i = 0; i < 2; ++i)
      at.jacobian[i] = (1 / step) * Array<2>{colder[i] - at.residual[i], thinner[i] - at.residual[i]};
    return true;
  };
  Array<2> x{std::log(state.temperature), match_baryons ? mu_start / state.temperature : 0};
  if (!detail::solve_newton<2>(equations, x, 1e-10, 1) || state.temperature >= 1) return std::nullopt;
  return state;
}

/// As try_rematch(), but throws ModelError where that returns nothing.
inline FluidState rematched(const HadronGas& gas, const FluidState& state) {
  if (const std::optional<FluidState> found = try_rematch(gas, state)) return *found;
  throw ModelError(text("found no T and muB at which the gas has e = ", *state.energy_density,
                        " GeV/fm^3 and nB = ", state.baryon_density.value_or(0), " /fm^3"));
}

}  // namespace particlize
