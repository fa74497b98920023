#pragma once

#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/multiplet_channels.hpp"
#include "particlize/io/detail/text/word_lines.hpp"
#include "particlize/io/hadron_file.hpp"

namespace particlize::detail {

/// The pdg.dat layout of MUSIC, iSS and iS3D: a line of 12 fields for a species, then lines of 8 for its
/// channels.
class PdgTable {
 public:
  static constexpr std::size_t species_fields = 12;

  PdgTable(const std::vector<WordLine>& lines, const std::string& name) {
    file_.hadrons = HadronList({}, name);
    for_each_word_line(lines, [&](const WordLine& line) {
      line.words.size() == species_fields ? read_species(line) : read_channel(line);
    });
    if (channels_left_ > 0) {
      throw InputError(text("line ", lines.back().number, ": the file ends ", channels_left_,
                            " lines before the last channel of ", order_.back()));
    }
    for (const int pdg : order_) add_to_list(table().particles.at(pdg));
    add_photon_and_leptons(table());
    check_daughters();
    for (const int pdg : implied_) {
      if (table().channels.count(pdg) != 0) table().mirror(pdg);
    }
    note(file_.warnings, false_bottom_,
         " species without a b quark have a bottom number; that column is not used");
    note(file_.warnings, miscounted_species_, " species have another number of channels than they state");
    note(table().warnings, miscounted_channels_,
         " decay channels have another number of daughters than they state; the listed ones are used");
  }

  [[nodiscard]] HadronFile& file() { return file_; }

 private:
  DecayTable& table() { return file_.decays; }

  static void note(std::vector<std::string>& warnings, int count, const char* what) {
    if (count > 0) warnings.push_back(text(count, what));
  }

  void read_species(const WordLine& line) {
    const Hadron h{line.integer(0, "code"),
                   line.words[1],
                   line.real(2, "mass"),
                   line.small_integer(4, "degeneracy"),
                   line.small_integer(5, "baryon number"),
                   line.small_integer(6, "strangeness"),
                   line.small_integer(10, "charge"),
                   line.real(3, "width")};
    if (h.mass < 0 || (is_in_gas(h) && (h.mass == 0 || h.degeneracy < 1))) {
      throw InputError(text("the mass is ", h.mass, " GeV and the degeneracy ", h.degeneracy,
                            ", expected both to be positive"));
    }
    if (!table().particles.emplace(h.pdg, h).second)
      throw InputError(text("the code ", h.pdg, " occurs twice"));
    const auto q = quarks(h.pdg);
    false_bottom_ += line.real(8, "bottom number") != 0 && std::count(q.begin(), q.end(), 5) == 0 ? 1 : 0;
    miscounted_species_ += channels_left_ != 0 ? 1 : 0;
    channels_left_ = line.small_integer(11, "number of channels");
    order_.push_back(h.pdg);
  }

  void read_channel(const WordLine& line) {
    if (line.words.size() != 8)
      throw InputError(
          text("found ", line.words.size(), " fields, expected 12 for a species or 8 for a decay channel"));
    const int parent = line.integer(0, "parent's code");
    if (order_.empty() || parent != order_.back())
      throw InputError(text("a channel of ", parent, " does not follow that species"));
    DecayChannel channel{line.real(2, "branching ratio"), {}};
    for (std::size_t i = 3; i < 8; ++i) {
      if (const int daughter = line.integer(i, "daughter's code"); daughter != 0)
        channel.daughters.push_back(daughter);
    }
    --channels_left_;
    // A negative count marks a channel that is closed at the pole masses.
    miscounted_channels_ +=
        static_cast<std::size_t>(std::abs(line.small_integer(1, "number of daughters"))) !=
                channel.daughters.size()
            ? 1
            : 0;
    if (channel.daughters != std::vector<int>{parent})
      table().channels[parent].push_back(channel);  // else it is stable
  }

  static bool is_in_gas(const Hadron& h) { return std::abs(h.pdg) >= 100; }

  void add_to_list(const Hadron& hadron) {
    if (!is_in_gas(hadron)) return;
    file_.hadrons.add(hadron);
    if (hadron.baryon <= 0 || table().particles.count(-hadron.pdg) != 0) return;
    Hadron anti = conjugate(hadron);
    anti.name = "anti-" + hadron.name;
    file_.hadrons.add(anti);
    table().particles.emplace(anti.pdg, anti);
    implied_.push_back(hadron.pdg);
  }

  /// A list from which species were cut may still name them as daughters. That only matters for decays.
  void check_daughters() {
    int unknown = 0;
    for (auto& entry : table().channels) {
      std::vector<DecayChannel>& channels = entry.second;
      const auto has_unknown = [&](const DecayChannel& channel) {
        return std::any_of(channel.daughters.begin(), channel.daughters.end(),
                           [&](int pdg) { return table().particles.count(pdg) == 0; });
      };
      const auto end = std::remove_if(channels.begin(), channels.end(), has_unknown);
      unknown += static_cast<int>(channels.end() - end);
      channels.erase(end, channels.end());
    }
    note(table().warnings, unknown, " decay channels are left out because a daughter is not in the file");
  }

  HadronFile file_;
  std::vector<int> order_, implied_;
  int channels_left_ = 0;
  int false_bottom_ = 0;
  int miscounted_species_ = 0;
  int miscounted_channels_ = 0;
};

}  // namespace particlize::detail
