#pragma once

#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/decays/open_channels.hpp"

// Adds to the report of a surface what a user should know about its decays: which channels were used, their
// warnings, and about how many decays would have taken each closed channel that was left out. FeedDown calls
// it when it makes the Emission of the final particles. See "Closed and flawed channels" in docs/decays.md.
namespace particlize::detail {

/// About how many of each hadron a surface emits, by PDG code: its volume times the equilibrium density at
/// its mean T and mu/T. A boson that would condense there is left out.
inline std::map<int, double> rough_numbers(const ThermalEmission& emission) {
  const auto [volume, T, alpha] = mean_state(emission.surface());
  std::map<int, double> numbers;
  if (volume == 0) return numbers;
  for (const Hadron& hadron : emission.hadrons()) {
    if (hadron.theta() > 0 || alpha.of(hadron) < hadron.least_mass() / T)
      numbers[hadron.pdg] = volume * emission.surface().gas.density(hadron, T, alpha.of(hadron)).n();
  }
  return numbers;
}

/// The report of the cells, with what the user should know about the decays.
inline CellReport report_after_decays(const ThermalEmission& emission, const OpenChannels& channels) {
  CellReport result = emission.surface().report;
  result.decays = {channels.label()};
  result.decay_warnings.insert(channels.warnings().begin(), channels.warnings().end());
  const std::map<int, double> thermal = rough_numbers(emission);
  // Parents that come from other decays count too, except with widths, which ever_present() cannot follow.
  const std::map<int, double> parents = channels.has_widths() ? thermal : channels.ever_present(thermal);
  for (const ClosedChannel& closed : channels.closed_channels()) {
    if (closed.is_left_out && parents.count(closed.parent) != 0)
      result.closed_channels[channels.describe(closed.parent, closed.channel)] +=
          closed.channel.branching * parents.at(closed.parent);
  }
  return result;
}

}  // namespace particlize::detail
