#pragma once

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "particlize/io/detail/hadrons/table_builder.hpp"

// Reads a pdg.dat for read_hadrons(): a line for each species, followed by a line for each of its decay
// channels, if the file has any. Antibaryons that the file lacks are *implied*: they are added, with the
// conjugate channels. A malformed species is an error, and a malformed channel is left out with a warning.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// The pdg.dat layout of MUSIC, iSS and iS3D. Further fields are ignored.
///
///     code name mass width degeneracy B S C bottom isospin Q [channels]
///     code daughters branching d1 d2 d3 d4 d5
class PdgTable {
 public:
  /// Whether a line has the form of a species.
  static bool is_species(const WordLine& line) {
    return line.words.size() >= species_fields && line.is_number(0) && !line.is_number(1);
  }

  PdgTable(const std::vector<WordLine>& lines, const std::string& name) {
    file_.hadrons = HadronList({}, name);
    for_each_word_line(lines, [&](const WordLine& line) {
      // A flawed line is a channel if it has no name, or if it starts as the channels around it do.
      const bool continues = !species_.empty() && parse_integer(line.words[0]) == species_.back().hadron.pdg;
      const bool has_name = line.words.size() > 1 && !line.is_number(1);
      const bool is_named_by_number = !continues && line.words.size() == species_fields + 1;
      if (species_.empty() || is_species(line) || (has_name && !continues) || is_named_by_number)
        return read_species(line);
      ++species_.back().found_channels;
      channels_.try_channel(line.number, [&] { read_channel(line); });
    });
    add_all_species();
    channels_.finish(file_.decays);
    for (const int pdg : implied_) {
      if (file_.decays.channels.count(pdg) != 0) file_.decays.mirror(pdg);
    }
    if (false_bottom_ > 0)
      file_.warnings.push_back(
          text(false_bottom_, " species without a b quark have a bottom number; that column is not used"));
    note_channel_counts();
  }

  [[nodiscard]] HadronFile& file() { return file_; }

 private:
  static constexpr std::size_t species_fields = 11;

  struct Species {
    Hadron hadron;
    std::size_t line;
    int stated_channels;
    int found_channels = 0;
  };

  void read_species(const WordLine& line) {
    if (line.words.size() < species_fields)
      throw InputError(text("found ", line.words.size(), " fields, expected the 12 of a species"));
    const Hadron h{line.integer(0, "code"),
                   line.words[1],
                   line.real(2, "mass"),
                   line.small_integer(4, "degeneracy"),
                   line.small_integer(5, "baryon number"),
                   line.small_integer(6, "strangeness"),
                   line.small_integer(10, "charge"),
                   line.real(3, "width")};
    const auto q = quarks(h.pdg);
    false_bottom_ += line.real(8, "bottom number") != 0 && std::count(q.begin(), q.end(), 5) == 0 ? 1 : 0;
    const int channels =
        line.words.size() > species_fields ? parse_integer(line.words[species_fields]).value_or(0) : 0;
    species_.push_back({h, line.number, channels});
  }

  void read_channel(const WordLine& line) {
    constexpr std::size_t first_daughter = 3;
    constexpr std::size_t most_daughters = 5;
    if (line.words.size() <= first_daughter)
      throw InputError(text("found ", line.words.size(), " fields, expected the 8 of a channel"));
    const int parent = line.integer(0, "parent's code");
    if (parent != species_.back().hadron.pdg)
      throw InputError(text("a channel of ", parent, " does not follow that species"));
    // A negative count marks a channel that is closed at the pole masses.
    const auto stated = static_cast<std::size_t>(std::abs(line.small_integer(1, "number of daughters")));
    const std::size_t places = std::min(line.words.size() - first_daughter, most_daughters);
    if (stated > places) throw InputError(text("found ", places, " daughters, expected ", stated));
    DecayChannel channel{line.real(2, "branching ratio"), {}};
    for (std::size_t i = 0; i < places; ++i) {
      if (const int daughter = line.integer(first_daughter + i, "daughter's code"); daughter != 0)
        channel.daughters.push_back(daughter);
    }
    if (channel.daughters == std::vector<int>{parent}) return;  // it is stable
    if (channel.daughters.size() > stated)
      channels_.add(line.number, text("the channel states ", stated, " daughters; the ",
                                      channel.daughters.size(), " listed ones are used"));
    if (channel.daughters.size() < stated) {
      channels_.add(line.number,
                    text("the channel states ", stated, " daughters; a 0 among them is taken as a photon"));
      channel.daughters.resize(stated, photon);
    }
    channels_.add_channel(line.number, parent, channel);
  }

  /// Antibaryons are implied, unless the file has them.
  void add_all_species() {
    std::set<int> listed;
    for (const Species& species : species_) listed.insert(species.hadron.pdg);
    for (const Species& species : species_) {
      const Hadron& h = species.hadron;
      const bool is_implied = is_in_gas(h) && h.baryon > 0 && listed.count(-h.pdg) == 0;
      with_context([&] { return text("line ", species.line); }, [&] { add_species(file_, h, is_implied); });
      if (is_implied) implied_.push_back(h.pdg);
      if (is_in_gas(h) && h.degeneracy == 0)
        file_.warnings.push_back(
            text("the ", h.name, " (", h.pdg, ") has the degeneracy 0, and is not in the gas"));
    }
  }

  /// Warns of species that have another number of channels than they state, or none. A file without any
  /// channel gets no warning, since its counts are those of a separate decay file.
  void note_channel_counts() {
    const auto has_channels = [](const Species& s) { return s.found_channels > 0; };
    const auto is_miscounted = [](const Species& s) { return s.found_channels != s.stated_channels; };
    if (std::none_of(species_.begin(), species_.end(), has_channels)) return;
    if (const auto first = std::find_if(species_.begin(), species_.end(), is_miscounted);
        first != species_.end()) {
      file_.warnings.push_back(
          text(std::count_if(first, species_.end(), is_miscounted),
               " species have another number of channels than they state, first on line ", first->line));
    }
    const auto lacks_channels = [](const Species& s) {
      return s.found_channels == 0 && s.hadron.width > largest_sharp_width;
    };
    if (const auto first = std::find_if(species_.begin(), species_.end(), lacks_channels);
        first != species_.end()) {
      file_.decays.warnings.push_back(text(std::count_if(first, species_.end(), lacks_channels),
                                           " resonances have no decay modes and are kept, first on line ",
                                           first->line));
    }
    if (const Species& last = species_.back(); last.found_channels < last.stated_channels)
      file_.warnings.push_back(
          text("the file ends before the last channel of ", last.hadron.pdg, ", and may be cut off"));
  }

  HadronFile file_;
  ChannelCollector channels_;
  std::vector<Species> species_;
  std::vector<int> implied_;
  int false_bottom_ = 0;
};

}  // namespace particlize::detail
