#pragma once

#include <cstdlib>

#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/long_lived.hpp"

// How much a hadron counts as a final species without a true decay, in which momentum would be released. That
// is 1 for the species itself, and 1/2 for a K0 as a K0S or a K0L. The feed-down needs it for the thermal
// part of a result, and for the last step of each chain. See "What counts as final" in docs/decays.md.
namespace particlize::detail {

/// Both species are PDG codes. The count is 0 if `final` is unstable.
inline double direct_count(const OpenChannels& channels, int hadron, int final) {
  if (!channels.is_stable(final)) return 0;
  if (hadron == final) return 1;
  if (channels.is_stable(hadron)) {
    const bool mixes = std::abs(hadron) == neutral_kaon && (final == short_kaon || final == long_kaon);
    return mixes && channels.particle(hadron).mass == channels.particle(final).mass ? 0.5 : 0;
  }
  // A channel with one daughter only renames the hadron, as in K0 -> K0S.
  double count = 0;
  for (const DecayChannel& channel : channels.channels().at(hadron))
    count += channel.daughters.size() == 1
                 ? channel.branching * direct_count(channels, channel.daughters[0], final)
                 : 0;
  return count;
}

}  // namespace particlize::detail
