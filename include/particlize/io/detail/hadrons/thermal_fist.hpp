#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "particlize/io/detail/hadrons/table_builder.hpp"

// Reads the list.dat and decays.dat of Thermal-FIST, for hadron_reader_impl.hpp. Lines in one of its old
// layouts are first rewritten in the current one. Antiparticles are implied in both files: the readers add
// them, with the conjugate channels. See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// Whether a line is "code name stable mass degeneracy statistics B Q S C |S| |C| width threshold".
inline bool is_fist_species(const WordLine& line) {
  return line.words.size() >= 14 && line.is_number(0) && !line.is_number(1) &&
         (line.words[2] == "0" || line.words[2] == "1");
}

/// Whether a line is "stable name code degeneracy statistics mass S B Q C |S| |C| width threshold".
inline bool is_old_fist_species(const WordLine& line) {
  return line.words.size() >= 14 && (line.words[0] == "0" || line.words[0] == "1") && !line.is_number(1) &&
         std::abs(parse_number(line.words[2]).value_or(0)) > 1;
}

/// A line of the old list, with its fields in today's order.
inline WordLine as_fist_species(const WordLine& old) {
  WordLine line{old.number, {}};
  for (const std::size_t place : {2, 1, 0, 5, 3, 4, 7, 8, 6, 9, 10, 11, 12, 13})
    line.words.push_back(old.words[place]);
  return line;
}

/// The code in a word. An excited nucleus has 12 digits, 10LZZZAAAIII with the level III, which do not fit an
/// int. It gets the code 20LZZAAIII. Some lists number baryons from 91 to 99, where the library expects no
/// hadron; they get 99000XX.
inline std::optional<int> fist_code(const std::string& word) {
  const bool is_anti = word[0] == '-';
  const std::string digits = word.substr(is_anti ? 1 : 0);
  const bool is_excited = digits.size() == 12 && std::all_of(digits.begin(), digits.end(), is_digit) &&
                          digits.compare(0, 2, "10") == 0 && digits[3] == '0' && digits[6] == '0';
  if (!is_excited) {
    constexpr int first_private_code = 81;  // by the Particle Data Group's scheme
    constexpr int offset = 9900000;
    const std::optional<int> code = parse_integer(word);
    const bool is_private =
        code && std::abs(*code) >= first_private_code && std::abs(*code) < first_hadron_code;
    return is_private ? *code + (is_anti ? -offset : offset) : code;
  }
  return (is_anti ? -1 : 1) * std::stoi("20" + digits.substr(2, 1) + digits.substr(4, 2) + digits.substr(7));
}

inline int fist_code(const WordLine& line, std::size_t place, const char* quantity) {
  const std::optional<int> code = fist_code(line.words.at(place));
  return code ? *code : line.integer(place, quantity);
}

inline HadronFile read_fist_list(const std::vector<WordLine>& lines, const std::string& name) {
  HadronFile file{HadronList({}, name), {}, {}};
  int other_statistics = 0;
  std::vector<std::string> recoded;
  for_each_word_line(lines, [&](const WordLine& written) {
    const WordLine line = is_old_fist_species(written) ? as_fist_species(written) : written;
    if (!is_fist_species(line)) throw InputError("expected the 14 fields of a Thermal-FIST species");
    const Hadron h{fist_code(line, 0, "code"),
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
    if (parse_integer(line.words[0]) != h.pdg) recoded.push_back(text(line.words[0], " becomes ", h.pdg));
    other_statistics += is_in_gas(h) && h.degeneracy > 0 && line.real(5, "statistics") != h.theta() ? 1 : 0;
  });
  if (other_statistics > 0)
    file.warnings.push_back(
        text(other_statistics,
             " species have other statistics than their baryon number gives; that column is not used"));
  if (!recoded.empty())
    file.warnings.push_back(
        text(recoded.size(),
             " species get a new code, as theirs is below 100 or does not fit 32 bits: ", recoded[0]));
  return file;
}

inline std::set<int> stable_in_thermal_fist() {
  std::set<int> stable;
  for (const int pdg : decaying_weakly) stable.insert({pdg, -pdg});
  for (const int pdg : reaching_a_detector) stable.insert({pdg, -pdg});
  stable.insert({111, neutral_kaon, -neutral_kaon});
  return stable;
}

/// Whether a decay file has the old layout: the number of its entries, and for each a line "code channels"
/// and lines of "percent daughters daughter ...". Only there is the second field of a channel a count.
inline bool has_old_fist_decays(const std::vector<WordLine>& lines) {
  long excess = 0;  // of the channels with such a count, over those without
  for (const WordLine& line : lines) {
    if (line.words.size() > 2)
      excess += parse_number(line.words[1]) == static_cast<double>(line.words.size() - 2) ? 1 : -1;
  }
  return excess > 0;
}

/// The lines of such a file in today's layout. A line that fits neither form stays, and is reported later.
inline std::vector<WordLine> as_fist_decays(const std::vector<WordLine>& old) {
  std::vector<WordLine> lines;
  for (WordLine line : old) {
    const std::size_t size = line.words.size();
    if (size == 1 && lines.empty()) continue;  // the number of entries
    if (size == 2 && fist_code(line.words[0]).value_or(0) != 0 &&
        (line.words[1] != "0" || line.words[0].size() > 2)) {
      for (const std::string& word : line.words) lines.push_back({line.number, {word}});
      continue;
    }
    if (size >= 2 && line.is_number(0) && parse_number(line.words[1]) == static_cast<double>(size - 2)) {
      line.words.erase(line.words.begin() + 1);
      const double ratio = line.real(0, "branching ratio") / 100;
      append_number(line.words[0] = "", ratio);
      if (size == 2) line.words.emplace_back("none");  // so that it is no entry's code
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

/// A line "branching daughter ...". A 0 is a photon, and a lone daughter comes with one, except where a K0
/// only changes its name.
inline DecayChannel read_fist_channel(const WordLine& line, int parent) {
  DecayChannel channel{line.real(0, "branching ratio"), {}};
  for (std::size_t i = 1; i < line.words.size(); ++i) {
    const int daughter = fist_code(line, i, "daughter's code");
    channel.daughters.push_back(daughter == 0 ? photon : daughter);
  }
  if (channel.daughters.size() != 1) return channel;
  const int daughter = channel.daughters[0];
  const bool is_renamed =
      std::abs(parent) == neutral_kaon && (daughter == short_kaon || daughter == long_kaon);
  if (!is_renamed && daughter != parent) channel.daughters.push_back(photon);
  return channel;
}

/// Each entry is a line with a code, one with the number of channels, and lines of "branching daughter ...".
/// The table comes with the species of the list.
inline DecayTable read_fist_decays(const std::vector<WordLine>& written, DecayTable table,
                                   const HadronList& list) {
  ChannelCollector channels;
  std::set<int> mentioned;
  std::optional<int> parent;
  bool expects_count = false;
  for (const WordLine& line : has_old_fist_decays(written) ? as_fist_decays(written) : written) {
    const std::optional<int> alone = line.words.size() == 1 ? fist_code(line.words[0]) : std::nullopt;
    const bool is_count = std::exchange(expects_count, false) && alone && *alone >= 0 &&
                          line.real(0, "count") < first_hadron_code;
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
    channels.try_channel(
        line.number, [&] { channels.add_channel(line.number, *parent, read_fist_channel(line, *parent)); });
  }
  channels.finish(table);
  for (const int pdg : mentioned) {
    if (table.channels.count(pdg) != 0 && table.channels.count(table.conjugate(pdg)) == 0) table.mirror(pdg);
  }
  check_coverage(table, list, mentioned, "a list.dat of Thermal-FIST");
  return table;
}

}  // namespace particlize::detail
