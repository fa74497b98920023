#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/decays/detail/laws/chains.hpp"
#include "particlize/decays/detail/laws/kernel_store.hpp"

// The part of the feed-down that does not depend on the surface; FeedDown keeps it, and FinalSolver asks it
// for the parents of a final species. Every step of a decay chain is isotropic. So all that the chains of a
// parent do to a final species is in one law: the distribution of that species' rapidity in the parent's rest
// frame. Chains computes the laws. This file merges those of parents that share a thermal spectrum.
//     shell         a node of the even lattice in that rapidity on which the merged laws are handed out
//     sharp, broad  without and with a line shape
//     flavour       hadrons whose thermal spectra differ only by their mass and degeneracy
//     kind          hadrons of one flavour and one mass
// See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The interpolation on the lattices of the feed: in the rapidity of the shells, in the parents' velocity and
/// in y.
using WideStencil = Stencil<16>;

/// The step of the feed's lattices. WideStencil has twice the order of the laws' stencil, and so the same
/// error at a larger step. The factor is empirical.
inline double feed_step(Fineness fineness) {
  constexpr double steps_of_laws = 1.6;
  return steps_of_laws * fineness.step();
}

/// A hadron that stands for all that share its thermal spectrum, and what their decays give of one final
/// species.
struct Parent {
  Hadron hadron;  // at one mass, without a line shape
  /// The final particles per `hadron` on each shell j, whose rapidity is (j + 1/2) feed_step(). They include
  /// weights of an interpolation, so some are negative. The list is empty if there are no such particles.
  std::vector<double> counts;
};

/// A law is worked out when it is first needed, and then kept. Threads may share this object.
class DecayLaws {
 public:
  explicit DecayLaws(OpenChannels channels) : channels_(std::move(channels)) {}
  DecayLaws(const DecayLaws&) = delete;
  DecayLaws& operator=(const DecayLaws&) = delete;

  [[nodiscard]] const OpenChannels& channels() const { return channels_; }

  [[nodiscard]] KernelStore& kernels() const { return kernels_; }

  /// How much a hadron counts as the final species without a decay; see direct_count().
  [[nodiscard]] double direct(int hadron, int final) const { return direct_count(channels_, hadron, final); }

  /// The parents that stand for all unstable hadrons of a gas, whose spectra differ as `by` says. The list
  /// has the same hadrons in the same order for every final species, and lives as long as this object.
  /// The counts are those of the sum of `finals`, which have one mass.
  /// `checkpoint` is called now and then, and may throw.
  [[nodiscard]] const std::vector<Parent>& parents(const HadronList& gas, const Distinctions& by,
                                                   const std::vector<MassState>& finals, Fineness fineness,
                                                   const std::function<void()>& checkpoint) const {
    // A sharp parent shares its spectrum with those of its kind, and a broad one with all masses of its
    // flavour.
    std::map<std::pair<Distinctions::Key, double>, std::vector<Hadron>> alike;
    for (const Hadron& h : gas) {
      if (!channels_.is_stable(h.pdg))
        alike[{by.key_without_mass(h), h.line_shape ? 0 : h.mass}].push_back(h);
    }
    // The gas enters the key of the cache as its groups of codes, degeneracies and charges, each ended by a
    // 0.
    std::vector<int> codes;
    for (const auto& entry : alike) {
      for (const Hadron& h : entry.second)
        codes.insert(codes.end(), {h.pdg, h.degeneracy, h.baryon, h.strangeness, h.charge});
      codes.push_back(0);
    }
    FinalKey key{fineness.level};
    for (const MassState& final : finals) key.insert(key.end(), {final.pdg, final.rule_size, final.node});
    const std::lock_guard<std::mutex> lock(mutex_);
    if (const auto known = parents_.find({key, codes}); known != parents_.end()) return known->second;
    Splittings& splittings = splittings_.try_emplace(fineness.level, channels_, fineness).first->second;
    Chains chains(channels_, splittings, finals, checkpoint);
    std::vector<Parent> result;
    for (const auto& entry : alike) {
      for (const Node& node : entry.second[0].line_shape ? broad_nodes(entry.second, splittings, chains)
                                                         : sharp_node(entry.second, chains))
        result.push_back({node.parent, on_shells(node.law, splittings)});
    }
    return parents_[{key, codes}] = std::move(result);
  }

 private:
  /// The level of fineness, and each final species' PDG code, rule size and node.
  using FinalKey = std::vector<int>;

  /// In GeV. The nodes of broad parents are even in ln(m + soft_mass), since spectra hardly depend on a mass
  /// below T.
  static constexpr double soft_mass = 0.1;
  /// In GeV, for trend(). It and the form of the trend are fitted; wrong ones cost a finer lattice, and no
  /// accuracy.
  static constexpr double trend_temperature = 0.15;
  /// The step of those nodes over that of the laws. It is fitted: the trend takes out much of the slope.
  static constexpr double step_in_rapidities = 1.2;

  /// A Parent whose law is still on the finer lattice of the laws.
  struct Node {
    Hadron parent;
    LatticeLaw law{};
  };

  /// One node for sharp parents of one kind. It has the spectrum of the first, so the others count with the
  /// ratio of their degeneracies.
  static std::vector<Node> sharp_node(const std::vector<Hadron>& parents, Chains& chains) {
    Node node{parents[0]};
    for (const Hadron& parent : parents) {
      if (chains.feeds(parent.pdg))
        chains.add_to(node.law, 1.0 * parent.degeneracy / node.parent.degeneracy, parent.pdg, parent.mass);
    }
    return {node};
  }

  /// About how the feed of one shell falls with the parent's mass. The ratio to this trend is what is
  /// interpolated.
  static double trend(double mass) { return std::exp(-mass / trend_temperature) / square(mass + soft_mass); }

  /// Nodes for the broad parents of one flavour: a lattice in the mass, each of whose nodes acts as one
  /// parent of degeneracy 1. The spectrum at any mass of a line shape is interpolated from the nodes around
  /// it, so the law at that mass is added to those nodes with the weights of the interpolation.
  static std::vector<Node> broad_nodes(const std::vector<Hadron>& parents, Splittings& splittings,
                                       Chains& chains) {
    Hadron first = parents[0];
    first.degeneracy = 1;
    double least = infinity;
    double largest = 0;
    for (const Hadron& parent : parents) {
      least = std::min(least, parent.least_mass());
      largest = std::max(largest, parent.largest_mass());
    }
    const auto place = [least](double m) { return std::log((m + soft_mass) / (least + soft_mass)); };
    const double length = place(largest);
    const int last =
        std::max(static_cast<int>(std::ceil(length / (step_in_rapidities * splittings.fineness.step()))),
                 LawStencil::size - 1);
    std::vector<Node> nodes;
    std::vector<double> trends;
    for (int j = 0; j <= last; ++j) {
      const double mass = j == last ? largest : least + (least + soft_mass) * std::expm1(length * j / last);
      nodes.push_back({first.at_mass(mass)});
      trends.push_back(trend(mass));
    }
    LatticeLaw law;
    for (const Hadron& parent : parents) {
      if (!chains.feeds(parent.pdg)) continue;
      // The upper limit is beyond the end of the line shape, so that all of it is integrated.
      splittings.for_each_mass(
          splittings.masses_of(parent.pdg), 2 * parent.largest_mass(), [&](double m, double share) {
            law.clear();
            chains.add_to(law, parent.degeneracy * share * trend(m), parent.pdg, m);
            const LawStencil stencil(last * place(m) / length, 0, last);
            for (int k = 0; k < LawStencil::size; ++k)
              add_to(nodes[stencil.first + k].law, stencil.weights[k] / trends[stencil.first + k], law);
          });
    }
    return nodes;
  }

  /// Moves a law to the shells, as plain counts.
  static std::vector<double> on_shells(const LatticeLaw& law, const Splittings& splittings) {
    std::vector<double> counts;
    for (std::size_t i = 0; i < law.size(); ++i) {
      if (law[i] == 0) continue;
      const double rapidity = (static_cast<double>(i) + 0.5) * splittings.lattice.step();
      WideStencil::for_even(rapidity, feed_step(splittings.fineness), [&](std::size_t j, double weight) {
        if (counts.size() <= j) counts.resize(j + 1);
        counts[j] += weight * law[i] * splittings.lattice.sinh_at(i);
      });
    }
    return counts;
  }

  OpenChannels channels_;
  mutable KernelStore kernels_;
  mutable std::mutex mutex_;
  mutable std::map<int, Splittings> splittings_;  // by level
  mutable std::map<std::pair<FinalKey, std::vector<int>>, std::vector<Parent>> parents_;
};

}  // namespace particlize::detail
