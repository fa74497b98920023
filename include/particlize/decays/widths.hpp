#pragma once

#include <functional>
#include <map>
#include <optional>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// Resonance widths. They belong to the hadrons, so all that is made from such a list and table has them:
//
//     const DecayTable table = with_widths(hadrons::urqmd_decays());
//     const HadronGas gas(with_widths(hadrons::urqmd(), table));
//     const FeedDown feed_down(table, gas.hadrons());
namespace particlize {

struct WidthOptions {
  /// Gives the line shape of a resonance that is wider than largest_sharp_width, or nothing to keep it at its
  /// pole. The threshold, in GeV, is the least mass at which it can decay, and the shape must not start below
  /// it. By default it is SpectralFunction::breit_wigner().
  std::function<std::optional<SpectralFunction>(const Hadron&, double threshold)> line_shape{};

  /// Thresholds are raised to these, in GeV and by PDG code.
  std::map<int, double> least_masses{};
};

/// The table with line shapes. The threshold of a resonance is the least sum, over its channels, of the
/// daughters' own least masses; a channel with a photon or a lepton counts only if no other is open at the
/// pole. One without a channel that is open at its pole keeps the pole mass, and the table's warnings say so.
PARTICLIZE_INLINE DecayTable with_widths(DecayTable table, const WidthOptions& options = {});

/// The list with the line shapes of a table; with the default ones if that has none. Throws InputError unless
/// the table has every species with the same pole mass, or if it has no channels for the thresholds.
PARTICLIZE_INLINE HadronList with_widths(const HadronList& list, const DecayTable& table);

/// The least mass with which each species of a table can decay, however far from their poles the daughters
/// are. For SMASH's table these are SMASH's thresholds.
PARTICLIZE_INLINE std::map<int, double> kinematic_thresholds(const DecayTable& table);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/decays/detail/channels/widths_impl.hpp"
#endif
