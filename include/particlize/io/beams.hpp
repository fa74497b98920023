#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "particlize/core/errors.hpp"

namespace particlize {

/// The colliding nuclei, which Rivet checks against its analyses. A surface does not know them.
struct Beams {
  int pdg = 1000822080;    ///< 100ZZZAAA0, or 2212; it moves towards positive z
  double sqrt_snn = 2760;  ///< GeV

  /// For the heavy-ion record; negative if they are not known.
  double impact_parameter = -1;  ///< fm
  double centrality = -1;        ///< percent

  std::optional<int> target{};  ///< the code of the other beam, if it differs
  /// Of each beam per nucleon, in GeV, in place of sqrt_snn. The events, which are in the centre-of-mass
  /// frame of two nucleons, are then boosted to this laboratory.
  std::optional<std::array<double, 2>> energies{};

  /// For the heavy-ion record too: the participants of each beam, and the binary collisions.
  std::array<int, 2> participants{-1, -1};
  int collisions = -1;

  static constexpr double nucleon_mass = 0.938;  ///< GeV

  /// The code of beam 0 or 1, its nucleons, and its energy per nucleon in GeV.
  [[nodiscard]] int code(int beam) const { return beam == 0 ? pdg : target.value_or(pdg); }
  [[nodiscard]] int nucleons(int beam) const { return code(beam) > 1000000000 ? code(beam) / 10 % 1000 : 1; }
  [[nodiscard]] double energy(int beam) const { return energies ? energies->at(beam) : sqrt_snn / 2; }

  /// The rapidity of the nucleons' centre of mass.
  [[nodiscard]] double rapidity() const {
    return (std::acosh(energy(0) / nucleon_mass) - std::acosh(energy(1) / nucleon_mass)) / 2;
  }
};

/// Throws InputError unless they are protons or nuclei above threshold.
inline void check(const Beams& beams) {
  if (!(beams.sqrt_snn > 2 * Beams::nucleon_mass && beams.sqrt_snn < 1e9)) {
    throw InputError(text("sqrt(s_NN) is ", beams.sqrt_snn, " GeV, expected more than two nucleon masses"));
  }
  if (!(beams.centrality <= 100 && beams.impact_parameter < 100))
    throw InputError(text("the centrality is ", beams.centrality, " % and the impact parameter ",
                          beams.impact_parameter, " fm, expected at most 100 of each"));
  for (const int beam : {0, 1}) {
    if (beams.code(beam) != 2212 && (beams.code(beam) / 10000000 != 100 || beams.nucleons(beam) == 0))
      throw InputError(
          text("the beam's code is ", beams.code(beam), ", expected 2212 or a nucleus, 100ZZZAAA0"));
    if (!(beams.energy(beam) >= Beams::nucleon_mass && beams.energy(beam) < 1e9))
      throw InputError(
          text("a beam has ", beams.energy(beam), " GeV per nucleon, expected at least a nucleon's mass"));
    if (beams.participants.at(beam) > beams.nucleons(beam))
      throw InputError(text("a beam of ", beams.nucleons(beam), " nucleons has ", beams.participants.at(beam),
                            " participants"));
  }
}

}  // namespace particlize
