#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/thermal_windows.hpp"
#include "particlize/observables/observables.hpp"

// observables() and total_observables(): they check the windows, and pass them to the solver of thermal
// windows or to the decays. See "Windows" in docs/numerics.md.
namespace particlize {
namespace detail {

/// The sums by species and then by window.
inline std::vector<WindowYield> sums_in(const Emission& emission, const std::vector<int>& species,
                                        const std::vector<Window>& windows) {
  if (const AfterDecays* decays = EmissionAccess::decays(emission)) return decays->sums(species, windows);
  const ThermalEmission& thermal = EmissionAccess::thermal(emission, "a window");
  return ThermalWindows::solve(thermal, species_in_gas(thermal.surface(), species), windows,
                               thermal.options().tolerance);
}

inline void check_question(const std::vector<int>& species, const std::vector<Window>& windows) {
  if (species.empty() || windows.empty()) throw InputError("no species or no window was asked for");
  for (const Window& window : windows) check(window);
}

PARTICLIZE_INLINE Observables totals_in(const Emission& emission, const WindowTotals& totals) {
  const AfterDecays* decays = EmissionAccess::decays(emission);
  const auto by_species = [&](const auto& species, const auto& windows) {
    return sums_in(emission, species, windows);
  };
  return {{0},
          totals.windows,
          decays != nullptr ? decays->totals(totals) : totals.from(by_species),
          EmissionAccess::report_for(emission, totals.species())};
}

}  // namespace detail

PARTICLIZE_INLINE Observables observables(const Emission& emission, const std::vector<int>& species,
                                          const std::vector<Window>& windows) {
  detail::check_question(species, windows);
  return {species, windows, detail::sums_in(emission, species, windows),
          detail::EmissionAccess::report_for(emission, species)};
}

PARTICLIZE_INLINE Observables total_observables(const Emission& emission, const std::vector<int>& species,
                                                const std::vector<Window>& windows) {
  detail::check_question(species, windows);
  return detail::totals_in(emission, {species, windows});
}

}  // namespace particlize
