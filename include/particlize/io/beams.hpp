#pragma once

#include "particlize/core/errors.hpp"

namespace particlize {

/// The colliding nuclei, which Rivet checks against its analyses. A surface does not know them.
struct Beams {
  int pdg = 1000822080;    ///< 100ZZZAAA0, or 2212
  double sqrt_snn = 2760;  ///< GeV

  /// For the heavy-ion record; negative if they are not known.
  double impact_parameter = -1;  ///< fm
  double centrality = -1;        ///< percent

  static constexpr double nucleon_mass = 0.938;  ///< GeV
};

/// Throws InputError unless they are protons or nuclei above threshold.
inline void check(const Beams& beams) {
  if (!(beams.sqrt_snn > 2 * Beams::nucleon_mass && beams.sqrt_snn < 1e9)) {
    throw InputError(text("sqrt(s_NN) is ", beams.sqrt_snn, " GeV, expected more than two nucleon masses"));
  }
  if (!(beams.centrality <= 100 && beams.impact_parameter < 100))
    throw InputError(text("the centrality is ", beams.centrality, " % and the impact parameter ",
                          beams.impact_parameter, " fm, expected at most 100 of each"));
  if (beams.pdg != 2212 && (beams.pdg / 10000000 != 100 || beams.pdg / 10 % 1000 == 0))
    throw InputError(text("the beam's code is ", beams.pdg, ", expected 2212 or a nucleus, 100ZZZAAA0"));
}

}  // namespace particlize
