#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/detail/isospin.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/hadrons/pdg_code.hpp"

// Expands decay channels between isospin multiplets, such as Delta -> N pi, into channels between charge
// states, for the built-in decay tables and the reader of SMASH's decaymodes.txt. If all daughters are whole
// multiplets of hadrons, the combinations of charges get their isospin weights; otherwise those that conserve
// charge get equal shares. The isospin I of a multiplet follows from its number of states, 2I + 1.
// See "Built-in channels" in docs/decays.md.
namespace particlize::detail {

/// Adds the photon and the leptons that a table lacks.
inline void add_photon_and_leptons(DecayTable& table) {
  table.particles.emplace(22, Hadron{22, "gamma", 0, 2, 0, 0, 0, 0, "gamma"});
  for (const Hadron& lepton :
       {Hadron{11, "e", 0.000511, 2, 0, 0, -1, 0, "e"}, Hadron{12, "ve", 0, 1, 0, 0, 0, 0, "ve"},
        Hadron{13, "mu", 0.105658, 2, 0, 0, -1, 0, "mu"}, Hadron{14, "vmu", 0, 1, 0, 0, 0, 0, "vmu"},
        Hadron{16, "vtau", 0, 1, 0, 0, 0, 0, "vtau"}, Hadron{15, "tau", 1.77686, 2, 0, 0, -1, 0, "tau"}}) {
    Hadron anti = conjugate(lepton);
    anti.name = "anti-" + lepton.name;
    // One list has tagged photons under the codes from 14 on.
    const Hadron& listed = table.particles.emplace(lepton.pdg, lepton).first->second;
    if (listed.charge == lepton.charge && (lepton.pdg < 14 || listed.name == lepton.name || listed.mass > 0))
      table.particles.emplace(anti.pdg, anti);
  }
}

/// A multiplet, that of its antiparticles, or one state of either.
struct StateName {
  std::string multiplet;
  bool is_anti = false;
  std::optional<int> charge{};
};

/// Builds a decay table from channels between isospin multiplets.
class MultipletChannels {
 public:
  using States = std::vector<const Hadron*>;

  explicit MultipletChannels(const HadronList& list) {
    for (const Hadron& hadron : list) table_.particles.emplace(hadron.pdg, hadron);
    add_photon_and_leptons(table_);
  }

  /// The states that a name stands for, by rising charge. A multiplet such as the pions holds its own
  /// antiparticles.
  [[nodiscard]] States states(const StateName& name) const {
    States all;
    for (const auto& entry : table_.particles) {
      if (entry.second.multiplet == name.multiplet) all.push_back(&entry.second);
    }
    const bool self_conjugate = std::any_of(
        all.begin(), all.end(), [&](const Hadron* h) { return table_.conjugate(h->pdg) == h->pdg; });
    // Only the overbar tells a baryon or a neutral state from its antiparticle; the charge does for the
    // others.
    const auto is_other = [&](const Hadron* h) {
      if (name.charge && h->charge != *name.charge) return true;
      const bool charge_tells = name.charge && *name.charge != 0 && h->baryon == 0;
      return !self_conjugate && !charge_tells && (h->pdg < 0) != name.is_anti;
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_other), all.end());
    std::sort(all.begin(), all.end(), [](const Hadron* a, const Hadron* b) { return a->charge < b->charge; });
    return all;
  }

  /// Gives the channel to each of the parents whose charge and isospin allow it. Throws InputError if none
  /// do.
  void add(const States& parents, double branching, std::vector<StateName> names) {
    std::vector<States> daughters;
    bool by_isospin = true;
    for (StateName& name : names) {
      daughters.push_back(states(name));
      if (daughters.back().empty())
        throw InputError("the daughter '" + name.multiplet + "' is not in the hadron list");
      name.charge.reset();
      by_isospin = by_isospin && is_hadron_or_nucleus(daughters.back()[0]->pdg) &&
                   states(name).size() == daughters.back().size();
    }
    bool used = false;
    for (std::size_t parent = 0; parent < parents.size(); ++parent)
      used = spread(parents, parent, branching, daughters, by_isospin) || used;
    if (!used) throw InputError("the channel violates charge or isospin for every state of its parent");
  }

  /// The table, in which antiparticles have the conjugate channels.
  [[nodiscard]] DecayTable table() const {
    DecayTable whole = table_;
    for (const auto& entry : table_.channels) {
      if (whole.channels.count(whole.conjugate(entry.first)) == 0) whole.mirror(entry.first);
    }
    return whole;
  }

 private:
  static Isospin isospin(const States& multiplet, std::size_t member) {
    const int total = static_cast<int>(multiplet.size()) - 1;
    return {total, 2 * static_cast<int>(member) - total};
  }

  /// Shares a channel among the charge states of its daughters, by isospin if they are all hadron multiplets.
  bool spread(const States& parents, std::size_t parent, double branching,
              const std::vector<States>& daughters, bool by_isospin) {
    std::size_t combinations = 1;
    for (const States& options : daughters) combinations *= options.size();
    std::vector<DecayChannel> channels;
    double total = 0;
    for (std::size_t combination = 0; combination < combinations; ++combination) {
      DecayChannel channel{1, {}};
      std::vector<Isospin> spins;
      int charge = 0;
      std::size_t rest = combination;
      for (const States& options : daughters) {
        const std::size_t member = rest % options.size();
        rest /= options.size();
        channel.daughters.push_back(options[member]->pdg);
        spins.push_back(isospin(options, member));
        charge += options[member]->charge;
      }
      if (by_isospin) channel.branching = isospin_weight(spins, isospin(parents, parent));
      if (charge != parents[parent]->charge || channel.branching < 1e-12) continue;
      total += channel.branching;
      channels.push_back(channel);
    }
    for (const DecayChannel& channel : channels)
      table_.channels[parents[parent]->pdg].push_back(
          {branching * channel.branching / total, channel.daughters});
    return !channels.empty();
  }

  DecayTable table_;
};

}  // namespace particlize::detail
