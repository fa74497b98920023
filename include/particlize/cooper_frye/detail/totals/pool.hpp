#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/emission.hpp"
#include "particlize/core/detail/gauss_rule.hpp"
#include "particlize/core/parallel.hpp"

namespace particlize::detail {

/// About the density of a species in the Boltzmann limit, up to factors that are smooth in the mass.
inline double abundance(const Deformed& f) {
  return f.weight * f.mass * std::sqrt(f.mass) * std::exp(-f.gap());
}

/// Species with one baryon number, whose sum a few nodes in the mass stand for. A cell's yield of one is
///
///     a K_1(m) + a Theta e^-gap K_2(m) + O(e^(-2 gap)),
///
/// where a is its abundance(), and the K are smooth and the same for all. So each K is interpolated between
/// the nodes, and in each cell a node gets the weight and the fugacity with which it has its part of both
/// terms.
class Pool {
 public:
  /// Of the result's rule. Up to here each node gains a factor of 10 or more. A larger rule begins to resolve
  /// single masses, converges erratically, and cannot be checked in this way.
  static constexpr int size = 4;

  /// A Gauss rule, and two checks, since one can agree with it by accident. Radau's has a node less, and one
  /// at the lightest mass. The other has two less.
  enum Rule { result, radau_check, gauss_check, rule_count };

  struct Node {
    Hadron hadron;
    Rule rule;
    std::vector<double> parts;        // of each member: Lagrange's weights
    std::vector<PoolNode> by_cell{};  // by the cell's index
  };

  /// The members rise in mass, and have their mean abundances. A cell is pooled only if every gap in it is at
  /// least `least_gap`.
  Pool(const Emission& emission, std::vector<Hadron> members, const std::vector<double>& abundances,
       double least_gap)
      : members_(std::move(members)), least_gap_(least_gap) {
    std::vector<QuadratureNode> measure;
    measure.reserve(members_.size());
    for (std::size_t s = 0; s < members_.size(); ++s)
      measure.push_back({1 / std::sqrt(members_[s].mass), abundances[s]});
    // With fewer masses that count, the rules would all be the same.
    if (const std::vector<QuadratureNode> points = gauss_rule(measure, size);
        static_cast<int>(points.size()) == size) {
      add_nodes(measure, points, result);
      add_nodes(measure, gauss_rule(measure, size - 2), gauss_check);
      add_nodes(measure, gauss_rule(measure, size - 1, measure[0].x), radau_check);
    }
    furthest_member_ = furthest_member();

    const std::vector<const EmittingCell*>& cells = emission.surface().cells;
    is_pooled_.resize(cells.empty() ? 0 : cells.back()->index + 1);
    for (Node& node : nodes_) node.by_cell.resize(is_pooled_.size());
    const Chunks chunks(cells.size(), 16, 128);
    const auto weigh_chunk = [&](std::size_t k) {
      std::vector<Terms> terms;
      for (std::size_t i = chunks.begin(k); i < chunks.end(k) && !nodes_.empty(); ++i)
        is_pooled_[cells[i]->index] = weigh(emission, *cells[i], terms) ? 1 : 0;
    };
    emission.options().team->all_or_none([&] {
      parallel_for(chunks.count(), emission.options().threads, weigh_chunk, emission.options().progress);
    });
  }

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

  /// Whether the nodes stand for the members in a cell.
  [[nodiscard]] bool holds_in(const EmittingCell& cell) const { return is_pooled_[cell.index] != 0; }

 private:
  /// The factors of K_1 and K_2.
  struct Terms {
    double boltzmann, quantum;
  };

  /// The variable is 1/sqrt(m), to which a thermal velocity is proportional.
  void add_nodes(const std::vector<QuadratureNode>& measure, const std::vector<QuadratureNode>& points,
                 Rule rule) {
    for (const QuadratureNode& point : points) {
      const double mass = max(1 / square(point.x), members_[0].mass);
      Node& node =
          nodes_.emplace_back(Node{members_[0].at_mass(mass), rule, std::vector<double>(measure.size(), 1)});
      for (const QuadratureNode& other : points) {
        for (std::size_t s = 0; s < measure.size() && &other != &point; ++s)
          node.parts[s] *= (measure[s].x - other.x) / (point.x - other.x);
      }
    }
  }

  /// The furthest that a member is from the nearest node, as sqrt(m) times the difference in B/m.
  [[nodiscard]] double furthest_member() const {
    double widest = 0;
    for (const Hadron& member : members_) {
      double nearest = infinity;
      for (const Node& node : nodes_)
        nearest = min(nearest, std::abs(1 / member.mass - 1 / node.hadron.mass));
      widest = max(widest, std::abs(member.baryon) * std::sqrt(member.mass) * nearest);
    }
    return widest;
  }

  /// Sets the nodes of a cell, or says that they cannot stand for the members there.
  bool weigh(const Emission& emission, const EmittingCell& cell, std::vector<Terms>& terms) {
    // A peak lies at the velocity B shift/m. As a safeguard, a node must see that of each member.
    constexpr double most_widths = 1.5;
    if (cell.extent.shift * furthest_member_ > most_widths * cell.extent.thinnest) return false;
    const Deformed first = emission.bound(cell, members_[0]).envelope.thermal;
    const auto alike = [&](const Hadron& hadron) {
      const BoundOfSpecies bound = emission.bound(cell, hadron);
      const Deformed& f = bound.envelope.thermal;
      const bool is_alike = bound.can_pool && f.map == first.map && f.temperature == first.temperature &&
                            f.baryon == first.baryon && f.mass == hadron.mass;
      return is_alike ? std::optional(f) : std::nullopt;
    };
    terms.clear();
    for (const Hadron& member : members_) {
      const std::optional<Deformed> f = alike(member);
      if (!f || f->gap() < least_gap_) return false;
      terms.push_back({abundance(*f), abundance(*f) * f->theta * std::exp(-f->gap())});
    }
    for (Node& node : nodes_) {
      Terms sum{0, 0};
      for (std::size_t s = 0; s < terms.size(); ++s) {
        sum.boltzmann += node.parts[s] * terms[s].boltzmann;
        sum.quantum += node.parts[s] * terms[s].quantum;
      }
      const std::optional<Deformed> own = alike(node.hadron);
      if (!own || !(sum.boltzmann > 0)) return false;
      // From twice the least gap on, the second term is as small as the third one may be.
      const double gap =
          min(std::log(sum.boltzmann / std::abs(sum.quantum)), max(own->gap(), 2 * least_gap_));
      const double factor = sum.boltzmann / abundance(*own) * std::exp(gap - own->gap());
      if (gap < least_gap_ || !std::isfinite(factor)) return false;
      node.by_cell[cell.index] = {factor, own->gap() - gap, std::copysign(1.0, sum.quantum)};
    }
    return true;
  }

  std::vector<Hadron> members_;
  double least_gap_;
  std::vector<Node> nodes_;
  double furthest_member_ = 0;
  std::vector<char> is_pooled_;  // by the cell's index; threads write it, so these are no bits
};

}  // namespace particlize::detail
