#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/multiplet_channels.hpp"
#include "particlize/io/detail/hadrons/smash_particles.hpp"
#include "particlize/io/detail/hadrons/table_builder.hpp"

// Reads SMASH's decaymodes.txt into a DecayTable, for hadron_reader_impl.hpp. The file gives channels between
// isospin multiplets, which MultipletChannels shares among the charge states. The angular momentum L is not
// used. A *block* is the channels of one parent, and is *foreign* if the hadron list lacks that parent.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// SMASH's decaymodes.txt: a line with one name opens a multiplet's block of "branching L daughter ..."
/// lines.
class SmashDecayModes {
 public:
  SmashDecayModes(const std::vector<WordLine>& lines, const HadronList& list) : channels_(list) {
    for (const WordLine& line : lines) {
      const bool is_name = line.words.size() == 1 && !line.is_number(0);
      is_name ? open_block(line) : remarks_.try_channel(line.number, [&] { read_channel(line); });
    }
    table_ = channels_.table();
    remarks_.report_to(table_.warnings);
    warn_of_sums(sums_, table_.warnings);
    for (const Hadron& hadron : list) {
      if (hadron.width < least_resonance_width) table_.stable.insert(hadron.pdg);
    }
    constexpr const char* advice = "'smash', or the particles.txt beside it";
    if (foreign_blocks_ > 0 && mentioned_.empty())
      throw InputError(text("none of its multiplets is in the list ", list.name(),
                            "; give the list that belongs to it with --hadrons: ", advice));
    foreign_blocks_ > 0 ? check_coverage(table_, list, mentioned_, advice, 0)
                        : check_coverage(table_, list, mentioned_, advice);
    if (foreign_blocks_ > 0)
      table_.warnings.push_back(
          text(foreign_blocks_, " multiplets with decay modes are not in the list ", list.name()));
  }

  [[nodiscard]] DecayTable& table() { return table_; }

 private:
  void open_block(const WordLine& line) {
    parents_ = channels_.states(SmashName(line.words[0]));
    has_block_ = true;
    foreign_blocks_ += parents_.empty() ? 1 : 0;
    if (!parents_.empty() && mentioned_.count(parents_[0]->pdg) != 0) {
      remarks_.add(line.number, "a second block for " + quoted_token(line.words[0]) + " is left out");
      parents_.clear();
    }
    for (const Hadron* parent : parents_) mentioned_.insert(parent->pdg);
  }

  void read_channel(const WordLine& line) {
    constexpr std::size_t most_daughters = 5;
    if (!has_block_ || line.words.size() < 4 || line.words.size() > 2 + most_daughters)
      throw InputError("expected the name of a multiplet, or below one a branching ratio, L and daughters");
    const double branching = line.real(0, "branching ratio");
    if (branching < 0) throw InputError(text("the branching ratio is ", branching));
    static_cast<void>(line.integer(1, "angular momentum"));
    if (parents_.empty()) return;
    sums_[parents_[0]->pdg] += branching;
    std::vector<StateName> daughters;
    for (std::size_t i = 2; i < line.words.size(); ++i) {
      daughters.push_back(SmashName(line.words[i]));
      if (channels_.states(daughters.back()).empty())
        throw InputError("the daughter " + quoted_token(line.words[i]) + " is not in the hadron list");
    }
    channels_.add(parents_, branching, daughters);
  }

  MultipletChannels channels_;
  LineRemarks remarks_;
  DecayTable table_;
  MultipletChannels::States parents_;
  std::set<int> mentioned_;
  std::map<int, double> sums_;  // of the branching ratios, by the first state of a multiplet
  bool has_block_ = false;
  int foreign_blocks_ = 0;
};

}  // namespace particlize::detail
