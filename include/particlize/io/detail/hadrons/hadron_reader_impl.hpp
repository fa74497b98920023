#pragma once

#include <string>
#include <utility>
#include <vector>

#include "particlize/io/detail/hadrons/pdg_table.hpp"
#include "particlize/io/detail/hadrons/smash_decay_modes.hpp"
#include "particlize/io/detail/hadrons/smash_particles.hpp"
#include "particlize/io/hadron_reader.hpp"

namespace particlize {
namespace detail {

/// Takes off the first lines if none of their words is a number, and returns a warning about them.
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

}  // namespace detail

PARTICLIZE_INLINE HadronFile read_hadrons(const Input& input) {
  return with_context(
      [&] { return input.name(); },
      [&] {
        auto lines = detail::read_word_lines(input);
        const std::vector<std::string> titles = detail::drop_titles(lines);
        const bool is_smash = detail::is_smash_multiplet(lines[0]);
        if (!is_smash && lines[0].words.size() != detail::PdgTable::species_fields) {
          throw InputError(
              text("line ", lines[0].number, ": found ", lines[0].words.size(),
                   " fields, expected the 12 of a pdg.dat species or a multiplet of SMASH's particles.txt"));
        }
        HadronFile file = is_smash ? detail::read_smash_particles(lines, input.name())
                                   : std::move(detail::PdgTable(lines, input.name()).file());
        if (file.hadrons.size() == 0) throw InputError("the file has no hadrons");
        file.warnings.insert(file.warnings.end(), titles.begin(), titles.end());
        for (std::string& warning : file.warnings) warning = text(input.name(), ": ", warning);
        return file;
      });
}

PARTICLIZE_INLINE DecayTable read_decays(const Input& input, const HadronList& list) {
  return with_context([&] { return input.name(); },
                      [&] {
                        auto lines = detail::read_word_lines(input);
                        const auto is_species = [](const detail::WordLine& line) {
                          return line.words.size() == detail::PdgTable::species_fields;
                        };
                        if (std::none_of(lines.begin(), lines.end(), is_species))
                          return std::move(detail::SmashDecayModes(lines, list).table());
                        detail::drop_titles(lines);
                        return std::move(detail::PdgTable(lines, input.name()).file().decays);
                      });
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
        return codes;
      });
}

}  // namespace particlize
