#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"
#include "particlize/io/detail/text/word_lines.hpp"
#include "particlize/io/hadron_file.hpp"

// What the readers of hadron tables in this folder share: adding a species, collecting and checking the decay
// channels, and checking that a decay file belongs to its list. A *flawed* line is malformed or unphysical. A
// flawed species is an error, but a flawed channel is only left out, with a warning that names its line.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

inline bool is_in_gas(const Hadron& hadron) { return std::abs(hadron.pdg) >= first_hadron_code; }

/// Adds a species to a file, and with `has_antiparticle` that too. Photons and leptons are only daughters,
/// and so is a species with no degeneracy.
inline void add_species(HadronFile& file, const Hadron& hadron, bool has_antiparticle = false) {
  if (hadron.mass < 0 || (is_in_gas(hadron) && (hadron.mass == 0 || hadron.degeneracy < 0))) {
    throw InputError(text("the mass is ", hadron.mass, " GeV and the degeneracy ", hadron.degeneracy,
                          ", expected both to be positive"));
  }
  std::vector<Hadron> states{hadron};
  if (has_antiparticle) states.emplace_back(conjugate(hadron)).name = "anti-" + hadron.name;
  for (const Hadron& state : states) {
    if (!file.decays.particles.emplace(state.pdg, state).second)
      throw InputError(text("the code ", state.pdg, " occurs twice"));
    if (is_in_gas(state) && state.degeneracy > 0) file.hadrons.add(state);
  }
  if (!is_in_gas(hadron) && hadron.mass > 0 && std::abs(hadron.pdg) > photon)
    file.warnings.push_back(text("the ", hadron.name, " (", hadron.pdg,
                                 ") is not in the gas; a hadron needs a code of 100 or more"));
}

/// Remarks on single lines, of which the first few are shown.
class LineRemarks {
 public:
  void add(std::size_t line, const std::string& remark) { remarks_.emplace_back(line, remark); }

  /// Runs the action for a line. If it throws InputError, the line's channel is left out.
  void try_channel(std::size_t line, const std::function<void()>& action) {
    try {
      action();
    } catch (const InputError& error) {
      add(line, text(error.what(), "; the channel is left out"));
    }
  }

  void report_to(std::vector<std::string>& warnings) {
    constexpr std::size_t most_shown = 10;
    constexpr std::size_t most_listed = 100;
    std::stable_sort(remarks_.begin(), remarks_.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    for (std::size_t i = 0; i < remarks_.size() && i < most_listed; ++i) {
      if (i < most_shown) warnings.push_back(text("line ", remarks_[i].first, ": ", remarks_[i].second));
      if (i == most_shown)
        warnings.push_back(text(remarks_.size() - i, " more channels are flawed, on the lines"));
      if (i >= most_shown) warnings.back() += text(" ", remarks_[i].first);
    }
  }

 private:
  std::vector<std::pair<std::size_t, std::string>> remarks_;
};

/// Warns if branching ratios do not add up to 1. `sums` has their sum in the file, by the code of the parent.
inline void warn_of_sums(const std::map<int, double>& sums, std::vector<std::string>& warnings) {
  constexpr double rounding = 0.02;
  const auto miss = [](const auto& sum) { return std::abs(sum.second - 1); };
  const auto count =
      std::count_if(sums.begin(), sums.end(), [&](const auto& sum) { return miss(sum) > rounding; });
  if (count == 0) return;
  const auto worst = std::max_element(sums.begin(), sums.end(),
                                      [&](const auto& a, const auto& b) { return miss(a) < miss(b); });
  warnings.push_back(text("the branching ratios of ", count,
                          " species do not add up to 1, and are normalized; at worst, those of ",
                          worst->first, " give ", worst->second));
}

/// Collects the channels of a file, and checks them once all species are known.
class ChannelCollector : public LineRemarks {
 public:
  void add_channel(std::size_t line, int parent, DecayChannel channel) {
    entries_.push_back({line, parent, std::move(channel)});
  }

  /// Puts the channels that pass the checks into the table, with the photon, the leptons, the K0S and the
  /// K0L.
  void finish(DecayTable& table) {
    add_photon_and_leptons(table);
    add_neutral_kaons(table);
    std::map<int, double> sums;
    for (const Entry& entry : entries_) {
      std::vector<DecayChannel>& channels = table.channels[entry.parent];
      sums[entry.parent] += entry.channel.branching;
      try_channel(entry.line, [&] {
        check(entry, table);
        channels.push_back(entry.channel);
      });
    }
    report_to(table.warnings);
    warn_of_sums(sums, table.warnings);
  }

 private:
  struct Entry {
    std::size_t line;
    int parent;
    DecayChannel channel;
  };

  static void check(const Entry& entry, const DecayTable& table) {
    const Hadron& parent = table.particles.at(entry.parent);
    for (const int pdg : entry.channel.daughters) {
      if (table.particles.count(pdg) == 0)
        throw InputError(text("the daughter ", pdg, " of the ", parent.name, " is not in the list"));
    }
    if (const std::string flaw = flaw_of(parent, entry.channel, table); !flaw.empty()) throw InputError(flaw);
  }

  std::vector<Entry> entries_;
};

/// Checks that a separate decay file covers the resonances of its list. Those without channels are kept, with
/// a warning. If the file has channels, but fails to mention over the share `most_lacking` of the resonances
/// and more than a few, it belongs to another list, which is an error. `advice` names the right list.
inline void check_coverage(DecayTable& table, const HadronList& list, const std::set<int>& mentioned,
                           const char* advice, double most_lacking = 0.2) {
  std::vector<const Hadron*> kept;
  double resonances = 0;
  double lacking = 0;
  for (const Hadron& hadron : list) {
    if (hadron.width < least_resonance_width || table.stable.count(hadron.pdg) != 0) continue;
    ++resonances;
    lacking += mentioned.count(hadron.pdg) + mentioned.count(-hadron.pdg) == 0 ? 1 : 0;
    if (table.channels.count(hadron.pdg) == 0) kept.push_back(&hadron);
  }
  if (kept.empty()) return;
  const std::string fact =
      text(kept.size(), " resonances of the list ", list.name(),
           " have no decay modes in the file, such as the ", kept[0]->name, " (", kept[0]->pdg, ")");
  constexpr double few = 4;  // as in one multiplet
  if (lacking > std::max(most_lacking * resonances, few) && !table.channels.empty())
    throw InputError(text(fact, "; give the list that belongs to it with --hadrons: ", advice));
  table.warnings.push_back(fact + "; they are kept");
}

}  // namespace particlize::detail
