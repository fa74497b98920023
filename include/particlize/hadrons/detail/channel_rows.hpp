#pragma once

#include <initializer_list>
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"

// Turns the rows of text in urqmd_decays.hpp and smash_decays.hpp into a DecayTable. A row names an isospin
// multiplet and lists its channels, each as a branching ratio in percent and the daughters. A daughter is a
// whole multiplet ("pi") or one state ("pi+"), and "anti-" before it means the antiparticle.
// MultipletChannels shares each channel among the charge states. See "Built-in channels" in docs/decays.md.
namespace particlize::detail {

/// A row of a built-in decay table, such as {"omega", "89 pi pi pi, 9 pi gamma, 2 pi+ pi-"}. A channel among
/// whole multiplets is split by isospin, and any other evenly among the states that conserve charge.
struct ChannelRow {
  const char* multiplet;
  const char* channels;
};

inline StateName state_named(const std::string& word, const HadronList& list) {
  const std::string anti = "anti-";
  const bool is_anti = word.compare(0, anti.size(), anti) == 0;
  const std::string bare = word.substr(is_anti ? anti.size() : 0);
  for (const Hadron& hadron : list) {
    if (hadron.multiplet == bare) return {bare, is_anti};
    if (hadron.name == word) return {hadron.multiplet, is_anti, hadron.charge};
  }
  return {word};
}

/// Rows of multiplets that are not in the list are left out.
inline DecayTable table_of(const HadronList& list, std::initializer_list<ChannelRow> rows) {
  MultipletChannels builder(list);
  for (const ChannelRow& row : rows) {
    const MultipletChannels::States parents = builder.states({row.multiplet});
    std::istringstream channels(row.channels);
    for (std::string channel; !parents.empty() && std::getline(channels, channel, ',');) {
      std::istringstream words(channel);
      words.imbue(std::locale::classic());
      double percent = 0;
      words >> percent;
      std::vector<StateName> daughters;
      for (std::string word; words >> word;) daughters.push_back(state_named(word, list));
      with_context([&] { return text("the decays of the ", row.multiplet); },
                   [&] { builder.add(parents, percent / 100, daughters); });
    }
  }
  DecayTable table = builder.table();
  add_slow_decays(table);
  return table;
}

}  // namespace particlize::detail
