#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/decays/detail/phase_space_law.hpp"
#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/long_lived.hpp"

namespace particlize::detail {

/// The operator of the feed-down: the law of each final species in the rest frame of each hadron, summed over
/// all chains. It depends only on the channels. A law is worked out when it is first needed, and then kept.
/// Threads may share it.
class Descents {
 public:
  /// Parents with one spectrum, each with the factor by which it has it.
  using Parents = std::vector<std::pair<int, double>>;

  /// The highest rank of a rule. Its chains have some million shells.
  static constexpr int last_rank = 10;

  explicit Descents(OpenChannels channels) : channels_(std::move(channels)) {}

  [[nodiscard]] const OpenChannels& channels() const { return channels_; }

  /// How many of the final species a hadron is without any decay: 1 for itself, or 1/2 for a K0 as a K0S.
  [[nodiscard]] double direct(int hadron, int final) const {
    if (!channels_.is_stable(final)) return 0;
    if (hadron == final) return 1;
    if (channels_.is_stable(hadron)) {
      const bool mixes = std::abs(hadron) == neutral_kaon && (final == short_kaon || final == long_kaon);
      return mixes && channels_.particle(hadron).mass == channels_.particle(final).mass ? 0.5 : 0;
    }
    double count = 0;
    for (const DecayChannel& channel : channels_.channels().at(hadron))
      count += channel.daughters.size() == 1 ? channel.branching * direct(channel.daughters[0], final) : 0;
    return count;
  }

  /// The highest momentum that the decays of a hadron give to the final species, or 0 if they give none.
  [[nodiscard]] double highest_momentum(int hadron, int final) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    return reach(hadron, final);
  }

  /// The rules of some parents together.
  class Rules {
   public:
    Rules(const Descents& descents, Parents parents, int final)
        : descents_(descents), parents_(std::move(parents)), final_(final) {}

    enum Kind { radau, gauss };

    /// With up to rule_sizes[rank] shells.
    [[nodiscard]] const MomentumLaw& of_rank(int rank, Kind kind) const {
      Rule& rule = rules_.at(rank)[kind];
      if (rule.is_ready) return rule.law;
      const std::lock_guard<std::mutex> lock(descents_.mutex_);
      if (rule.is_ready) return rule.law;
      constexpr int least_rank = 5;  // of the chains; they are finer than any rule that is made from them
      MomentumLaw sum;
      std::optional<double> top;
      for (const auto& [pdg, factor] : parents_) {
        add_to(sum, factor, descents_.law(pdg, final_, std::max(least_rank, rank + 1 + rank % 2)));
        if (kind == radau) top = std::max(top.value_or(0), descents_.reach(pdg, final_));
      }
      rule.law = condensed(sum, descents_.mass(final_), rule_sizes.at(rank), top);
      rule.is_ready = true;
      return rule.law;
    }

   private:
    struct Rule {
      MomentumLaw law;
      std::atomic<bool> is_ready{false};
    };

    const Descents& descents_;
    Parents parents_;
    int final_;
    mutable std::array<std::array<Rule, 2>, last_rank + 1> rules_;
  };

  /// They live as long as this object.
  [[nodiscard]] const Rules& rules(const Parents& parents, int final) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    return rules_.try_emplace({parents, final}, *this, parents, final).first->second;
  }

 private:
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

  [[nodiscard]] const std::map<Step, Daughters>& steps(int parent) const {
    return remembered(steps_, parent, [&] {
      std::map<Step, Daughters> result;
      if (channels_.is_stable(parent)) return result;
      for (const DecayChannel& channel : channels_.channels().at(parent)) {
        for (const int daughter : channel.daughters) {
          std::vector<double> others;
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
  mutable std::mutex mutex_;
  mutable std::map<int, std::map<Step, Daughters>> steps_;
  mutable std::map<std::pair<int, int>, double> reaches_;
  mutable std::map<std::pair<Step, int>, MomentumLaw> step_laws_;
  mutable std::map<std::tuple<int, int, int>, MomentumLaw> laws_;
  mutable std::map<std::pair<Parents, int>, Rules> rules_;
};

}  // namespace particlize::detail
