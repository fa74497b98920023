#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/conservation.hpp"
#include "particlize/cooper_frye/detail/averaged_flux.hpp"
#include "particlize/cooper_frye/detail/visible_sizes.hpp"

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

/// What the tolerance is relative to in a cell whose inflow cancels its outflow, or that has hardly any
/// outflow: a thousandth of the energy and of the hadrons that a timelike normal of the same size would emit.
inline Flux least_scale(const EmittingCell& cell, const HadronGas& gas) {
  const double T = cell.temperature;
  const Coefficients c =
      gas.coefficients(T, {T * cell.alpha.baryon, T * cell.alpha.strangeness, T * cell.alpha.charge});
  const double volume = tolerance_scale(0, 0, cell.dsigma.norm());
  return {FourVector(volume * c.e, 0, 0, 0), 0, 0, 0, volume * c.n};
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
    for (std::size_t i = 0; i < fluxes.size(); ++i) {
      total += fluxes[i];
      const Flux least = least_scale(*cells[i * stride], gas);
      energy += max(std::abs(fluxes[i].momentum[0]), least.momentum[0]);
      particles += max(std::abs(fluxes[i].particles), least.particles);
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
  result.report.eta_ripple = 0;  // it does not show in totals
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

PARTICLIZE_INLINE std::vector<std::string> particlize::Conservation::warnings() const {
  std::vector<std::string> result = report.warnings();
  const auto compare = [&](const char* name, double Flux::*charge, const char* advice) {
    if (!detail::charges_differ(emitted.*charge, fluid.*charge,
                                max(std::abs(emitted.particles), report.hadrons)))
      return;
    result.push_back(text("the model emits a net ", name, " of ", detail::with_digits(emitted.*charge, 3),
                          " where the fluid has ", detail::with_digits(fluid.*charge, 3), "; ", advice));
  };
  constexpr const char* unmatched =
      "no delta f matches this charge, and baryon diffusion drags it along; --no-diffusion "
      "(Options::diffusion) and --no-bulk (Options::bulk) leave the causes out";
  compare("baryon number", &Flux::baryon,
          "chapman-enskog and grad14 return the baryon current exactly, if no cell is dropped and no cut is "
          "made");
  compare("strangeness", &Flux::strangeness, unmatched);
  compare("electric charge", &Flux::charge, unmatched);
  return result;
}
