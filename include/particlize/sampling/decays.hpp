#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/sampling/detail/phase_space.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// Changes to what a decay table counts as stable, by PDG code. Each applies to the antiparticle too.
struct DecayOptions {
  std::vector<int> stable{};    ///< keep these
  std::vector<int> unstable{};  ///< decay these, such as the eta of SMASH's list
};

/// Full decay chains at the pole masses, with pure phase space.
///
/// In a channel that is closed at the pole masses, the widest unstable daughter is replaced by its own decay
/// products until the channel opens: omega -> pi rho becomes omega -> pi pi pi. If that never happens, or if
/// a channel violates a charge, it is left out and the others are scaled up. warnings() counts both.
class Decays {
 public:
  /// Throws InputError unless the table has every species of the gas, with the same mass.
  Decays(DecayTable table, const HadronList& gas, const DecayOptions& options = {})
      : table_(std::move(table)), warnings_(table_.warnings) {
    for (const Hadron& hadron : gas) {
      if (std::abs(particle(hadron.pdg).mass - hadron.mass) > 1e-9) {
        throw InputError(text("the ", hadron.name, " (", hadron.pdg, ") has the mass ", hadron.mass,
                              " GeV in the list ", gas.name(), " but ", particle(hadron.pdg).mass,
                              " GeV in the decay table"));
      }
    }
    std::set<int> stable = table_.stable;
    for (const int pdg : options.unstable) {
      if (table_.channels.count(pdg) == 0)
        throw InputError(text("species ", pdg, " has no channels in the decay table"));
      for (const int code : {pdg, -pdg}) stable.erase(code);
    }
    for (const int pdg : options.stable) stable.insert({particle(pdg).pdg, -pdg});
    drop_violating_channels();
    open_channels(stable);
  }

  /// Replaces the unstable particles of an event by their stable descendants. The result depends only on the
  /// arguments. Decays are immediate; each daughter is moved up to 0.1 fm/c along its path, so that no two
  /// particles share a point.
  void apply(Event& event, std::uint64_t seed, std::uint64_t event_number) const {
    detail::Random random(seed, event_number, detail::Random::Use::decays);
    std::vector<double> masses;
    for (std::size_t i = 0; i < event.size();) {
      const Particle parent = event[i];
      if (is_stable(parent.pdg)) {
        ++i;
        continue;
      }
      if (std::abs(parent.mass - particle(parent.pdg).mass) > 1e-9) {
        throw InputError(text("particle ", parent.pdg, " has the mass ", parent.mass,
                              " GeV, which is not that of the decay table"));
      }
      const std::vector<int>& daughters = choose(open_.at(parent.pdg), random.uniform()).daughters;
      masses.clear();
      for (const int pdg : daughters) masses.push_back(particle(pdg).mass);
      const std::vector<FourVector> momenta =
          detail::sample_phase_space(parent.momentum, parent.mass, masses, random);
      for (std::size_t k = 0; k < daughters.size(); ++k) {
        Particle daughter{daughters[k], particle(daughters[k]).charge, masses[k], parent.position,
                          momenta[k]};
        const double flight = 0.1 * random.uniform() / momenta[k][0];
        for (int mu = 0; mu < 4; ++mu) daughter.position[mu] += flight * momenta[k][mu];
        (k == 0 ? event[i] : event.emplace_back()) = daughter;
      }
    }
  }

  /// The mean numbers of stable particles that come from these numbers of hadrons, all by PDG code. Exact for
  /// total yields, and for dN/dy of a boost-invariant surface.
  [[nodiscard]] std::map<int, double> feed_down(const std::map<int, double>& primordial) const {
    std::map<int, double> stable;
    std::map<std::pair<double, int>, double> pending;  // by mass, so that each parent is passed once
    for (const auto& [pdg, count] : primordial) pending[{particle(pdg).mass, pdg}] += count;
    while (!pending.empty()) {
      const auto heaviest = pending.extract(std::prev(pending.end()));
      const int pdg = heaviest.key().second;
      if (is_stable(pdg)) {
        stable[pdg] += heaviest.mapped();
        continue;
      }
      for (const DecayChannel& channel : open_.at(pdg)) {
        for (const int daughter : channel.daughters)
          pending[{particle(daughter).mass, daughter}] += channel.branching * heaviest.mapped();
      }
    }
    return stable;
  }

  /// Whether this code is left as it is.
  [[nodiscard]] bool is_stable(int pdg) const { return open_.count(pdg) == 0; }

  /// What was changed in the table, or is odd about it.
  [[nodiscard]] const std::vector<std::string>& warnings() const& { return warnings_; }
  [[nodiscard]] std::vector<std::string> warnings() const&& { return warnings_; }

 private:
  using Channels = std::vector<DecayChannel>;

  [[nodiscard]] const Hadron& particle(int pdg) const {
    const auto found = table_.particles.find(pdg);
    if (found == table_.particles.end()) throw InputError(text("no species ", pdg, " in the decay table"));
    return found->second;
  }

  static const DecayChannel& choose(const Channels& channels, double uniform) {
    for (const DecayChannel& channel : channels) {
      uniform -= channel.branching;
      if (uniform < 0) return channel;
    }
    return channels.back();
  }

  static void scale_to(Channels& channels, double total) {
    double sum = 0;
    for (const DecayChannel& channel : channels) sum += channel.branching;
    for (DecayChannel& channel : channels) channel.branching *= total / sum;
  }

  void drop_violating_channels() {
    std::size_t dropped = 0;
    for (auto& [pdg, channels] : table_.channels) {
      const Hadron& parent = particle(pdg);
      const auto is_useless = [&](const DecayChannel& channel) {
        int baryon = parent.baryon;
        int charge = parent.charge;
        for (const int daughter : channel.daughters) {
          baryon -= particle(daughter).baryon;
          charge -= particle(daughter).charge;
        }
        const bool violates = baryon != 0 || charge != 0 || channel.daughters.size() < 2;
        dropped += violates ? 1 : 0;
        return violates || !(channel.branching > 0);
      };
      channels.erase(std::remove_if(channels.begin(), channels.end(), is_useless), channels.end());
    }
    if (dropped > 0)
      warnings_.push_back(text("left out ", dropped, " decay channels that violate charge or baryon number"));
  }

  /// The channel itself if it is open, or else the open ones that come from it, which share its branching.
  /// Each step adds a daughter, so a table with a loop cannot hang it.
  [[nodiscard]] Channels opened(const DecayChannel& channel, double mass) const {
    constexpr std::size_t most_daughters = 6;
    Channels open;
    for (Channels pending{channel}; !pending.empty();) {
      DecayChannel current = std::move(pending.back());
      pending.pop_back();
      double threshold = 0;
      int* widest = nullptr;
      for (int& daughter : current.daughters) {
        threshold += particle(daughter).mass;
        const bool is_resonance = particle(daughter).width > 1e-3 && table_.channels.count(daughter) != 0;
        if (is_resonance && (widest == nullptr || particle(daughter).width > particle(*widest).width))
          widest = &daughter;
      }
      if (threshold < mass - 1e-9) {
        open.push_back(std::move(current));
      } else if (widest != nullptr && current.daughters.size() < most_daughters) {
        Channels next = table_.channels.at(*widest);
        scale_to(next, current.branching);
        current.daughters.erase(current.daughters.begin() + (widest - current.daughters.data()));
        for (DecayChannel& each : next) {
          each.daughters.insert(each.daughters.end(), current.daughters.begin(), current.daughters.end());
          pending.push_back(std::move(each));
        }
      }
    }
    scale_to(open, channel.branching);
    return open;
  }

  void open_channels(const std::set<int>& stable) {
    std::size_t resolved = 0;
    std::size_t closed = 0;
    for (const auto& [pdg, channels] : table_.channels) {
      if (stable.count(pdg) != 0) continue;
      Channels all;
      for (const DecayChannel& channel : channels) {
        const Channels open = opened(channel, particle(pdg).mass);
        closed += open.empty() ? 1 : 0;
        resolved += !open.empty() && open[0].daughters.size() > channel.daughters.size() ? 1 : 0;
        all.insert(all.end(), open.begin(), open.end());
      }
      if (all.empty()) {
        warnings_.push_back(
            text("the ", particle(pdg).name, " (", pdg, ") has no open decay channel and is kept"));
        continue;
      }
      scale_to(all, 1);
      open_[pdg] = std::move(all);
    }
    if (resolved + closed > 0) {
      warnings_.push_back(text(resolved + closed, " decay channels are closed at the pole masses: ", resolved,
                               " go to a daughter's own decay products, and ", closed, " are left out"));
    }
  }

  DecayTable table_;
  std::map<int, Channels> open_;  // normalized
  std::vector<std::string> warnings_;
};

}  // namespace particlize
