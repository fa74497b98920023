#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/moments.hpp"

namespace particlize {

/// What flows through a surface, in the lab frame. For a boost-invariant surface it is per unit of eta, in
/// the frame that moves with the cells' eta. Fluxes of separate batches add.
struct Flux {
  FourVector momentum = FourVector::Zero();  ///< energy and momentum in GeV
  double baryon = 0;                         ///< net B
  double strangeness = 0;                    ///< net S
  double charge = 0;                         ///< net Q, in units of e
  double particles = 0;                      ///< the number of hadrons

  Flux& operator+=(const Flux& other) {
    for (int mu = 0; mu < 4; ++mu) momentum[mu] += other.momentum[mu];
    baryon += other.baryon;
    strangeness += other.strangeness;
    charge += other.charge;
    particles += other.particles;
    return *this;
  }
};

/// What a policy emits, beside what hydrodynamics sends through the same cells. Reports of batches add.
struct Conservation {
  Flux surface;  ///< with the surface's own e, P and nB where it has them, and the gas's otherwise
  Flux fluid;    ///< with the gas's e, P and densities: what the policy aims at
  Flux emitted;  ///< with Options::outflow_only and Options::regulate as they are set
  CellReport report;

  Conservation& operator+=(const Conservation& other) {
    surface += other.surface;
    fluid += other.fluid;
    emitted += other.emitted;
    report += other.report;
    return *this;
  }
};

namespace detail {

/// `cell` is a Cell or an EmittingCell.
template <class AnyCell>
Flux flux_through(const AnyCell& cell, Geometry geometry, const Moments& m) {
  const FourTensor to_lab = cell.frame.basis(geometry == Geometry::boost_invariant ? cell.position.eta : 0);
  Flux flux;
  for (int nu = 0; nu < 4; ++nu) {
    const double dsigma = cell.dsigma[nu];
    for (int k = 0; k < 16; ++k) flux.momentum[k / 4] += to_lab(k / 4, k % 4) * m.stress(k % 4, nu) * dsigma;
    flux.baryon += m.baryon_current[nu] * dsigma;
    flux.strangeness += m.strangeness_current[nu] * dsigma;
    flux.charge += m.charge_current[nu] * dsigma;
    flux.particles += m.particle_current[nu] * dsigma;
  }
  return flux;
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

}  // namespace detail

/// The energy, momentum and charges that a policy emits from a surface, and the hydrodynamic fluxes. The
/// tolerance is relative to the emitted energy and to the number of hadrons; it is verified on 300 cells or
/// more.
template <class Policy>
Conservation conservation(const HadronGas& gas, const Surface& surface, Options options = {},
                          const Policy& policy = {}) {
  using Prepared = detail::PreparedSurface<typename detail::RequirePolicy<Policy>::Type>;
  options.team = &Team::alone();
  const Prepared prepared(gas, surface, options, policy);
  Conservation result;
  result.report = prepared.report();
  detail::add_hydrodynamic_fluxes(gas, surface, options, result);
  result.emitted = detail::emitted_flux(
      prepared.cells(), gas, prepared.distinctions(), options,
      [&](const detail::EmittingCell& cell, const detail::GasQuadrature& quadrature) {
        const FourVector* outflow = options.outflow_only ? &cell.dsigma : nullptr;
        return detail::flux_through(cell, surface.geometry(), Prepared::visit(cell, [&](const auto& local) {
                                      return quadrature(local, outflow);
                                    }));
      });
  return result;
}

}  // namespace particlize
