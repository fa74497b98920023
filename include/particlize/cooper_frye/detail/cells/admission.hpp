#pragma once

#include <optional>
#include <string>
#include <utility>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/thermal/rematch.hpp"

// What the options do to a cell before the policy sees it.
namespace particlize::detail {

/// The state that the policy sees, after the switches.
inline FluidState switched(FluidState state, const Options& options) {
  if (!options.shear) state.shear.setZero();
  if (!options.bulk) state.bulk = 0;
  if (!options.diffusion || !options.chemical_potentials) state.diffusion.setZero();
  if (!options.chemical_potentials) {
    if (!options.rematch && !state.mu.is_zero()) state.energy_density.reset();  // it belongs to the other mu
    state.mu = {};
    state.baryon_density.reset();
  }
  return state;
}

/// The state of a cell that is not skipped, after the switches and the rematching.
struct AdmittedState : FluidState {
  bool is_unmatched = false;  // Options::rematch found no solution, so T and muB are the cell's own
};

/// Returns nothing for a cell that is skipped, which the report then counts.
inline std::optional<AdmittedState> admit(const HadronGas& gas, const Cell& cell, const Options& options,
                                          CellReport& report) {
  ++report.cells;
  const auto skip = [](std::size_t& count) {
    ++count;
    return std::nullopt;
  };
  if (cell.state.temperature <= coldest_temperature) return skip(report.cold_cells);
  if (options.skip_inflow_cells && cell.volume() <= 0) return skip(report.inflow_cells);
  const FluidState state = switched(cell.state, options);
  if (options.skip_condensed_cells &&
      gas.condensing_boson(state.temperature, state.mu / state.temperature) != nullptr) {
    return skip(report.condensed_cells);
  }
  if (!options.rematch) return AdmittedState{state};
  if (options.on_breakdown == OnBreakdown::fail) return AdmittedState{rematched(gas, state)};
  const std::optional<FluidState> matched = try_rematch(gas, state);
  return AdmittedState{matched.value_or(state), !matched};
}

/// The options that change the physics, such as ", no bulk, regulate".
inline std::string switches_label(const Options& o) {
  std::string label;
  for (const auto& [is_set, name] : std::initializer_list<std::pair<bool, const char*>>{
           {!o.shear, "no shear"},
           {!o.bulk, "no bulk"},
           {!o.diffusion, "no diffusion"},
           {!o.chemical_potentials, "no mu"},
           {o.rematch, "rematch"},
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
