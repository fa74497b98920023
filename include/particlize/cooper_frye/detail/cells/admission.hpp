#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/thermal/rematch.hpp"

// Applies the Options to a cell before the policy sees it: decides whether the cell is skipped, switches off
// the stresses and potentials that are not wanted, and rematches, that is, re-solves T and muB so that the
// hadron gas has the cell's own e and nB. Emitters calls it for each cell, and so do the conservation report
// and the samplers where they need a cell's state again.
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// The state without the shear, bulk, diffusion and chemical potentials that the options switch off.
inline FluidState switched(FluidState state, const Options& options) {
  if (!options.shear) state.shear.setZero();
  if (!options.bulk) state.bulk = 0;
  if (!options.diffusion || !options.chemical_potentials) state.diffusion.setZero();
  if (!options.chemical_potentials) {
    // The surface's energy density belongs to the mu that is dropped here, so only rematching can still use
    // it.
    if (!options.rematch && !state.mu.is_zero()) state.energy_density.reset();
    state.mu = {};
    state.baryon_density.reset();
  }
  return state;
}

/// The state of a cell that is not skipped, after the switches and the rematching.
struct AdmittedState : FluidState {
  bool is_unmatched = false;       // Options::rematch found no solution, so T and muB are the cell's own
  SpeciesPotentials potentials{};  // mu of every species, in GeV
  FlavourCurrents currents{};      // those that the gas matches
};

/// Sets the potentials of every species and the currents, as the gas's chemistry has them. The report gets a
/// warning about what is dropped for that.
inline void apply_chemistry(const HadronGas& gas, const Surface& surface, std::size_t index,
                            const Options& options, AdmittedState& state, CellReport& report) {
  state.potentials = gas.potentials(state, surface.first_index() + index);
  const OwnPotentials* own = gas.chemistry().potentials.get();
  if (own != nullptr) {
    ++report.cells_with_own_potentials;
    report.rows_of_potentials = static_cast<double>(own->cell_rows);
  }
  if (own != nullptr && own->replacement) {
    if (!state.mu.is_zero()) ++report.cells_with_replaced_potentials;
    state.mu = *own->replacement;
  }
  if (surface.has_currents() && options.diffusion && options.chemical_potentials)
    state.currents = surface.currents(index);
  // Under B a gas without baryons refuses a baryon current, in LocalState.
  const int first = gas.chemistry().matched == MatchedCharges::B ? 1 : 0;
  const std::array currents{&state.diffusion, &state.currents.strangeness, &state.currents.charge};
  for (int k = first; k < 3; ++k) {
    if (gas.tables().is_matched()[k] || is_zero(*currents[k])) continue;
    currents[k]->setZero();
    ++report.unmatched_currents;
  }
}

/// The state that the policy is to see, or nothing for a cell that is skipped. The report counts the cell,
/// and the reason for a skip. With OnBreakdown::fail, a rematching without a solution throws.
inline std::optional<AdmittedState> admit(const HadronGas& gas, const Surface& surface, std::size_t index,
                                          const Options& options, CellReport& report) {
  const Cell& cell = surface[index];
  ++report.cells;
  const auto skip = [](std::size_t& count) {
    ++count;
    return std::nullopt;
  };
  if (cell.state.temperature <= coldest_temperature) return skip(report.cold_cells);
  if (options.skip_inflow_cells && cell.volume() <= 0) return skip(report.inflow_cells);
  AdmittedState state{switched(cell.state, options)};
  apply_chemistry(gas, surface, index, options, state, report);
  if (options.skip_condensed_cells &&
      gas.condensing_boson(state.temperature, state.potentials / state.temperature) != nullptr) {
    return skip(report.condensed_cells);
  }
  if (!options.rematch) return state;
  const Rematching& how = options.rematching;
  // The error of ln e is seven times that of ln T, and a spectrum feels that up to 700 times.
  const double tolerance = max(options.tolerance / 10000, 1e-10);
  const std::optional<FluidState> matched = options.on_breakdown == OnBreakdown::fail
                                                ? rematched(gas, state, how)
                                                : try_rematch(gas, state, how, tolerance);
  if (matched) static_cast<FluidState&>(state) = *matched;
  state.is_unmatched = !matched;
  if (std::abs(state.mu.baryon) == how.largest_baryon_potential ||
      *state.energy_density > how.largest_energy_density)
    ++report.cells_at_rematch_limits;
  state.potentials = state.mu;
  return state;
}

/// The options that change the physics, such as ", no bulk, regulate", to follow the model's name in a
/// report.
inline std::string switches_label(const Options& o, const Chemistry& chemistry) {
  std::string label = chemistry.matched == MatchedCharges::BSQ ? ", BSQ" : "";
  if (chemistry.potentials) label += ", partial chemical equilibrium";
  for (const auto& [is_set, name] : std::initializer_list<std::pair<bool, const char*>>{
           {!o.shear, "no shear"},
           {!o.bulk, "no bulk"},
           {!o.diffusion, "no diffusion"},
           {!o.chemical_potentials, "no mu"},
           {o.rematch, o.rematching.with == RematchWith::own ? "rematch" : "rematch with other potentials"},
           {o.skip_inflow_cells, "skip inflow cells"},
           {o.outflow_only, "outflow only"},
           {o.regulate, "regulate"},
           {o.on_breakdown == OnBreakdown::equilibrium, "equilibrium on breakdown"},
           {o.on_breakdown == OnBreakdown::drop, "drop on breakdown"}}) {
    if (is_set) label += text(", ", name);
  }
  return label;
}

}  // namespace particlize::detail
