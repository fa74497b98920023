#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "particlize/decays/open_channels.hpp"

// The *contents* C_ij of partial chemical equilibrium: the mean number of the species j at the ends of the
// decay chains of i. Reactions that stay in equilibrium give mu_i = Sum_j C_ij mu_j. The channels are the
// strong ones at the pole masses. See "Partial chemical equilibrium" in docs/chemistry.md.
namespace particlize::detail {

class Contents {
 public:
  /// A chain ends at a particle for which ends_at() is true, and at one without a channel.
  Contents(const HadronList& list, const DecayTable& decays, std::function<bool(const Hadron&)> ends_at)
      : channels_(at_pole_masses(list, decays)), ends_at_(std::move(ends_at)) {}

  /// C_ij by the code of j.
  const std::map<int, double>& of(int pdg) {
    if (const auto known = known_.find(pdg); known != known_.end()) return known->second;
    if (channels_.is_stable(pdg) || ends_at_(particle(pdg))) return known_[pdg] = {{pdg, 1}};
    std::map<int, double> sum;
    for (const DecayChannel& channel : channels_.channels().at(pdg)) {
      for (const int daughter : channel.daughters) {
        for (const auto& [end, count] : of(daughter)) sum[end] += channel.branching * count;
      }
    }
    return known_[pdg] = std::move(sum);
  }

  [[nodiscard]] const Hadron& particle(int pdg) const { return channels_.particle(pdg); }

  /// Notes that a particle at the end of a chain gets no potential. That is right for photons and leptons,
  /// whose codes are below 100.
  void note_without_potential(int pdg) {
    if (std::abs(pdg) >= 100) without_potential_[pdg] = particle(pdg).name;
  }

  /// One about those hadrons, if there are any.
  [[nodiscard]] std::vector<std::string> warnings(const std::string& reason) const {
    if (without_potential_.empty()) return {};
    const auto& [pdg, name] = *without_potential_.begin();
    return {text(without_potential_.size(), " long-lived species get no potential of their own, as ", reason,
                 "; one is the ", name, " (", pdg, ")")};
  }

 private:
  static OpenChannels at_pole_masses(const HadronList& list, DecayTable decays) {
    HadronList sharp({}, list.name());
    for (const Hadron& hadron : list) sharp.add(hadron.at_mass(hadron.mass));
    for (auto& entry : decays.particles) entry.second.line_shape = nullptr;
    return {std::move(decays), sharp, {{}, {}, FinalState::strong}};
  }

  OpenChannels channels_;
  std::function<bool(const Hadron&)> ends_at_;
  std::map<int, std::map<int, double>> known_;
  std::map<int, std::string> without_potential_;
};

}  // namespace particlize::detail
