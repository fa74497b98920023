#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/team.hpp"

namespace particlize {

/// What happened to the cells behind a result. Reports of separate batches add. Volumes are sums of
/// |u.dsigma| in fm^3.
struct CellReport {
  std::size_t cells = 0;            ///< all, the skipped ones included
  std::size_t cold_cells = 0;       ///< skipped for T <= 10 MeV
  std::size_t inflow_cells = 0;     ///< skipped on request for u.dsigma <= 0
  std::size_t condensed_cells = 0;  ///< skipped on request because a boson condenses
  std::size_t fallback_cells = 0;   ///< in which the policy broke down
  std::map<std::string, std::size_t, std::less<>> fallback_reasons;
  double volume = 0;           ///< of the cells that were not skipped
  double fallback_volume = 0;  ///< of those that broke down
  double surface_energy = 0;   ///< volume times the surface's own e, where it has one; GeV
  double gas_energy = 0;       ///< volume times the gas's e, in the same cells; GeV

  /// The share of the volume in which the policy broke down.
  [[nodiscard]] double fallback_share() const { return volume > 0 ? fallback_volume / volume : 0; }

  /// The gas's energy density over the surface's own, minus 1; 0 if the surface has none.
  [[nodiscard]] double energy_mismatch() const {
    return surface_energy > 0 ? gas_energy / surface_energy - 1 : 0;
  }

  /// What the user should be told. Breakdown is among it once it takes over 5 % of the volume.
  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> result;
    if (std::abs(energy_mismatch()) > 0.05) {
      result.push_back(detail::text(
          "the hadron list does not fit the hydro equation of state: the gas's energy density is ",
          std::round(1000 * std::abs(energy_mismatch())) / 10, " % ",
          energy_mismatch() > 0 ? "above" : "below",
          " the surface's; choose another list, or re-solve T and muB with --rematch (Options::rematch)"));
    }
    if (fallback_share() > 0.05) {
      result.push_back(detail::text("the model breaks down in ", fallback_cells, " cells with ",
                                    std::round(1000 * fallback_share()) / 10, " % of the volume"));
    }
    if (cold_cells > 0) result.push_back(detail::text("skipped ", cold_cells, " cells with T <= 10 MeV"));
    if (condensed_cells > 0)
      result.push_back(detail::text("skipped ", condensed_cells, " cells in which a boson condenses"));
    return result;
  }

  CellReport& operator+=(const CellReport& other) {
    cells += other.cells;
    cold_cells += other.cold_cells;
    inflow_cells += other.inflow_cells;
    condensed_cells += other.condensed_cells;
    fallback_cells += other.fallback_cells;
    for (const auto& [reason, count] : other.fallback_reasons) fallback_reasons[reason] += count;
    volume += other.volume;
    fallback_volume += other.fallback_volume;
    surface_energy += other.surface_energy;
    gas_energy += other.gas_energy;
    return *this;
  }

  /// Replaces the report of each member of a team by the sum of all.
  void sum_over(const Team& team) {
    if (team.size() == 1) return;
    const auto counts = {&cells, &cold_cells, &inflow_cells, &condensed_cells, &fallback_cells};
    for (std::size_t* count : counts)
      *count = static_cast<std::size_t>(detail::sum_over(team, static_cast<double>(*count)));
    for (double* sum : {&volume, &fallback_volume, &surface_energy, &gas_energy})
      *sum = detail::sum_over(team, *sum);
    std::string lines;
    for (const auto& [reason, count] : fallback_reasons) lines += detail::text(count, ' ', reason, '\n');
    fallback_reasons.clear();
    for (const std::string& theirs : team.share(lines)) {
      std::istringstream in(theirs);
      std::size_t count = 0;
      for (std::string reason; in >> count && in.get() == ' ' && std::getline(in, reason);)
        fallback_reasons[reason] += count;
    }
  }
};

}  // namespace particlize
