#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/conservation.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_fluxes.hpp"
#include "particlize/cooper_frye/detail/report/visible_sizes.hpp"

// The body of conservation(). It compares what flows through a surface according to hydrodynamics, Sum T^{mu
// nu} dsigma_nu and Sum J.dsigma over the cells, with what the hadrons of a policy carry away. The
// hydrodynamic fluxes are closed forms. The emitted ones are integrals over all momenta, which SpeciesFluxes
// computes; this file shares the tolerance among the species, and adds them up.
//   series  hadrons that differ only in their mass, so that most can be interpolated from a few
//   share   a series' rough part of the emitted energy
//   slack   the factor by which a rare series' tolerance is looser than that of the most abundant one
//   team    the processes that each hold a part of the surface
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// What the rest-frame T^{mu nu} and currents `m` carry through a cell. The four-momentum is boosted to the
/// lab.
inline Flux flux_through(const Cell& cell, Geometry geometry, const Moments& m) {
  const FourTensor to_lab = boost_to_lab(cell, geometry);
  const FourVector& dsigma = cell.dsigma;
  return {to_lab * (m.stress * dsigma), m.baryon_current.dot(dsigma), m.strangeness_current.dot(dsigma),
          m.charge_current.dot(dsigma), m.particle_current.dot(dsigma)};
}

/// Adds each admitted cell to total.fluid with the gas's e, P and nB, and to total.surface with the cell's
/// own values where it has them.
inline void add_hydrodynamic_fluxes(const HadronGas& gas, const Surface& surface, const Options& options,
                                    Conservation& total) {
  CellReport ignored;
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const auto state = admit(gas, surface, i, options, ignored);
    if (!state) continue;
    const Cell& cell = surface[i];
    Coefficients c = gas.coefficients(state->temperature, state->potentials);
    total.fluid += flux_through(cell, surface.geometry(), fluid_moments(*state, c, state->currents));
    c.e = cell.state.energy_density.value_or(c.e);
    c.P = cell.state.pressure.value_or(c.P);
    c.nB = cell.state.baryon_density.value_or(c.nB);
    total.surface += flux_through(cell, surface.geometry(), fluid_moments(*state, c, state->currents));
  }
}

/// The slack of a series, (largest_share/share)^(1/3), rounded down to a power of 2 so that several series
/// can share their passes over the cells. The errors of the series may all have one sign, so their tolerances
/// t must have a fixed Sum share t. The work is Sum 1/t^2, which is then least for t ~ share^(-1/3).
inline double slack_of_series(double share, double largest_share) {
  constexpr double most_slack = 16;  // empirical; the shares are only rough
  return share > 0 ? min(std::exp2(std::floor(std::log2(largest_share / share) / 3)), most_slack)
                   : most_slack;
}

/// What all hadrons carry through the surface. The tolerance holds for their total number and their total
/// energy.
inline Flux emitted_flux(const PreparedSurface& surface) {
  if (surface.cells.empty()) return {};
  const Regions whole{std::vector<std::size_t>(surface.cells.size()), {1}};
  const SpeciesFluxes fluxes(surface, whole, /*needs_momentum=*/true);
  const std::vector<MassSeries> series = fluxes.series();
  double largest_share = 0;
  for (const MassSeries& own : series) largest_share = max(largest_share, own.share);
  double mean_slack = 0;
  for (const MassSeries& own : series) mean_slack += own.share * slack_of_series(own.share, largest_share);

  Flux total;
  // The series are solved to the tolerance `aim`, and again to a tighter one if their sums cancel.
  despite_cancellation(surface.options.tolerance, [&](double aim) {
    total = {};
    std::array<Harmonics, 2> checked;  // the number and the energy, with their errors
    const auto add = [&](const MassState& h, const std::vector<Harmonics>& by_region) {
      const Harmonics& own = by_region[0];
      const std::vector<double>& s = own.sums;  // the number, then the four-momentum over `unit`
      const double unit = fluxes.energy_unit(h);
      total += {unit * FourVector(s[1], s[2], s[3], s[4]), h.baryon * s[0], h.strangeness * s[0],
                h.charge * s[0], s[0]};
      checked[0].add({{s[0]}, own.error, own.scale()});
      checked[1].add({{s[1]}, own.error, max(std::abs(s[1]), own.floor)}, unit);
    };
    fluxes.solve(
        series, [&](double share) { return aim * slack_of_series(share, largest_share) / mean_slack; }, add);
    return checked;
  });
  return total;
}

/// All three fluxes, for a surface whose cells are already prepared.
inline Conservation balance(const Surface& surface, const PreparedSurface& prepared) {
  Conservation result;
  result.report = prepared.report;
  result.report.eta_ripple = 0;  // the ripple of a coarse grid in eta does not show in totals
  result.report.dragged_strangeness = result.report.dragged_charge = 0;  // the fluxes give them exactly
  result.matched = prepared.gas.chemistry().matched;
  add_hydrodynamic_fluxes(prepared.gas, surface, prepared.options, result);
  result.emitted = emitted_flux(prepared);
  return result;
}

PARTICLIZE_INLINE Conservation balance(const HadronGas& gas, const Surface& surface, Options options,
                                       const Prepare& prepare) {
  options.team = &Team::alone();
  return balance(surface, *prepare(gas, surface, options));
}

}  // namespace particlize::detail

PARTICLIZE_INLINE particlize::Conservation particlize::conservation(const Emission& thermal) {
  const detail::PreparedSurface& cells = detail::EmissionAccess::thermal(thermal, "conservation").surface();
  // The solver of the fluxes knows no team, so a member of one prepares its own cells again, alone.
  if (cells.options.team->size() == 1) return detail::balance(thermal.surface(), cells);
  return detail::balance(cells.gas, thermal.surface(), cells.options,
                         detail::EmissionAccess::preparation(thermal, "conservation"));
}

PARTICLIZE_INLINE std::vector<std::string> particlize::Conservation::warnings() const {
  std::vector<std::string> result = report.warnings();
  const auto compare = [&](const char* name, double Flux::*charge, const char* advice) {
    if (!detail::charges_differ(emitted.*charge, fluid.*charge,
                                max(std::abs(emitted.particles), report.hadrons)))
      return;
    result.push_back(text("the model emits a net ", name, " of ", detail::with_digits(emitted.*charge, 3),
                          " where the fluid has ", detail::with_digits(fluid.*charge, 3), "; ", advice));
  };
  constexpr const char* of_matched =
      "chapman-enskog and grad14 return a matched current exactly, if no cell is dropped and no cut is made";
  const char* unmatched = matched == MatchedCharges::B ? detail::match_three_charges : of_matched;
  compare("baryon number", &Flux::baryon, of_matched);
  compare("strangeness", &Flux::strangeness, unmatched);
  compare("electric charge", &Flux::charge, unmatched);
  return result;
}
