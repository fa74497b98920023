#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/decays/detail/laws/direct_count.hpp"
#include "particlize/decays/detail/laws/splittings.hpp"
#include "particlize/hadrons/detail/mass_states.hpp"

// Follows all decay chains to one final species, for DecayLaws. The result is the law of any parent at any
// mass: the distribution of the final particles' rapidity in the parent's rest frame, normalized to their
// mean number. It is built recursively, as a sum over the channels and over each daughter in turn:
//     law(parent) = Sum branching law(carrier in the parent) * [the carrier itself, if final, +
//     law(carrier)],
// where * is the boost of CarriedLaws.
//     carrier, recoil  the daughter that is followed, and all the others together
//     step             a carrier with its recoil; channels with the same step share their tables
//     sharp, broad     without and with a line shape; the law of a broad parent is tabulated in its mass
// See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The laws are those of the sum of some final species of one mass. A final species with a line shape must
/// stand alone, and the laws are then those of one node of a Gauss rule in its mass. Each particle counts
/// with the node's Lagrange polynomial at its own mass, over the node's share.
class Chains {
 public:
  Chains(const OpenChannels& channels, Splittings& splittings, const std::vector<MassState>& finals,
         std::function<void()> checkpoint)
      : channels_(channels),
        checkpoint_(std::move(checkpoint)),
        splittings_(splittings),
        finals_(finals),
        final_(finals.at(0)) {
    // A wanted resonance that decays has no rule in its mass, and nothing feeds it.
    for (const MassState& node : final_.rule_size > 0
                                     ? mass_states(channels.particle(final_.pdg), final_.rule_size)
                                     : std::vector{final_})
      node_roots_.push_back(std::sqrt(node.mass));
  }
  Chains(const Chains&) = delete;
  Chains& operator=(const Chains&) = delete;

  /// Whether the decays of this species give any of the final one.
  bool feeds(int parent) {
    if (const auto known = feeds_.find(parent); known != feeds_.end()) return known->second;
    bool any = false;
    if (!channels_.is_stable(parent)) {
      for (const DecayChannel& channel : channels_.channels().at(parent)) {
        for (const int daughter : channel.daughters)
          any = any || feeds(daughter) || (channel.daughters.size() > 1 && direct(daughter) > 0);
      }
    }
    return feeds_[parent] = any;
  }

  /// Adds `factor` times the law of a parent that feeds(). The mass, in GeV, matters only for a broad parent.
  void add_to(LatticeLaw& sum, double factor, int parent, double mass) {
    if (!channels_.particle(parent).line_shape) return detail::add_to(sum, factor, sharp_law(parent));
    std::map<double, LawOfMass>& laws = laws_above_thresholds(parent);
    const auto above = laws.upper_bound(mass);
    (above == laws.begin() ? above : std::prev(above))->second.add_to(sum, factor, mass);
  }

 private:
  /// The carrier's PDG code, and the masses of the recoil. Those are null if the channel has one daughter.
  using Step = std::pair<int, const MassLaw*>;

  [[nodiscard]] double direct(int pdg) const {
    double count = 0;
    for (const MassState& final : finals_) count += direct_count(channels_, pdg, final.pdg);
    return count;
  }

  /// How much a final particle of this mass counts; 1 for a sharp species. See the comment on the class.
  [[nodiscard]] double count_at_mass(double mass) const {
    return lagrange_weights(node_roots_, node_roots_.size(), std::sqrt(mass))[final_.node] / final_.share;
  }

  /// The steps of a parent that lead to the final species, with their branching ratios among the channels
  /// that are open at this mass. They come in the order of the table, so that sums over them do not depend on
  /// addresses.
  std::vector<std::pair<Step, double>> steps(int parent, double mass) {
    std::vector<std::pair<Step, double>> result;
    double total = 0;
    for (const DecayChannel& channel : channels_.channels().at(parent)) {
      if (channels_.particle(parent).line_shape && channels_.threshold(channel) > mass) continue;
      total += channel.branching;
      for (std::size_t k = 0; k < channel.daughters.size(); ++k) {
        std::vector<int> others = channel.daughters;
        others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
        if (!feeds(channel.daughters[k]) && (others.empty() || direct(channel.daughters[k]) == 0)) continue;
        const Step step(channel.daughters[k], others.empty() ? nullptr : &splittings_.recoil_of(others));
        const auto same =
            std::find_if(result.begin(), result.end(), [&](const auto& e) { return e.first == step; });
        (same != result.end() ? *same : result.emplace_back(step, 0)).second += channel.branching;
      }
    }
    for (auto& entry : result) entry.second /= total;
    return result;
  }

  /// The law of the final particles that come from one step, for a parent of this mass.
  LatticeLaw law_of(const Step& step, double mass) {
    if (checkpoint_) checkpoint_();
    const auto [carrier, recoil] = step;
    if (recoil == nullptr) return sharp_law(carrier);  // a K0 that became a K0S
    const double as_final = direct(carrier);
    const bool decays = feeds(carrier);
    LatticeLaw law;
    LatticeLaw inner;
    CarriedLaws carried;
    for (const Splittings::Carriers& outer :
         splittings_.carriers(mass, splittings_.masses_of(carrier), *recoil)) {
      if (as_final > 0) detail::add_to(law, as_final * count_at_mass(outer.mass), outer.law, outer.first);
      if (!decays) continue;
      inner.clear();
      add_to(inner, 1, carrier, outer.mass);
      carried.add(outer.law, outer.first, inner);
    }
    detail::add_to(law, 1, carried.law(splittings_.lattice.step()));
    return law;
  }

  /// The law of a sharp parent, which is computed once.
  const LatticeLaw& sharp_law(int parent) {
    if (const auto known = sharp_laws_.find(parent); known != sharp_laws_.end()) return known->second;
    const double mass = channels_.particle(parent).mass;
    LatticeLaw sum;
    for (const auto& [step, branching] : steps(parent, mass))
      detail::add_to(sum, branching, law_of(step, mass));
    return sharp_laws_[parent] = sum;
  }

  /// The law of one step as a function of the parent's mass.
  LawOfMass& table_of(const Step& step) {
    const double threshold = channels_.particle(step.first).least_mass() + step.second->least;
    const auto compute = [this, step](double mass) { return law_of(step, mass); };
    return step_laws_.try_emplace(step, threshold, splittings_.fineness, compute).first->second;
  }

  /// The law of a broad parent. Its branching ratios jump at each threshold of a channel, so there is one
  /// table for the masses from each threshold on, by that threshold.
  std::map<double, LawOfMass>& laws_above_thresholds(int parent) {
    std::map<double, LawOfMass>& laws = parent_laws_[parent];
    if (!laws.empty()) return laws;
    for (const DecayChannel& channel : channels_.channels().at(parent)) {
      const double threshold = channels_.threshold(channel);
      if (laws.count(threshold) != 0) continue;
      std::vector<std::pair<LawOfMass*, double>> terms;
      for (const auto& [step, branching] : steps(parent, threshold))
        terms.emplace_back(&table_of(step), branching);
      laws.try_emplace(threshold, threshold, splittings_.fineness, [terms](double mass) {
        LatticeLaw sum;
        for (const auto& [table, branching] : terms) table->add_to(sum, branching, mass);
        return sum;
      });
    }
    return laws;
  }

  const OpenChannels& channels_;
  std::function<void()> checkpoint_;  // called now and then, and may throw; may be empty
  Splittings& splittings_;
  std::vector<MassState> finals_;
  MassState final_;                 // the first of them
  std::vector<double> node_roots_;  // sqrt(m) at the nodes of the final species' rule
  std::map<int, bool> feeds_;
  std::map<int, LatticeLaw> sharp_laws_;
  std::map<Step, LawOfMass> step_laws_;
  std::map<int, std::map<double, LawOfMass>> parent_laws_;
};

}  // namespace particlize::detail
