#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <tuple>
#include <vector>

#include "particlize/decays/detail/broad_chains.hpp"
#include "particlize/decays/detail/shell_rules.hpp"

namespace particlize::detail {

/// The operator of the feed-down for parents that have a line shape, or a descendant with one. Resonances
/// whose spectra differ only by the mass share a lattice in ln m, and each of its nodes acts as one parent.
/// Threads may share it.
class BroadDescents {
 public:
  /// The channels must outlive it.
  explicit BroadDescents(const OpenChannels& channels) : channels_(channels) {}

  /// The parents are either one of sharp mass, or resonances that can share a lattice.
  [[nodiscard]] const std::vector<ParentShells>& shells(const std::vector<Hadron>& parents,
                                                        const MassState& final, Fineness fineness) const {
    const std::lock_guard<std::mutex> lock(mutex_);
    const Final key{fineness.level, final.pdg, final.rule_size, final.node};
    std::vector<std::pair<int, int>> codes;
    codes.reserve(parents.size());
    for (const Hadron& parent : parents) codes.emplace_back(parent.pdg, parent.degeneracy);
    if (const auto known = shells_.find({key, codes}); known != shells_.end()) return known->second;
    Splittings& splittings = splittings_.try_emplace(fineness.level, channels_, fineness).first->second;
    BroadChains& chains = chains_.try_emplace(key, channels_, splittings, final).first->second;
    std::vector<ParentShells> result;
    for (const Node& node : nodes_of(parents, splittings, chains)) {
      for (const double sign : {1, -1}) add_part(result, node, sign, splittings.lattice, final.mass);
    }
    return shells_[{key, codes}] = result;
  }

 private:
  using Final = std::tuple<int, int, int, int>;

  /// In GeV. The lattice is even in ln(m + soft_mass), since spectra hardly depend on a mass below T.
  static constexpr double soft_mass = 0.1;

  struct Node {
    Hadron parent;
    LatticeLaw law{};
  };

  /// About how the feed at a fixed p* falls with the parent's mass. What is interpolated is the ratio to it.
  /// Its numbers are fitted; wrong ones cost a finer lattice, and no accuracy.
  static double trend(double mass) {
    constexpr double temperature = 0.15;  // GeV
    return std::exp(-mass / temperature) / square(mass + soft_mass);
  }

  static std::vector<Node> nodes_of(const std::vector<Hadron>& parents, Splittings& splittings,
                                    BroadChains& chains) {
    Hadron first = parents[0];
    if (!first.line_shape) {
      Node only{first};
      if (chains.feeds(first.pdg)) chains.add_to(only.law, 1, first.pdg, first.mass);
      return {only};
    }
    first.degeneracy = 1;
    double least = infinity;
    double largest = 0;
    for (const Hadron& parent : parents) {
      least = std::min(least, parent.least_mass());
      largest = std::max(largest, parent.largest_mass());
    }
    constexpr double step_in_rapidities = 1.2;  // fitted: the trend takes out much of the slope
    const auto place = [least](double m) { return std::log((m + soft_mass) / (least + soft_mass)); };
    const double length = place(largest);
    const int last =
        std::max(static_cast<int>(std::ceil(length / (step_in_rapidities * splittings.fineness.step()))),
                 Stencil::size - 1);
    std::vector<Node> nodes;
    std::vector<double> trends;
    for (int j = 0; j <= last; ++j) {
      const double mass = least + (least + soft_mass) * std::expm1(length * j / last);
      nodes.push_back({first.at_mass(mass)});
      trends.push_back(trend(mass));
    }
    LatticeLaw law;
    for (const Hadron& parent : parents) {
      if (!chains.feeds(parent.pdg)) continue;
      splittings.for_each_mass(
          splittings.masses_of(parent.pdg), 2 * parent.largest_mass(), [&](double m, double share) {
            law.clear();
            chains.add_to(law, parent.degeneracy * share * trend(m), parent.pdg, m);
            const Stencil stencil(last * place(m) / length, 0, last);
            for (int k = 0; k < Stencil::size; ++k)
              add_to(nodes[stencil.first + k].law, stencil.weights[k] / trends[stencil.first + k], law);
          });
    }
    return nodes;
  }

  /// A Gauss rule needs counts of one sign.
  void add_part(std::vector<ParentShells>& parts, const Node& node, double sign,
                const RapidityLattice& lattice, double mass) const {
    MomentumLaw law;
    for (std::size_t j = 0; j < node.law.size(); ++j) {
      if (sign * node.law[j] > 0)
        law.push_back({std::max(mass, RapidityLattice::least_mass) * lattice.sinh_at(j),
                       sign * node.law[j] * lattice.sinh_at(j)});
    }
    if (law.empty()) return;
    parts.push_back(
        {node.parent, &rules_.emplace_back(mass, law.back().momentum, [law](int) { return law; }), sign});
  }

  const OpenChannels& channels_;
  mutable std::mutex mutex_;
  mutable std::map<int, Splittings> splittings_;  // by level
  mutable std::map<Final, BroadChains> chains_;
  mutable std::deque<ShellRules> rules_;
  mutable std::map<std::pair<Final, std::vector<std::pair<int, int>>>, std::vector<ParentShells>> shells_;
};

}  // namespace particlize::detail
