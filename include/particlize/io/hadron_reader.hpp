#pragma once

#include <vector>

#include "particlize/io/hadron_file.hpp"
#include "particlize/io/input.hpp"

namespace particlize {

/// Reads a list in the layout of pdg.dat (MUSIC, iSS, iS3D), SMASH, Thermal-FIST or SHARE. Errors are
/// InputError and name the file and the line. A flawed channel is left out, with a warning in the decay
/// table.
PARTICLIZE_INLINE HadronFile read_hadrons(const Input& input);

/// Reads decay channels from a pdg.dat list, or from the decay file of one of the other three. That needs the
/// whole list that it belongs to; SHARE's needs the file, which has the isospins.
PARTICLIZE_INLINE DecayTable read_decays_of(const Input& input, const HadronFile& list);
inline DecayTable read_decays(const Input& input, const HadronList& list) {
  return read_decays_of(input, {list, {}, {}});
}

/// Reads PDG codes, one on each line, as in the chosen_particles.dat of iS3D and iSS.
PARTICLIZE_INLINE std::vector<int> read_codes(const Input& input);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/hadrons/hadron_reader_impl.hpp"
#endif
