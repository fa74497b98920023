#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/multiplet_channels.hpp"

// The hadrons that the strong interaction does not destroy: their PDG codes, and their main decay channels
// for tables that lack them. Branching ratios are the Particle Data Group's. *Kaon mixing* is the channel in
// which a K0 or its antiparticle becomes a K0S or a K0L. The file also has the check that a channel conserves
// charge and baryon number. The built-in tables, the file readers and the decays use it.
// See "What counts as final" in docs/decays.md.
namespace particlize::detail {

inline constexpr int neutral_kaon = 311;
inline constexpr int short_kaon = 310;
inline constexpr int long_kaon = 130;

/// The PDG codes of the hadrons that decay electromagnetically, of those that decay weakly with c tau < 1 m,
/// and of those that reach a detector.
inline constexpr std::array decaying_electromagnetically{111, 221, 3212};
inline constexpr std::array decaying_weakly{short_kaon, 3122, 3222, 3112, 3322, 3312, 3334};
inline constexpr std::array reaching_a_detector{211, 321, long_kaon, 2112};

/// A K0 that becomes a K0S or a K0L, which is the only channel with one daughter.
inline bool is_kaon_mixing(const Hadron& parent, const DecayChannel& channel, const DecayTable& table) {
  return std::abs(parent.pdg) == neutral_kaon && channel.daughters.size() == 1 &&
         (channel.daughters[0] == short_kaon || channel.daughters[0] == long_kaon) &&
         table.particles.at(channel.daughters[0]).mass == parent.mass;
}

/// What is wrong with a channel whose daughters are all in the table; empty if nothing is.
inline std::string flaw_of(const Hadron& parent, const DecayChannel& channel, const DecayTable& table) {
  int baryon = parent.baryon;
  int charge = parent.charge;
  for (const int pdg : channel.daughters) {
    baryon -= table.particles.at(pdg).baryon;
    charge -= table.particles.at(pdg).charge;
  }
  if (baryon != 0 || charge != 0)
    return text("this decay of the ", parent.name, " violates ", charge != 0 ? "charge" : "baryon number");
  if (channel.branching < 0) return text("the branching ratio is ", channel.branching);
  if (channel.daughters.size() < 2 && !is_kaon_mixing(parent, channel, table))
    return text("this decay of the ", parent.name, " has fewer than two daughters");
  return "";
}

/// Adds the K0S and the K0L to a table that has the K0.
inline void add_neutral_kaons(DecayTable& table) {
  if (table.particles.count(neutral_kaon) == 0) return;
  const double mass = table.particles.at(neutral_kaon).mass;
  table.particles.emplace(short_kaon, Hadron{short_kaon, "K0S", mass});
  table.particles.emplace(long_kaon, Hadron{long_kaon, "K0L", mass});
}

/// Gives the K0 and its antiparticle, if they have no channels, those to the K0S and the K0L with 50 % each,
/// and marks them as stable. The K0S and the K0L must have the mass of the K0.
inline void add_kaon_mixing(DecayTable& table) {
  if (table.particles.count(neutral_kaon) == 0) return;
  add_neutral_kaons(table);
  const double mass = table.particles.at(neutral_kaon).mass;
  if (table.particles.at(short_kaon).mass != mass || table.particles.at(long_kaon).mass != mass) return;
  for (const int pdg : {neutral_kaon, table.conjugate(neutral_kaon)}) {
    if (table.channels.emplace(pdg, std::vector<DecayChannel>{{0.5, {short_kaon}}, {0.5, {long_kaon}}})
            .second)
      table.stable.insert(pdg);
  }
}

/// Gives channels to the long-lived hadrons that have none, if the table has their daughters. They count as
/// stable.
inline void add_slow_decays(DecayTable& table) {
  add_photon_and_leptons(table);
  add_kaon_mixing(table);
  const auto offer = [&](int pdg, const std::vector<DecayChannel>& channels) {
    const auto is_known = [&](int code) { return table.particles.count(code) != 0; };
    const auto can_occur = [&](const DecayChannel& channel) {
      return std::all_of(channel.daughters.begin(), channel.daughters.end(), is_known);
    };
    if (!is_known(pdg) || !std::all_of(channels.begin(), channels.end(), can_occur)) return;
    if (!table.channels.emplace(pdg, channels).second) return;
    if (is_known(-pdg)) table.mirror(pdg);
    table.stable.insert({pdg, -pdg});
  };
  offer(111, {{0.98826, {22, 22}}, {0.01174, {11, -11, 22}}});
  offer(221,
        {{0.394, {22, 22}}, {0.327, {111, 111, 111}}, {0.229, {211, -211, 111}}, {0.042, {211, -211, 22}}});
  offer(3212, {{1, {3122, 22}}});
  offer(short_kaon, {{0.692, {211, -211}}, {0.307, {111, 111}}});
  offer(3122, {{0.641, {2212, -211}}, {0.359, {2112, 111}}});
  offer(3222, {{0.516, {2212, 111}}, {0.483, {2112, 211}}});
  offer(3112, {{1, {2112, -211}}});
  offer(3322, {{1, {3122, 111}}});
  offer(3312, {{1, {3122, -211}}});
  offer(3334, {{0.678, {3122, -321}}, {0.236, {3322, -211}}, {0.086, {3312, 111}}});
}

}  // namespace particlize::detail
