#pragma once

#include <vector>

#include "particlize/io/hadron_file.hpp"
#include "particlize/io/input.hpp"

namespace particlize {

/// Reads a list in the pdg.dat layout of MUSIC, iSS and iS3D, or SMASH's particles.txt. Errors are InputError
/// and name the file and the line.
PARTICLIZE_INLINE HadronFile read_hadrons(const Input& input);

/// Reads decay channels from a pdg.dat list or from SMASH's decaymodes.txt. The latter names its species, so
/// it needs the whole list that it belongs to: hadrons::smash(), or the particles.txt beside it.
PARTICLIZE_INLINE DecayTable read_decays(const Input& input, const HadronList& list);

/// Reads PDG codes, one on each line, as in the chosen_particles.dat of iS3D and iSS.
PARTICLIZE_INLINE std::vector<int> read_codes(const Input& input);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/io/detail/hadrons/hadron_reader_impl.hpp"
#endif
