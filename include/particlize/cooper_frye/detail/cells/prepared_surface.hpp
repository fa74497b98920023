#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "particlize/cooper_frye/cell_report.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/options.hpp"
#include "particlize/core/parallel.hpp"
#include "particlize/distributions/policy.hpp"
#include "particlize/surface/surface.hpp"
#include "particlize/thermal/rematch.hpp"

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

/// The same, or nothing for a cell that is skipped, which the report then counts.
inline std::optional<FluidState> admit(const HadronGas& gas, const Cell& cell, const Options& options,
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
  return options.rematch ? rematched(gas, state) : state;
}

/// The local distribution of every cell of a surface, prepared once for the integrator, the moments or the
/// sampler. It owns all that it needs, and stays where it is built.
template <class Policy>
class PreparedSurface {
  using StandIn = StandInOf<Policy>;
  static_assert(!can_break_down<StandIn>, "a stand-in must not break down itself");

 public:
  struct Emitter : EmittingCell {
    std::variant<LocalOf<Policy>, LocalOf<StandIn>, LocalOf<Equilibrium>> local;
  };

  PreparedSurface(HadronGas gas, const Surface& surface, const Options& options, const Policy& policy)
      : gas_(std::move(gas)),
        options_(options),
        policy_(policy),
        geometry_(surface.geometry()),
        heaviest_(&*std::max_element(
            gas_.hadrons().begin(), gas_.hadrons().end(), [](const Hadron& a, const Hadron& b) {
              return std::pair(a.baryon > 0, a.mass) < std::pair(b.baryon > 0, b.mass);
            })) {
    check(options);
    const Chunks chunks(surface.size(), 16, 128);
    parts_.resize(chunks.count());
    parallel_for(
        chunks.count(), options.threads,
        [&](std::size_t k) {
          Part part;
          part.emitters.reserve((chunks.end(k) - chunks.begin(k)) / options.team->size() + 1);
          for (std::size_t i = chunks.begin(k); i < chunks.end(k); ++i) {
            if (!options.team->owns(i)) continue;
            part.index = i;
            with_context([&] { return describe_cell(surface.first_index() + i, surface[i].position); },
                         [&] { prepare(surface[i], part); });
          }
          parts_[k] = std::move(part);
        },
        options.progress);
    distinctions_ = {!is_flavour_blind<Policy>, !gas_.tables().mass_sums({}).symmetric()};
    cells_.reserve(surface.size());
    for (const Part& part : parts_) {
      report_ += part.report;
      distinctions_ |= part.distinctions;
      for (const Emitter& emitter : part.emitters) cells_.push_back(&emitter);
    }
    report_.sum_over(*options.team);
    for (bool* any : {&distinctions_.baryon, &distinctions_.strangeness_and_charge})
      *any = sum_over(*options.team, *any ? 1 : 0) > 0;
  }
  PreparedSurface(const PreparedSurface&) = delete;
  PreparedSurface& operator=(const PreparedSurface&) = delete;

  /// Calls action(local) with the local distribution of one of cells().
  template <class Action>
  static decltype(auto) visit(const EmittingCell& cell, const Action& action) {
    const auto& local = static_cast<const Emitter&>(cell).local;
    if constexpr (can_break_down<Policy>) {
      if (local.index() == 1) return action(*std::get_if<1>(&local));
      if (local.index() == 2) return action(*std::get_if<2>(&local));
    }
    return action(std::get<0>(local));
  }

  [[nodiscard]] const std::vector<const EmittingCell*>& cells() const { return cells_; }
  [[nodiscard]] const HadronGas& gas() const { return gas_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] Geometry geometry() const { return geometry_; }
  [[nodiscard]] const CellReport& report() const { return report_; }
  [[nodiscard]] const Distinctions& distinctions() const { return distinctions_; }

 private:
  struct Part {
    std::vector<Emitter> emitters;
    CellReport report;
    Distinctions distinctions;
    std::size_t index = 0;  // of the cell in hand
  };

  void prepare(const Cell& cell, Part& part) const {
    const std::optional<FluidState> fluid = admit(gas_, cell, options_, part.report);
    if (!fluid) return;
    const LocalState state(gas_, *fluid, geometry_, options_.tolerance);
    const double volume = std::abs(cell.volume());
    part.report.volume += volume;
    if (state.energy_density) {
      part.report.surface_energy += volume * *state.energy_density;
      part.report.gas_energy += volume * state.coefficients.e;
    }
    part.distinctions |= {false, !state.mu.is_zero() || !is_zero(state.diffusion),
                          state.mu.strangeness != 0 || state.mu.charge != 0};

    if constexpr (can_break_down<Policy>) {
      auto outcome = policy_.prepare(state);
      if (const auto* breakdown = std::get_if<Breakdown>(&outcome))
        return fall_back(cell, state, breakdown->reason, part);
      emit<0>(cell, state, std::get<0>(std::move(outcome)), part);
    } else {
      emit<0>(cell, state, policy_.prepare(state), part);
    }
  }

  void fall_back(const Cell& cell, const LocalState& state, std::string_view reason, Part& part) const {
    if (options_.on_breakdown == OnBreakdown::fail) throw ModelError(text("the model breaks down: ", reason));
    ++part.report.fallback_cells;
    ++part.report.fallback_reasons[std::string(reason)];
    part.report.fallback_volume += std::abs(cell.volume());
    if (options_.on_breakdown == OnBreakdown::stand_in) emit<1>(cell, state, StandIn().prepare(state), part);
    if (options_.on_breakdown == OnBreakdown::equilibrium)
      emit<2>(cell, state, Equilibrium::prepare(state), part);
  }

  template <std::size_t Index, class Local>
  void emit(const Cell& cell, const LocalState& state, Local local, Part& part) const {
    if constexpr (can_regulate<Local>) {
      if (options_.regulate) local.regulate();
    }
    EmittingCell base{cell.dsigma, cell.frame, cell.position, part.index, state.temperature, state.alpha};
    base.measure(std::as_const(local).of(*heaviest_).envelope().thermal);
    if (!(base.envelope_temperature > 0 && base.transverse_width > 0 && std::isfinite(base.stretch))) {
      throw ModelError("the policy's distribution has no positive temperature or no invertible momentum map");
    }
    part.emitters.push_back({base, decltype(Emitter::local)(std::in_place_index<Index>, std::move(local))});
  }

  HadronGas gas_;
  Options options_;
  Policy policy_;
  Geometry geometry_;
  const Hadron* heaviest_;
  std::vector<Part> parts_;
  std::vector<const EmittingCell*> cells_;
  CellReport report_;
  Distinctions distinctions_;
};

}  // namespace particlize::detail
