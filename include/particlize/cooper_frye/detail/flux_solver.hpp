#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/conservation.hpp"
#include "particlize/cooper_frye/detail/averaged_flux.hpp"

namespace particlize::detail {

/// `cell` is a Cell or an EmittingCell.
template <class AnyCell>
Flux flux_through(const AnyCell& cell, Geometry geometry, const Moments& m) {
  const FourTensor to_lab = boost_to_lab(cell, geometry);
  const FourVector& dsigma = cell.dsigma;
  return {to_lab * (m.stress * dsigma), m.baryon_current.dot(dsigma), m.strangeness_current.dot(dsigma),
          m.charge_current.dot(dsigma), m.particle_current.dot(dsigma)};
}

inline void add_hydrodynamic_fluxes(const HadronGas& gas, const Surface& surface, const Options& options,
                                    Conservation& total) {
  CellReport ignored;
  for (const Cell& cell : surface) {
    const auto state = admit(gas, cell, options, ignored);
    if (!state) continue;
    Coefficients c = gas.coefficients(state->temperature, state->mu);
    total.fluid += flux_through(cell, surface.geometry(), fluid_moments(*state, c));
    c.e = cell.state.energy_density.value_or(c.e);
    c.P = cell.state.pressure.value_or(c.P);
    c.nB = cell.state.baryon_density.value_or(c.nB);
    total.surface += flux_through(cell, surface.geometry(), fluid_moments(*state, c));
  }
}

/// Sums the flux of each cell. The order of the rule is raised, on a sample of the cells, until the sum
/// stands.
inline Flux emitted_flux(const std::vector<const EmittingCell*>& cells, const HadronGas& gas,
                         const Distinctions& distinctions, const Options& options,
                         const std::function<Flux(const EmittingCell&, const GasQuadrature&)>& flux_of) {
  double energy = 0;  // gross sums, for the tolerance
  double particles = 0;
  const auto sum = [&](int order, std::size_t stride) {
    const GasQuadrature quadrature(gas.hadrons(), distinctions, order);
    std::vector<Flux> fluxes((cells.size() + stride - 1) / stride);
    parallel_for(
        fluxes.size(), options.threads,
        [&](std::size_t i) { fluxes[i] = flux_of(*cells[i * stride], quadrature); }, options.progress);
    Flux total;
    energy = particles = 0;
    for (const Flux& flux : fluxes) {
      total += flux;
      energy += std::abs(flux.momentum[0]);
      particles += std::abs(flux.particles);
    }
    return total;
  };
  const std::size_t stride = cells.size() / 300 | 1U;
  Flux coarse = sum(quadrature_orders[0], stride);
  for (std::size_t level = 1; level < quadrature_orders.size(); ++level) {
    const Flux fine = sum(quadrature_orders[level], stride);
    double change = 0;
    for (int mu = 0; mu < 4; ++mu)
      change = max(change, std::abs(fine.momentum[mu] - coarse.momentum[mu]) / (energy + 1e-300));
    for (const auto member : {&Flux::baryon, &Flux::strangeness, &Flux::charge, &Flux::particles}) {
      change = max(change, std::abs(fine.*member - coarse.*member) / (particles + 1e-300));
    }
    if (change <= options.tolerance / 2) return stride == 1 ? fine : sum(quadrature_orders[level - 1], 1);
    coarse = fine;
  }
  throw ConvergenceError(
      text("the emitted energy and charges did not reach the tolerance ", options.tolerance));
}

PARTICLIZE_INLINE Conservation balance(const Surface& surface, const PreparedSurface& prepared,
                                       MomentsOfCell moments_of, FluxesOfCell fluxes_of) {
  const Options& options = prepared.options;
  Conservation result;
  result.report = prepared.report;
  add_hydrodynamic_fluxes(prepared.gas, surface, options, result);
  const auto flux_of = [&](const EmittingCell& cell, const GasQuadrature& quadrature) {
    return flux_through(cell, prepared.geometry,
                        moments_of(cell, quadrature, options.outflow_only ? &cell.dsigma : nullptr));
  };
  const std::optional<Flux> averaged = AveragedFlux::of(prepared, fluxes_of);
  result.emitted = averaged
                       ? *averaged
                       : emitted_flux(prepared.cells, prepared.gas, prepared.distinctions, options, flux_of);
  return result;
}

}  // namespace particlize::detail
