#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>
#include <vector>

#include "particlize/core/detail/numerics/gauss_rule.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// Turns integrals over a line shape A(m) into sums over a few *states* of sharp mass:
//     Integral dm A(m) f(m) = Sum share_i f(m_i).
// A fine Gauss-Legendre rule first makes A a list of weighted masses (a *measure*), which is then condensed
// into the Gauss rule in sqrt(m) of that measure. The thermal sums, the integrator and the feed-down treat
// each state as a species. In a gas, resonances with equal charges can share one rule.
// See "Widths" in docs/numerics.md.
namespace particlize::detail {

/// A species at one of its masses.
struct MassState : Hadron {
  double share = 1;   // of the species
  int rule_size = 0;  // of the mass_states() that it is from; 0 for a species without a line shape
  int node = 0;       // its place among them

  [[nodiscard]] double weight() const { return degeneracy * share; }
};

/// A fine rule for Integral dm A(m) f(m), with at least so many nodes.
inline std::vector<QuadratureNode> fine_mass_rule(const SpectralFunction& A, int fewest = 1) {
  constexpr int order = 16;
  const std::vector<QuadratureNode> legendre = half_gauss_legendre(order / 2);
  const std::vector<double> edges = A.edges();
  const double longest = std::sqrt(A.largest() - A.least()) * order / fewest;
  std::vector<QuadratureNode> nodes;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const double from = std::sqrt(edges[i] - A.least());  // in the root of m - least
    const double length = std::sqrt(edges[i + 1] - A.least()) - from;
    const int parts = static_cast<int>(std::ceil(length / longest));
    for (int part = 0; part < parts; ++part) {
      for_each_node(legendre, from + length * part / parts, from + length * (part + 1) / parts,
                    [&](double root, double weight) {
                      const double mass = A.least() + root * root;
                      nodes.push_back({mass, 2 * root * weight * A(mass)});
                    });
    }
  }
  return nodes;
}

/// The Gauss rule in sqrt(m) of a measure in m, as states of one species.
inline std::vector<MassState> condensed_states(const Hadron& hadron, std::vector<QuadratureNode> measure,
                                               int size) {
  for (QuadratureNode& node : measure) node.x = std::sqrt(node.x);
  std::vector<MassState> states;
  for (const QuadratureNode& node : gauss_rule(measure, size))
    states.push_back({hadron.at_mass(node.x * node.x), node.weight, size, static_cast<int>(states.size())});
  return states;
}

/// Up to `size` states whose shares add up to 1. A species without a line shape is its only state.
inline std::vector<MassState> mass_states(const Hadron& hadron, int size) {
  constexpr int fine_nodes_for_each = 6;
  if (!hadron.line_shape) return {{hadron}};
  return condensed_states(hadron, fine_mass_rule(*hadron.line_shape, fine_nodes_for_each * size), size);
}

/// The size of a rule that integrates exp(-m/T) over a range of masses, with an error of exp(-e_folds). The
/// error of a Gauss rule with n nodes is about exp(-4 n^2 T/range), once n is above 1.
inline int mass_rule_size(double range, double temperature, double e_folds) {
  return 1 + static_cast<int>(std::ceil(std::sqrt(range / temperature * e_folds) / 2));
}

/// What the resonances that share one rule have in common.
enum class Sharing { baryon, charges, species };

/// The states of a gas: its sharp species, and for the others rules that serve down to this temperature.
/// A shared rule has the code of one of its species, and begins and ends with a state of no weight.
inline std::vector<MassState> gas_states(const HadronList& list, Sharing sharing, double temperature,
                                         double e_folds) {
  std::vector<MassState> states;
  std::map<std::array<int, 4>, std::vector<const Hadron*>> groups;
  for (const Hadron& h : list) {
    const int others = sharing == Sharing::baryon ? 0 : 1;
    if (!h.line_shape) states.push_back({h});
    if (h.line_shape)
      groups[{h.baryon, others * h.strangeness, others * h.charge, sharing == Sharing::species ? h.pdg : 0}]
          .push_back(&h);
  }
  for (const auto& group : groups) {
    Hadron first = *group.second[0];
    first.degeneracy = 1;
    double least = first.least_mass();
    double largest = first.largest_mass();
    std::vector<QuadratureNode> measure;
    for (const Hadron* hadron : group.second) {
      least = std::min(least, hadron->least_mass());
      largest = std::max(largest, hadron->largest_mass());
      for (const QuadratureNode& node : fine_mass_rule(*hadron->line_shape))
        measure.push_back({node.x, hadron->degeneracy * node.weight});
    }
    // In one order, antiparticles get the same rule to the last bit.
    std::sort(measure.begin(), measure.end(), [](const QuadratureNode& a, const QuadratureNode& b) {
      return std::tie(a.x, a.weight) < std::tie(b.x, b.weight);
    });
    states.push_back({first.at_mass(least), 0});
    for (MassState& state :
         condensed_states(first, measure, 1 + mass_rule_size(largest - least, temperature, e_folds)))
      states.push_back(std::move(state));
    states.push_back({first.at_mass(largest), 0});
  }
  return states;
}

/// The states with which thermal integrals are good to 1e-11, down to the coldest cells that emit.
inline std::vector<MassState> thermal_states(const HadronList& list, Sharing sharing) {
  constexpr double coldest = 0.010;  // GeV
  constexpr double e_folds = 25;
  return gas_states(list, sharing, coldest, e_folds);
}

}  // namespace particlize::detail
