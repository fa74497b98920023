#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "particlize/io/detail/hadrons/smash_particles.hpp"

namespace particlize {
namespace detail {

/// An isospin and its third component, both doubled.
struct Isospin {
  int total, third;
};

/// The square of the Clebsch-Gordan coefficient <a b | c>, by Racah's formula.
inline double clebsch_gordan_squared(Isospin a, Isospin b, Isospin c) {
  const int excess = a.total + b.total - c.total;
  if (a.third + b.third != c.third || std::abs(c.third) > c.total || excess < 0 || excess % 2 != 0 ||
      c.total < std::abs(a.total - b.total))
    return 0;
  const auto factorial = [](int twice) { return std::tgamma(twice / 2.0 + 1); };
  double sum = 0;
  for (int k = 0; k <= excess; k += 2) {
    const std::array<int, 6> terms{k,
                                   excess - k,
                                   a.total - a.third - k,
                                   b.total + b.third - k,
                                   c.total - b.total + a.third + k,
                                   c.total - a.total - b.third + k};
    if (*std::min_element(terms.begin(), terms.end()) < 0) continue;
    double term = k % 4 == 0 ? 1 : -1;
    for (const int twice : terms) term /= factorial(twice);
    sum += term;
  }
  double norm = (c.total + 1) * factorial(excess) * factorial(2 * a.total - excess) *
                factorial(2 * b.total - excess) / factorial(a.total + b.total + c.total + 2);
  for (const Isospin& i : {a, b, c}) norm *= factorial(i.total + i.third) * factorial(i.total - i.third);
  return norm * sum * sum;
}

/// SMASH's decaymodes.txt: a line with one name opens a multiplet's block of "branching L daughter ..."
/// lines.
class SmashDecayModes {
 public:
  SmashDecayModes(const std::vector<WordLine>& lines, const HadronList& list) {
    for (const Hadron& hadron : list) table_.particles.emplace(hadron.pdg, hadron);
    table_.particles[22] = {22, "gamma", 0, 2, 0, 0, 0, 0, "gamma"};
    for (const Hadron& lepton :
         {Hadron{11, "e", 0.000511, 2, 0, 0, -1, 0, "e"}, Hadron{12, "ve", 0, 1, 0, 0, 0, 0, "ve"},
          Hadron{13, "mu", 0.105658, 2, 0, 0, -1, 0, "mu"},
          Hadron{15, "tau", 1.77686, 2, 0, 0, -1, 0, "tau"}}) {
      table_.particles[lepton.pdg] = lepton;
      table_.particles[-lepton.pdg] = conjugate(lepton);
    }
    for_each_word_line(
        lines, [&](const WordLine& line) { line.words.size() == 1 ? open_block(line) : read_channel(line); });
    for (const Hadron& hadron : list) finish(hadron);
    if (foreign_blocks_ > 0)
      table_.warnings.push_back(
          text(foreign_blocks_, " multiplets with decay modes are not in the list ", list.name()));
  }

  [[nodiscard]] DecayTable& table() { return table_; }

 private:
  using States = std::vector<const Hadron*>;

  /// The states that a name stands for, by rising charge. A multiplet such as the pions holds its own
  /// antiparticles.
  [[nodiscard]] States states(const SmashName& name) const {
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

  static Isospin isospin(const States& multiplet, std::size_t member) {
    const int total = static_cast<int>(multiplet.size()) - 1;
    return {total, 2 * static_cast<int>(member) - total};
  }

  void open_block(const WordLine& line) {
    parents_ = states(SmashName(line.words[0]));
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
    std::vector<States> daughters;
    bool by_isospin = true;
    for (std::size_t i = 2; i < line.words.size(); ++i) {
      SmashName name(line.words[i]);
      daughters.push_back(states(name));
      if (daughters.back().empty())
        throw InputError("the daughter " + quoted_token(line.words[i]) + " is not in the hadron list");
      name.charge.reset();
      by_isospin = by_isospin && std::abs(daughters.back()[0]->pdg) >= 100 &&
                   states(name).size() == daughters.back().size();
    }
    bool used = false;
    for (std::size_t parent = 0; parent < parents_.size(); ++parent)
      used = spread(parent, branching, daughters, by_isospin) || used;
    if (!used) throw InputError("the channel violates charge or isospin for every state of its parent");
  }

  /// Shares a line among the charge states of its daughters, by isospin if they are all hadron multiplets.
  bool spread(std::size_t parent, double branching, const std::vector<States>& daughters, bool by_isospin) {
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
      if (by_isospin) channel.branching = isospin_weight(spins, isospin(parents_, parent));
      if (charge != parents_[parent]->charge || channel.branching < 1e-12) continue;
      total += channel.branching;
      channels.push_back(channel);
    }
    for (const DecayChannel& channel : channels)
      table_.channels[parents_[parent]->pdg].push_back(
          {branching * channel.branching / total, channel.daughters});
    return !channels.empty();
  }

  /// With three daughters, all isospins of the first two count alike.
  static double isospin_weight(const std::vector<Isospin>& d, Isospin parent) {
    if (d.size() == 2) return clebsch_gordan_squared(d[0], d[1], parent);
    double sum = 0;
    for (int total = 0; total <= d[0].total + d[1].total; ++total) {
      const Isospin pair{total, d[0].third + d[1].third};
      const double first = clebsch_gordan_squared(d[0], d[1], pair);
      sum += first > 0 ? first * clebsch_gordan_squared(pair, d[2], parent) : 0;
    }
    return sum;
  }

  void finish(const Hadron& hadron) {
    if (table_.channels.count(hadron.pdg) == 0 && table_.channels.count(-hadron.pdg) != 0)
      table_.mirror(-hadron.pdg);
    constexpr double stable_width = 1e-5;  // GeV, as in SMASH
    if (hadron.width < stable_width) {
      table_.stable.insert(hadron.pdg);
    } else if (table_.channels.count(hadron.pdg) == 0) {
      throw InputError(
          text("the ", hadron.name, " (", hadron.pdg, ") is unstable, but has no decay modes in the file"));
    }
  }

  DecayTable table_;
  States parents_;
  std::set<int> seen_;
  bool has_block_ = false;
  int foreign_blocks_ = 0;
};

}  // namespace detail
}  // namespace particlize
