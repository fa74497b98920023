#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <mutex>
#include <tuple>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/decays/detail/laws/chains.hpp"

// The part of the feed-down that depends on the hadron list alone; see "Feed-down" in docs/numerics.md. Every
// step of a chain is isotropic. So all that the chains of a parent do to a final species is in one law: that
// of its rapidity in the parent's rest frame.
namespace particlize::detail {

/// The interpolation on the lattices of the feed: in the rapidity of the shells, in the parents' velocity and
/// in y.
using WideStencil = Stencil<16>;

/// Their step. They have twice the order of the laws, and so the same error at a larger step.
inline double feed_step(Fineness fineness) { return 1.6 * fineness.step(); }

/// A thermal spectrum, and what the decays of all hadrons that have it give of one final species.
struct Parent {
  Hadron hadron;               // at one mass
  std::vector<double> counts;  // on each shell j, whose rapidity is (j + 1/2) feed_step(); some are negative
};

/// A law is worked out when it is first needed, and then kept. Threads may share this object.
class Descents {
 public:
  explicit Descents(OpenChannels channels) : channels_(std::move(channels)) {}
  Descents(const Descents&) = delete;
  Descents& operator=(const Descents&) = delete;

  [[nodiscard]] const OpenChannels& channels() const { return channels_; }

  [[nodiscard]] double direct(int hadron, int final) const { return direct_count(channels_, hadron, final); }

  /// The spectra of all unstable hadrons of a gas, which differ as the distinctions say. They are the same
  /// for every final species, and live as long as this object. `checkpoint` is called now and then, and may
  /// throw.
  [[nodiscard]] const std::vector<Parent>& parents(const HadronList& gas, const Distinctions& by,
                                                   const MassState& final, Fineness fineness,
                                                   const std::function<void()>& checkpoint) const {
    // A sharp parent shares its spectrum with those of its kind, and a broad one with all masses of its
    // flavour.
    std::map<std::pair<Distinctions::Key, double>, std::vector<Hadron>> alike;
    for (const Hadron& h : gas) {
      if (!channels_.is_stable(h.pdg))
        alike[{by.key_without_mass(h), h.line_shape ? 0 : h.mass}].push_back(h);
    }
    std::vector<int> codes;
    for (const auto& entry : alike) {
      for (const Hadron& h : entry.second) codes.insert(codes.end(), {h.pdg, h.degeneracy});
      codes.push_back(0);
    }
    const Final key{fineness.level, final.pdg, final.rule_size, final.node};
    const std::lock_guard<std::mutex> lock(mutex_);
    if (const auto known = parents_.find({key, codes}); known != parents_.end()) return known->second;
    Splittings& splittings = splittings_.try_emplace(fineness.level, channels_, fineness).first->second;
    Chains chains(channels_, splittings, final, checkpoint);
    std::vector<Parent> result;
    for (const auto& entry : alike) {
      for (const Node& node : entry.second[0].line_shape ? broad_nodes(entry.second, splittings, chains)
                                                         : sharp_node(entry.second, chains))
        result.push_back({node.parent, on_shells(node.law, splittings)});
    }
    return parents_[{key, codes}] = std::move(result);
  }

 private:
  using Final = std::tuple<int, int, int, int>;

  /// In GeV. The nodes of broad parents are even in ln(m + soft_mass), since spectra hardly depend on a mass
  /// below T.
  static constexpr double soft_mass = 0.1;

  struct Node {
    Hadron parent;
    LatticeLaw law{};
  };

  static std::vector<Node> sharp_node(const std::vector<Hadron>& parents, Chains& chains) {
    Node node{parents[0]};
    for (const Hadron& parent : parents) {
      if (chains.feeds(parent.pdg))
        chains.add_to(node.law, 1.0 * parent.degeneracy / node.parent.degeneracy, parent.pdg, parent.mass);
    }
    return {node};
  }

  /// About how the feed of one shell falls with the parent's mass. What is interpolated is the ratio to it.
  /// Its numbers are fitted; wrong ones cost a finer lattice, and no accuracy.
  static double trend(double mass) {
    constexpr double temperature = 0.15;  // GeV
    return std::exp(-mass / temperature) / square(mass + soft_mass);
  }

  /// The resonances are dealt out to a lattice in the mass, each of whose nodes acts as one parent.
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
    constexpr double step_in_rapidities = 1.2;  // fitted: the trend takes out much of the slope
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
  mutable std::mutex mutex_;
  mutable std::map<int, Splittings> splittings_;  // by level
  mutable std::map<std::pair<Final, std::vector<int>>, std::vector<Parent>> parents_;
};

}  // namespace particlize::detail
