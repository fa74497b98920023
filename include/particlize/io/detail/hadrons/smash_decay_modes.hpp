#pragma once

#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/multiplet_channels.hpp"
#include "particlize/io/detail/hadrons/smash_particles.hpp"

namespace particlize::detail {

/// SMASH's decaymodes.txt: a line with one name opens a multiplet's block of "branching L daughter ..."
/// lines.
class SmashDecayModes {
 public:
  SmashDecayModes(const std::vector<WordLine>& lines, const HadronList& list) : channels_(list) {
    for_each_word_line(
        lines, [&](const WordLine& line) { line.words.size() == 1 ? open_block(line) : read_channel(line); });
    table_ = channels_.table();
    for (const Hadron& hadron : list) check_stability(hadron);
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
    if (!parents_.empty() && !seen_.insert(parents_[0]->pdg).second)
      throw InputError("a second block for " + quoted_token(line.words[0]));
  }

  void read_channel(const WordLine& line) {
    if (!has_block_ || line.words.size() < 4 || line.words.size() > 5) {
      throw InputError(
          "expected the name of a multiplet, or below one a branching ratio, L and two or three daughters");
    }
    const double branching = line.real(0, "branching ratio");
    static_cast<void>(line.integer(1, "angular momentum"));
    if (parents_.empty()) return;
    std::vector<StateName> daughters;
    for (std::size_t i = 2; i < line.words.size(); ++i) {
      daughters.push_back(SmashName(line.words[i]));
      if (channels_.states(daughters.back()).empty())
        throw InputError("the daughter " + quoted_token(line.words[i]) + " is not in the hadron list");
    }
    channels_.add(parents_, branching, daughters);
  }

  void check_stability(const Hadron& hadron) {
    constexpr double stable_width = 1e-5;  // GeV, as in SMASH
    if (hadron.width < stable_width) {
      table_.stable.insert(hadron.pdg);
    } else if (table_.channels.count(hadron.pdg) == 0) {
      throw InputError(
          text("the ", hadron.name, " (", hadron.pdg, ") is unstable, but has no decay modes in the file"));
    }
  }

  MultipletChannels channels_;
  DecayTable table_;
  MultipletChannels::States parents_;
  std::set<int> seen_;
  bool has_block_ = false;
  int foreign_blocks_ = 0;
};

}  // namespace particlize::detail
