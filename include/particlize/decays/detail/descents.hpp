#pragma once

#include <algorithm>
#include <map>
#include <mutex>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/decays/detail/broad_descents.hpp"
#include "particlize/decays/detail/phase_space_law.hpp"
#include "particlize/decays/detail/sound_channels.hpp"
#include "particlize/decays/open_channels.hpp"

namespace particlize::detail {

/// The operator of the feed-down: the law of each final species in the rest frame of each hadron, summed over
/// all chains. It depends only on the channels. A law is worked out when it is first needed, and then kept.
/// Threads may share it. BroadDescents has the chains with line shapes.
class Descents {
 public:
  explicit Descents(OpenChannels channels) : channels_(std::move(channels)), broad_(channels_) {
    if (!channels_.has_widths()) return;
    for (const auto& entry : channels_.particles()) {
      for (const int pdg : reached_from({entry.first}, channels_.channels())) {
        if (channels_.particle(pdg).line_shape) broad_species_.insert(entry.first);
      }
    }
  }

  [[nodiscard]] const OpenChannels& channels() const { return channels_; }

  [[nodiscard]] double direct(int hadron, int final) const { return direct_count(channels_, hadron, final); }

  /// All that feeds a final species in a gas whose spectra differ as the distinctions say. The rules live as
  /// long as this object. Only those of broad parents depend on the fineness.
  [[nodiscard]] std::vector<ParentShells> shells(const HadronList& gas, const Distinctions& by,
                                                 const MassState& final, Fineness fineness) const {
    const Kinds kinds(gas, by);
    std::map<std::size_t, Parents> by_kind;
    std::map<std::pair<Distinctions::Key, int>, std::vector<Hadron>> broad;  // a sharp one by itself
    for (std::size_t s = 0; s < gas.size(); ++s) {
      const Hadron& parent = gas[s];
      if (channels_.is_stable(parent.pdg) || !channels_.is_stable(final.pdg)) continue;
      if (broad_species_.count(parent.pdg) != 0) {
        broad[{by.key_without_mass(parent), parent.line_shape ? 0 : parent.pdg}].push_back(parent);
      } else if (highest_momentum(parent.pdg, final.pdg) > 0) {
        by_kind[kinds.kind_of[s]].emplace_back(
            parent.pdg, 1.0 * parent.degeneracy / kinds.representatives[kinds.kind_of[s]]->degeneracy);
      }
    }
    std::vector<ParentShells> result;
    for (const auto& [kind, parents] : by_kind) {
      const Hadron& parent = *kinds.representatives[kind];
      result.push_back({parent.at_mass(parent.mass), &rules(parents, final.pdg)});
    }
    for (const auto& entry : broad) {
      for (const ParentShells& each : broad_.shells(entry.second, final, fineness)) result.push_back(each);
    }
    return result;
  }

 private:
  /// Parents with one spectrum, each with the factor by which it has it.
  using Parents = std::vector<std::pair<int, double>>;
  /// The masses of a decay: the parent's, one daughter's, and the others' in rising order.
  using Step = std::tuple<double, double, std::vector<double>>;

  /// All daughters of one parent that take the same step, with their branching ratios.
  using Daughters = std::map<int, double>;

  template <class Key, class Value, class Make>
  static const Value& remembered(std::map<Key, Value>& known, const Key& key, const Make& make) {
    const auto found = known.find(key);
    return found != known.end() ? found->second : known.emplace(key, make()).first->second;
  }

  [[nodiscard]] double mass(int pdg) const { return channels_.particle(pdg).mass; }

  /// The highest momentum that the decays of a hadron give to the final species, or 0 if they give none.
  [[nodiscard]] double highest_momentum(int hadron, int final) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    return reach(hadron, final);
  }

  [[nodiscard]] const ShellRules& rules(const Parents& parents, int final) const {
    double highest = 0;
    for (const auto& parent : parents) highest = std::max(highest, highest_momentum(parent.first, final));
    const auto of_all = [this, parents, final](int rank) {
      constexpr int least_rank = 5;  // of the chains; they are finer than any rule that is made from them
      const std::lock_guard<std::mutex> lock(mutex_);
      MomentumLaw sum;
      for (const auto& [pdg, factor] : parents)
        add_to(sum, factor, law(pdg, final, std::max(least_rank, rank + 1 + rank % 2)));
      return sum;
    };
    const std::lock_guard<std::mutex> lock(mutex_);
    return rules_.try_emplace({parents, final}, mass(final), highest, of_all).first->second;
  }

  [[nodiscard]] const std::map<Step, Daughters>& steps(int parent) const {
    return remembered(steps_, parent, [&] {
      std::map<Step, Daughters> result;
      if (channels_.is_stable(parent)) return result;
      for (const DecayChannel& channel : channels_.channels().at(parent)) {
        for (const int daughter : channel.daughters) {
          std::vector<double> others;
          others.reserve(channel.daughters.size());
          for (const int pdg : channel.daughters) others.push_back(mass(pdg));
          std::sort(others.begin(), others.end());
          others.erase(std::find(others.begin(), others.end(), mass(daughter)));
          result[{mass(parent), mass(daughter), others}][daughter] += channel.branching;
        }
      }
      return result;
    });
  }

  [[nodiscard]] double reach(int parent, int final) const {
    return remembered(reaches_, {parent, final}, [&] {
      double highest = 0;
      for (const auto& [step, daughters] : steps(parent)) {
        const auto& [M, carrier, others] = step;
        const double k = decay_momentum(M, carrier, std::accumulate(others.begin(), others.end(), 0.0));
        for (const auto& entry : daughters) {
          if (direct(entry.first, final) > 0) highest = std::max(highest, k);
          if (const double q = reach(entry.first, final); q > 0)
            highest =
                std::max(highest, (std::hypot(k, carrier) * q + k * std::hypot(q, mass(final))) / carrier);
        }
      }
      return highest;
    });
  }

  [[nodiscard]] const MomentumLaw& law(int parent, int final, int rank) const {
    return remembered(laws_, {parent, final, rank}, [&] {
      MomentumLaw sum;
      for (const auto& [step, daughters] : steps(parent)) add_step(sum, step, daughters, final, rank);
      return condensed(sum, mass(final), rule_sizes.at(rank));
    });
  }

  void add_step(MomentumLaw& sum, const Step& step, const Daughters& daughters, int final, int rank) const {
    double at_once = 0;
    MomentumLaw later;
    for (const auto& [daughter, branching] : daughters) {
      at_once += branching * direct(daughter, final);
      add_to(later, branching, law(daughter, final, rank));
    }
    if (std::get<2>(step).empty()) return add_to(sum, 1, later);  // a K0 that became a K0S
    if (at_once == 0 && later.empty()) return;
    const MomentumLaw& first = remembered(step_laws_, {step, rank}, [&] {
      return phase_space_law(std::get<0>(step), std::get<1>(step), std::get<2>(step), rank);
    });
    if (at_once > 0) add_to(sum, at_once, first);
    later = condensed(later, mass(final), rule_sizes.at(rank));
    add_to(sum, 1, carried(first, std::get<1>(step), later, mass(final), rank - 1));
  }

  OpenChannels channels_;
  BroadDescents broad_;
  std::set<int> broad_species_;  // that have a line shape, or decay into one that has
  mutable std::mutex mutex_;
  mutable std::map<int, std::map<Step, Daughters>> steps_;
  mutable std::map<std::pair<int, int>, double> reaches_;
  mutable std::map<std::pair<Step, int>, MomentumLaw> step_laws_;
  mutable std::map<std::tuple<int, int, int>, MomentumLaw> laws_;
  mutable std::map<std::pair<Parents, int>, ShellRules> rules_;
};

}  // namespace particlize::detail
