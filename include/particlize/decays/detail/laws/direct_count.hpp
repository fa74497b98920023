#pragma once

#include <cstdlib>

#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/long_lived.hpp"

namespace particlize::detail {

/// How many of the final species a hadron is without any decay: 1 for itself, or 1/2 for a K0 as a K0S.
inline double direct_count(const OpenChannels& channels, int hadron, int final) {
  if (!channels.is_stable(final)) return 0;
  if (hadron == final) return 1;
  if (channels.is_stable(hadron)) {
    const bool mixes = std::abs(hadron) == neutral_kaon && (final == short_kaon || final == long_kaon);
    return mixes && channels.particle(hadron).mass == channels.particle(final).mass ? 0.5 : 0;
  }
  double count = 0;
  for (const DecayChannel& channel : channels.channels().at(hadron))
    count += channel.daughters.size() == 1
                 ? channel.branching * direct_count(channels, channel.daughters[0], final)
                 : 0;
  return count;
}

}  // namespace particlize::detail
