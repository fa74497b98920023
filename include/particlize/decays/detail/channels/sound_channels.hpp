#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"

// Makes a decay table fit for use, for OpenChannels and with_widths(). A table is "sound" if every channel
// conserves the charge and the baryon number and has a positive branching ratio, and every chain of decays
// comes to an end. with_sound_channels() drops the other channels, with a warning unless their ratio is 0.
// Whether a channel is open is not decided here. The file also has small helpers for channels and tables.
// See "Closed and flawed channels" in docs/decays.md.
namespace particlize::detail {

/// Masses that differ by less are equal, in GeV.
inline constexpr double mass_rounding = 1e-9;

/// These species, and all that some chain of the channels leads to from them.
inline std::set<int> reached_from(std::vector<int> pending,
                                  const std::map<int, std::vector<DecayChannel>>& all) {
  std::set<int> seen(pending.begin(), pending.end());
  while (!pending.empty()) {
    const auto channels = all.find(pending.back());
    pending.pop_back();
    if (channels == all.end()) continue;
    for (const DecayChannel& channel : channels->second) {
      for (const int daughter : channel.daughters) {
        if (seen.insert(daughter).second) pending.push_back(daughter);
      }
    }
  }
  return seen;
}

/// Such as "f0(980) -> K+ K-".
inline std::string describe(const Hadron& parent, const DecayChannel& channel, const DecayTable& table) {
  std::string description = parent.name + " ->";
  for (const int daughter : channel.daughters) description += " " + table.particles.at(daughter).name;
  return description;
}

/// The sum of mass(daughter) over a channel. It is taken in sorted order, so that not even its rounding
/// depends on the order of the daughters.
template <class Mass>
double threshold_of(const DecayChannel& channel, const Mass& mass) {
  std::vector<double> masses;
  masses.reserve(channel.daughters.size());
  for (const int daughter : channel.daughters) masses.push_back(mass(daughter));
  std::sort(masses.begin(), masses.end());
  return std::accumulate(masses.begin(), masses.end(), 0.0);
}

/// Drops the channels with the ratio 0, and those that flaw_of() objects to. Throws InputError for a species
/// that the table lacks, or a ratio that is not finite.
inline void drop_invalid_channels(DecayTable& table) {
  std::size_t dropped = 0;
  for (auto& [pdg, channels] : table.channels) {
    if (table.particles.count(pdg) == 0) throw InputError(text("no species ", pdg, " in the decay table"));
    const Hadron& parent = table.particles.at(pdg);
    const auto is_useless = [&](const DecayChannel& channel) {
      for (const int daughter : channel.daughters) {
        if (table.particles.count(daughter) == 0)
          throw InputError(text("the ", parent.name, " (", parent.pdg, ") has the daughter ", daughter,
                                ", which is not in the decay table"));
      }
      if (!std::isfinite(channel.branching))
        throw InputError(text("the branching ratio of ", describe(parent, channel, table), " is not finite"));
      const bool is_invalid = !flaw_of(parent, channel, table).empty();
      dropped += is_invalid ? 1 : 0;
      return is_invalid || channel.branching == 0;
    };
    channels.erase(std::remove_if(channels.begin(), channels.end(), is_useless), channels.end());
  }
  if (dropped > 0) {
    table.warnings.push_back(text("left out ", dropped,
                                  " decay channels that violate charge or baryon number, or have only one "
                                  "daughter or a negative ratio"));
  }
}

/// Breaks the chains that lead back to their parent. Every such loop has a channel with a daughter that is no
/// lighter than its parent, and that channel is dropped.
inline void drop_loops(DecayTable& table) {
  const std::map<int, std::vector<DecayChannel>> original = table.channels;
  for (auto& [pdg, channels] : table.channels) {
    const Hadron& parent = table.particles.at(pdg);
    const auto leads_back = [&](int daughter) {
      return table.particles.at(daughter).mass >= parent.mass &&
             reached_from({daughter}, original).count(parent.pdg) != 0;
    };
    const auto is_in_loop = [&](const DecayChannel& channel) {
      if (std::none_of(channel.daughters.begin(), channel.daughters.end(), leads_back)) return false;
      table.warnings.push_back("left out " + describe(parent, channel, table) +
                               ", which is a loop: it leads back to its parent");
      return true;
    };
    channels.erase(std::remove_if(channels.begin(), channels.end(), is_in_loop), channels.end());
  }
}

/// Only a weak decay may change the strangeness, and no resonance lives long enough for one. Channels with a
/// K0S or a K0L are not checked, since those have no strangeness of their own.
inline void warn_of_changed_strangeness(DecayTable& table) {
  std::vector<std::string> found;
  for (const auto& [pdg, channels] : table.channels) {
    const Hadron& parent = table.particles.at(pdg);
    for (const DecayChannel& channel : channels) {
      int change = parent.strangeness;
      bool is_known = true;
      for (const int daughter : channel.daughters) {
        is_known = is_known && daughter != short_kaon && daughter != long_kaon;
        change -= table.particles.at(daughter).strangeness;
      }
      if (is_known && change != 0 && parent.width > largest_sharp_width)
        found.push_back(describe(parent, channel, table));
    }
  }
  if (found.empty()) return;
  table.warnings.push_back(text(found.size(), " decays of resonances change the strangeness, such as ",
                                found.back(), "; they are used as they are"));
}

/// The table without invalid channels and loops, and with built-in channels for the long-lived hadrons that
/// had none. Its warnings say what was dropped.
inline DecayTable with_sound_channels(DecayTable table) {
  // A file gives the degeneracy 0 to a species that is only a daughter. It is a hadron like any other then.
  for (auto& entry : table.particles) entry.second.degeneracy = std::max(entry.second.degeneracy, 1);
  add_slow_decays(table);
  drop_invalid_channels(table);
  drop_loops(table);
  warn_of_changed_strangeness(table);
  return table;
}

/// The table's entry for a hadron of a list. Throws InputError unless there is one with the same pole mass.
inline const Hadron& counterpart(const Hadron& hadron, const HadronList& list, const DecayTable& table) {
  constexpr const char* advice = "use the list that belongs to the table: for a pdg.dat, that same file";
  const auto found = table.particles.find(hadron.pdg);
  if (found == table.particles.end())
    throw InputError(text("no species ", hadron.pdg, " in the decay table; ", advice));
  if (!(std::abs(found->second.mass - hadron.mass) <= mass_rounding)) {
    throw InputError(text("the ", hadron.name, " (", hadron.pdg, ") has the mass ", hadron.mass,
                          " GeV in the list ", list.name(), " but ", found->second.mass,
                          " GeV in the decay table; ", advice));
  }
  return found->second;
}

}  // namespace particlize::detail
