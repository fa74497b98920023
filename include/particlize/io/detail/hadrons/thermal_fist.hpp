#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "particlize/io/detail/hadrons/table_builder.hpp"

// The list.dat and decays.dat of Thermal-FIST. Antiparticles are implied in both.
namespace particlize::detail {

/// Whether a line is "code name stable mass degeneracy statistics B Q S C |S| |C| width threshold".
inline bool is_fist_species(const WordLine& line) {
  return line.words.size() >= 14 && line.is_number(0) && !line.is_number(1) &&
         (line.words[2] == "0" || line.words[2] == "1");
}

inline HadronFile read_fist_list(const std::vector<WordLine>& lines, const std::string& name) {
  HadronFile file{HadronList({}, name), {}, {}};
  int other_statistics = 0;
  for_each_word_line(lines, [&](const WordLine& line) {
    if (!is_fist_species(line)) throw InputError("expected the 14 fields of a Thermal-FIST species");
    const Hadron h{line.integer(0, "code"),
                   line.words[1],
                   line.real(3, "mass"),
                   line.small_integer(4, "degeneracy"),
                   line.small_integer(6, "baryon number"),
                   line.small_integer(8, "strangeness"),
                   line.small_integer(7, "charge"),
                   line.real(12, "width")};
    const bool has_charges =
        h.baryon != 0 || h.strangeness != 0 || h.charge != 0 || line.integer(9, "charm") != 0;
    add_species(file, h, has_charges);
    if (line.words[2] == "1") file.decays.stable.insert({h.pdg, -h.pdg});
    other_statistics += is_in_gas(h) && line.real(5, "statistics") != h.theta() ? 1 : 0;
  });
  if (other_statistics > 0)
    file.warnings.push_back(
        text(other_statistics,
             " species have other statistics than their baryon number gives; that column is not used"));
  return file;
}

inline std::set<int> stable_in_thermal_fist() {
  std::set<int> stable;
  for (const int pdg : decaying_weakly) stable.insert({pdg, -pdg});
  for (const int pdg : reaching_a_detector) stable.insert({pdg, -pdg});
  stable.insert({111, neutral_kaon, -neutral_kaon});
  return stable;
}

/// Each entry is a line with a code, one with the number of channels, and lines of "branching daughter ...".
/// The table comes with the species of the list.
inline DecayTable read_fist_decays(const std::vector<WordLine>& lines, DecayTable table,
                                   const HadronList& list) {
  ChannelCollector channels;
  std::set<int> mentioned;
  std::optional<int> parent;
  bool expects_count = false;
  for (const WordLine& line : lines) {
    const std::optional<int> alone = line.words.size() == 1 ? parse_integer(line.words[0]) : std::nullopt;
    const bool is_count =
        std::exchange(expects_count, false) && alone && *alone >= 0 && *alone < first_hadron_code;
    if (is_count) continue;
    const bool is_long_code =
        line.words[0].size() > 9 && std::all_of(line.words[0].begin(), line.words[0].end(), is_digit);
    if (line.words.size() == 1 && (alone || is_long_code || !line.is_number(0))) {
      parent = alone;
      expects_count = true;
      if (parent && !mentioned.insert(*parent).second) parent.reset();
      if (!parent && !is_long_code)
        channels.add(line.number, quoted_token(line.words[0]) +
                                      " is not the code of a new species; its channels are left out");
      continue;
    }
    if (!parent || table.particles.count(*parent) == 0) continue;  // one file serves many lists
    channels.try_channel(line.number, [&] {
      DecayChannel channel{line.real(0, "branching ratio"), {}};
      for (std::size_t i = 1; i < line.words.size(); ++i) {
        const int daughter = line.integer(i, "daughter's code");
        channel.daughters.push_back(daughter == 0 ? photon : daughter);
      }
      channels.add_channel(line.number, *parent, channel);
    });
  }
  channels.finish(table);
  for (const int pdg : mentioned) {
    if (table.channels.count(pdg) != 0 && table.channels.count(table.conjugate(pdg)) == 0) table.mirror(pdg);
  }
  check_coverage(table, list, mentioned, "a list.dat of Thermal-FIST");
  return table;
}

}  // namespace particlize::detail
