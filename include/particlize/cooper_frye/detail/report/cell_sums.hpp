#pragma once

#include <cmath>
#include <optional>

#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/distributions/detail/charge_drag.hpp"

// What Emitters notes of each cell that it prepares: its terms in the sums of the CellReport, from which the
// warnings follow, and which species it tells apart. The *drag* is the net strangeness and electric charge
// that a delta f adds if it matches only the baryon number. See "Warnings" in docs/driver.md.
namespace particlize::detail {

inline void add_to_report(const Cell& cell, const AdmittedState& fluid, const LocalState& state,
                          CellReport& report) {
  const Coefficients& c = state.coefficients;
  const double volume = std::abs(cell.volume());
  report.volume += volume;
  report.hadrons += volume * c.n;
  report.temperature_shifts += volume * std::abs(state.temperature / cell.state.temperature - 1);
  report.fluid_strangeness += cell.volume() * c.nS;
  report.fluid_charge += cell.volume() * c.nQ;
  // The surface's own e and nB are compared with the gas's, to warn of a hadron list that does not fit.
  if (state.energy_density && !fluid.is_unmatched) {
    report.surface_energy += volume * *state.energy_density;
    report.gas_energy += volume * c.e;
  }
  if (state.baryon_density && !fluid.is_unmatched) {
    const double diffused = fluid.diffusion.dot(cell.dsigma.tail<3>());
    report.surface_baryons += cell.volume() * *state.baryon_density + diffused;
    report.gas_baryons += cell.volume() * c.nB + diffused;
  }
}

/// The drag of a batch is estimated from at most so many cells, which take 2 ms.
inline constexpr std::size_t cells_for_drag = 2048;

inline bool may_drag_charges(const LocalState& state) {
  return state.gas.chemistry().matched == MatchedCharges::B &&
         (!is_zero(state.diffusion) || (state.bulk != 0 && !state.mu.is_zero()));
}

/// Adds the drag of a cell that stands for so many.
inline void add_drag(const std::optional<MomentumForm>& form, const LocalState& state,
                     const FourVector& dsigma, double cells, CellReport& report) {
  if (!form) return;
  const Array<2> dragged = cells * dragged_charges(*form, state, dsigma);
  report.dragged_strangeness += dragged[0];
  report.dragged_charge += dragged[1];
}

/// Potentials and diffusion make f depend on the charges of a species. Own potentials do so for the baryon
/// number too if they leave a net one, since the bulk correction then has a term in it.
inline Distinctions distinctions_of(const LocalState& state) {
  constexpr double rounding = 1e-13;
  const bool has_own = state.alpha.own.piece != nullptr;
  Distinctions by;
  by.baryon = !state.mu.is_zero() || !is_zero(state.currents) ||
              (has_own && std::abs(state.coefficients.nB) > rounding * state.coefficients.n);
  by.strangeness_and_charge = state.mu.strangeness != 0 || state.mu.charge != 0;
  by.own = has_own ? state.alpha.own.piece->owner : nullptr;
  return by;
}

}  // namespace particlize::detail
