#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/hadrons/pdg_table.hpp"
#include "particlize/io/detail/hadrons/share.hpp"
#include "particlize/io/detail/hadrons/smash_decay_modes.hpp"
#include "particlize/io/detail/hadrons/smash_particles.hpp"
#include "particlize/io/detail/hadrons/species_audit.hpp"
#include "particlize/io/detail/hadrons/thermal_fist.hpp"
#include "particlize/io/hadron_reader.hpp"

// Defines read_hadrons(), read_decays_of() and read_codes() of io/hadron_reader.hpp. A file is split into
// lines of words, and the form of most lines tells its *kind*: a list of species or a table of decays, in the
// layout of pdg.dat, SMASH, Thermal-FIST or SHARE. The reader for that kind, in this folder, does the rest.
// Every error and warning gets the name of the file. See "Hadron lists" in docs/formats.md.
namespace particlize {
namespace detail {

/// Takes off up to five first lines that have fewer than two numbers, and returns a warning about each.
inline std::vector<std::string> drop_titles(std::vector<WordLine>& lines) {
  std::vector<std::string> warnings;
  const auto is_title = [](const WordLine& line) {
    return std::count_if(line.words.begin(), line.words.end(),
                         [](const std::string& word) { return parse_number(word).has_value(); }) < 2;
  };
  while (lines.size() > 1 && warnings.size() < 5 && is_title(lines[0])) {
    warnings.push_back(text("skipped as a title: line ", lines[0].number));
    lines.erase(lines.begin());
  }
  return warnings;
}

/// In the lists that start a species with its code and its name, a name may hold blanks. A line with a word
/// in the place of the next number has such a name if it is longer than the other species; if it is not, that
/// word is a flawed number, and is reported later.
inline void join_split_names(std::vector<WordLine>& lines) {
  constexpr std::size_t fewest_fields = 11;
  const auto is_named = [](const WordLine& line) {
    return line.words.size() >= fewest_fields && line.is_number(0) && !line.is_number(1);
  };
  std::map<std::size_t, int> lengths;  // of the species whose name is one word
  for (const WordLine& line : lines) {
    if (is_named(line) && line.is_number(2)) ++lengths[line.words.size()];
  }
  const auto is_rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
  const std::size_t usual =
      lengths.empty() ? fewest_fields + 1 : std::max_element(lengths.begin(), lengths.end(), is_rarer)->first;
  for (WordLine& line : lines) {
    if (!is_named(line) || line.is_number(2)) continue;
    while (line.words.size() > usual && !line.is_number(2)) {
      line.words[1] += " " + line.words[2];
      line.words.erase(line.words.begin() + 2);
    }
  }
}

enum class TableKind {
  unknown,
  pdg,
  smash_list,
  fist_list,
  share_list,
  smash_decays,
  fist_decays,
  share_decays
};

/// Tells the kind of a table by the form of most of its lines, since any one may be malformed.
inline TableKind kind_of(const std::vector<WordLine>& lines) {
  const auto count = [&](const auto& has_form) {
    return std::count_if(lines.begin(), lines.end(), has_form);
  };
  const auto most = [&](const auto& has_form) {
    return 2 * count(has_form) > static_cast<long>(lines.size());
  };
  const auto is_alone = [](const WordLine& line) { return line.words.size() == 1; };
  const auto is_name = [](const WordLine& line) { return line.words.size() == 1 && !line.is_number(0); };
  // In a pdg.dat with two more columns, only the photon has a 0 where Thermal-FIST has its flag.
  if (most(is_fist_species) || most(is_old_fist_species)) return TableKind::fist_list;
  if (most(is_smash_multiplet)) return TableKind::smash_list;
  if (most(is_share_species)) return TableKind::share_list;
  if (count(PdgTable::is_species) > 0) return TableKind::pdg;
  if (most(is_share_channel)) return TableKind::share_decays;
  if (has_old_fist_decays(lines)) return TableKind::fist_decays;
  if (count(is_alone) == 0) return TableKind::unknown;
  return 2 * count(is_name) >= count(is_alone) ? TableKind::smash_decays : TableKind::fist_decays;
}

inline HadronFile read_list(std::vector<WordLine> lines, const std::string& name) {
  if (lines.empty()) throw InputError("the file is empty");
  const std::vector<WordLine> whole = lines;
  const std::vector<std::string> titles = drop_titles(lines);
  join_split_names(lines);
  HadronFile file;
  switch (kind_of(lines)) {
    case TableKind::pdg:
      file = std::move(PdgTable(lines, name).file());
      break;
    case TableKind::smash_list:
      file = read_smash_particles(lines, name);
      break;
    case TableKind::fist_list:
      file = read_fist_list(lines, name);
      break;
    case TableKind::share_list:
      file = read_share_list(lines, name);
      break;
    default:
      if (kind_of(whole) != TableKind::unknown && whole.size() > 2)
        throw InputError(
            "this is a table of decays; give it with --decays (read_decays), and its list of species with "
            "--hadrons");
      throw InputError(text("line ", lines[0].number, ": found ", lines[0].words.size(),
                            " fields, expected a species of pdg.dat, SMASH, Thermal-FIST or SHARE"));
  }
  if (file.hadrons.size() == 0) throw InputError("the file has no hadrons");
  file.warnings.insert(file.warnings.end(), titles.begin(), titles.end());
  const auto has = [&](int pdg) { return file.hadrons.contains(pdg); };
  if (has(neutral_kaon) && (has(short_kaon) || has(long_kaon)))
    file.warnings.emplace_back(
        "the list has the K0 and also the K0S or K0L, so the gas counts neutral kaons twice; drop one kind");
  audit_species(file.hadrons, file.warnings);
  return file;
}

inline DecayTable read_channels(std::vector<WordLine> lines, const std::string& name,
                                const HadronFile& list) {
  DecayTable species{list.decays.particles, {}, list.decays.stable, {}};
  for (const Hadron& hadron : list.hadrons) species.particles.emplace(hadron.pdg, hadron);
  switch (lines.empty() ? TableKind::fist_decays : kind_of(lines)) {
    case TableKind::smash_decays:
      return std::move(SmashDecayModes(lines, list.hadrons).table());
    case TableKind::share_decays:
      return read_share_decays(lines, species, list);
    case TableKind::fist_decays:
      // Without the flags of its own list, the same species are stable as there.
      if (list.decays.stable.empty()) species.stable = stable_in_thermal_fist();
      return read_fist_decays(lines, species, list.hadrons);
    case TableKind::pdg:
      return read_list(std::move(lines), name).decays;
    case TableKind::unknown:
      throw InputError("expected the decays of pdg.dat, SMASH, Thermal-FIST or SHARE");
    default:
      throw InputError(
          "this is a list of species; give it with --hadrons (read_hadrons), and its table of decays with "
          "--decays");
  }
}

inline void name_the_file(std::vector<std::string>& warnings, const Input& input) {
  for (std::string& warning : warnings) warning = text(input.name(), ": ", warning);
}

}  // namespace detail

PARTICLIZE_INLINE HadronFile read_hadrons(const Input& input) {
  HadronFile file =
      with_context([&] { return input.name(); },
                   [&] { return detail::read_list(detail::read_word_lines(input), input.name()); });
  detail::name_the_file(file.warnings, input);
  detail::name_the_file(file.decays.warnings, input);
  return file;
}

PARTICLIZE_INLINE DecayTable read_decays_of(const Input& input, const HadronFile& list) {
  DecayTable table =
      with_context([&] { return input.name(); },
                   [&] { return detail::read_channels(detail::read_word_lines(input), input.name(), list); });
  if (table.channels.empty()) table.warnings.emplace_back("the file has no channel, so no resonance decays");
  detail::name_the_file(table.warnings, input);
  return table;
}

PARTICLIZE_INLINE std::vector<int> read_codes(const Input& input) {
  return with_context(
      [&] { return input.name(); },
      [&] {
        std::vector<int> codes;
        detail::for_each_word_line(detail::read_word_lines(input), [&](const detail::WordLine& line) {
          if (line.words.size() != 1)
            throw InputError(text("found ", line.words.size(), " fields, expected one PDG code"));
          codes.push_back(line.integer(0, "code"));
        });
        if (codes.empty()) throw InputError("the file is empty");
        return codes;
      });
}

}  // namespace particlize
