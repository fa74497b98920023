#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/observables/observables.hpp"

// observables() and total_observables(): they check the windows, and pass them to the solver of thermal
// windows or to the decays. See "Windows" in docs/numerics.md.
namespace particlize {
namespace detail {

/// The sums of the thermal hadrons, by species and then by window. A resonance is averaged over its line
/// shape.
inline std::vector<WindowYield> thermal_sums(const ThermalEmission& thermal, const std::vector<int>& codes,
                                             const std::vector<Window>& windows) {
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    std::vector<Hadron> sharp;
    sharp.reserve(states.size());
    for (const MassState& state : states) sharp.push_back(state.at_mass(state.mass));
    return ThermalWindows::solve(thermal, sharp, windows, tolerance);
  };
  return OverWidths<WindowYield>::solve(species_in_gas(thermal.surface(), codes), windows.size(),
                                        thermal.options().tolerance, solver);
}

/// With `as_total`, the species are summed into one result with the code 0.
inline Observables observe(const Emission& emission, const std::vector<int>& species,
                           const std::vector<Window>& windows, bool as_total) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  const std::vector<int> shown = as_total ? std::vector<int>{0} : species;
  if (const AfterDecays* decays = EmissionAccess::decays(emission))
    return {shown, windows, decays->sums(species, windows, as_total), decays->report_for(species)};
  const std::vector<WindowYield> each =
      thermal_sums(EmissionAccess::thermal(emission, "a window"), species, windows);
  return {shown, windows, as_total ? summed_over_species(each, windows.size()) : each, emission.report()};
}

}  // namespace detail

PARTICLIZE_INLINE Observables observables(const Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  return detail::observe(emission, species, windows, /*as_total=*/false);
}

PARTICLIZE_INLINE Observables total_observables(const Emission& emission, const std::vector<int>& species,
                                                const std::vector<Window>& windows) {
  return detail::observe(emission, species, windows, /*as_total=*/true);
}

}  // namespace particlize
