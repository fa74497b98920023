#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/observables/observables.hpp"

// observables() and total_observables(): they check the windows, and pass them to the solver of thermal
// windows or to the decays. See "Windows" in docs/numerics.md.
namespace particlize {
namespace detail {

/// With `as_total`, the species are summed into one result with the code 0.
inline Observables observe(const Emission& emission, const std::vector<int>& species,
                           const std::vector<Window>& windows, bool as_total) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
  const std::vector<int> shown = as_total ? std::vector<int>{0} : species;
  if (const AfterDecays* decays = EmissionAccess::decays(emission))
    return {shown, windows, decays->sums(species, windows, as_total),
            EmissionAccess::report_for(emission, species)};
  const ThermalEmission& thermal = EmissionAccess::thermal(emission, "a window");
  const std::vector<WindowYield> each = ThermalWindows::solve(
      thermal, species_in_gas(thermal.surface(), species), windows, thermal.options().tolerance);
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
