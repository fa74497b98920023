#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/masses/results_at_nodes.hpp"
#include "particlize/cooper_frye/detail/masses/species_series.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"

namespace particlize::detail {

/// Computes results for many kinds of species from those of a few, by interpolation in the mass.
/// Nodes are added until the estimated error of every result is within the budget.
template <class Value>
class OverMasses {
 public:
  /// The results of one kind, the same number for each.
  using Values = std::vector<Value>;
  /// Gives them for each of some kinds.
  using Solver = std::function<std::vector<Values>(const std::vector<const Hadron*>&, ErrorBudget)>;

  /// Fitted, for `first_nodes`: an integral over all momenta has no peaks in the mass.
  static constexpr std::size_t nodes_for_integrals = 5;

  /// By kind. With `slack`, each result of a kind may have its own multiple of the budget.
  static std::vector<Values> solve(const std::vector<const Hadron*>& kinds, const Distinctions& by,
                                   ErrorBudget budget, const Solver& solver,
                                   std::size_t first_nodes = nodes_for_peaks,
                                   const std::vector<double>& slack = {}) {
    return OverMasses(kinds, budget, slack)
        .run(series_of(kinds, by, /*merges_flavours=*/false, first_nodes), solver);
  }

  /// The same for a solver in which flavours share their integrals. All of them then get the same masses.
  static std::vector<Values> solve_families(const std::vector<const Hadron*>& kinds, const Distinctions& by,
                                            ErrorBudget budget, const Solver& solver) {
    if (!by.shares_flavours()) return solve(kinds, by, budget, solver);
    try {
      return OverMasses(kinds, budget, {})
          .run(series_of(kinds, by, /*merges_flavours=*/true, nodes_for_peaks), solver);
    } catch (const ModelError&) {
      // The policy may have refused a flavour at a mass that is not in the list. If not, it throws again.
      return solve(kinds, by, budget, solver);
    }
  }

 private:
  /// A safeguard: with these, a node lies within two widths of the peak of any cell that is not narrow.
  static constexpr std::size_t nodes_for_peaks = 6;
  /// Beyond these, the errors at the nodes grow faster than that of the interpolation falls.
  static constexpr std::size_t most_nodes = 16;
  /// The errors at the nodes come back up to three times as large.
  static constexpr double part_of_a_node = 0.4;

  enum class Fit { good, rough, impossible };

  struct Series {
    SpeciesSeries members;
    std::size_t wanted_nodes;
    std::vector<std::vector<std::size_t>> nodes{};  // the kind of each flavour at each node
  };

  OverMasses(const std::vector<const Hadron*>& kinds, ErrorBudget budget, std::vector<double> slack)
      : kinds_(kinds), budget_(budget), slack_(std::move(slack)) {}

  static std::vector<Series> series_of(const std::vector<const Hadron*>& kinds, const Distinctions& by,
                                       bool merges_flavours, std::size_t first_nodes) {
    std::vector<Series> all;
    for (SpeciesSeries& members : species_series(kinds, by, merges_flavours, first_nodes))
      all.push_back({std::move(members), first_nodes});
    return all;
  }

  std::vector<Values> run(std::vector<Series> open, const Solver& solver) {
    const std::size_t count = kinds_.size();
    std::vector<std::size_t> single;
    const auto is_single = [&](const Series& series) {
      if (series.members.masses.size() > 1) return false;
      single.insert(single.end(), series.members.places.begin(), series.members.places.end());
      return true;
    };
    open.erase(std::remove_if(open.begin(), open.end(), is_single), open.end());
    std::sort(single.begin(), single.end());
    compute(single, budget_, solver);
    std::vector<std::size_t> left_over;
    while (!open.empty()) {
      std::vector<std::size_t> wanted;
      for (Series& series : open) {
        while (series.nodes.size() < series.wanted_nodes) {
          add_node(series);
          wanted.insert(wanted.end(), series.nodes.back().begin(), series.nodes.back().end());
        }
      }
      compute(wanted, budget_.part(part_of_a_node), solver);
      open.erase(std::remove_if(open.begin(), open.end(),
                                [&](Series& series) { return complete(series, left_over); }),
                 open.end());
    }
    compute(left_over, budget_, solver);
    results_.resize(count);
    return std::move(results_);
  }

  /// A flavour that has no member of the node's mass gets a further kind.
  void add_node(Series& series) {
    const SpeciesSeries& members = series.members;
    const double mass = members.node_mass(series.nodes.size());
    std::vector<std::size_t>& node = series.nodes.emplace_back();
    for (std::size_t f = 0; f < members.flavours.size(); ++f) {
      const auto own = std::find_if(members.places.begin(), members.places.end(), [&](std::size_t k) {
        return kinds_[k]->mass == mass && members.flavour_of(*kinds_[k]) == f;
      });
      node.push_back(own != members.places.end() ? *own : kinds_.size());
      if (own == members.places.end())
        kinds_.push_back(&invented_.emplace_back(members.flavours[f].at_mass(mass)));
    }
  }

  void compute(const std::vector<std::size_t>& wanted, ErrorBudget budget, const Solver& solver) {
    results_.resize(kinds_.size());
    if (wanted.empty()) return;
    std::vector<const Hadron*> hadrons;
    hadrons.reserve(wanted.size());
    for (const std::size_t k : wanted) hadrons.push_back(kinds_[k]);
    std::vector<Values> values = solver(hadrons, budget);
    for (std::size_t i = 0; i < wanted.size(); ++i) results_[wanted[i]] = std::move(values[i]);
  }

  /// Interpolates the members that are no nodes. If some are not good enough, it asks for a further node
  /// instead. Where that does not pay, it adds them to those that are left over.
  bool complete(Series& series, std::vector<std::size_t>& left_over) {
    const SpeciesSeries& members = series.members;
    const std::size_t nodes = series.nodes.size();
    std::vector<std::size_t> failed;
    for (std::size_t f = 0; f < members.flavours.size(); ++f) {
      std::vector<ResultsAtNodes<Value>> points;
      for (const std::size_t kind : members.places) {
        const auto is_at = [&](const std::vector<std::size_t>& node) { return node[f] == kind; };
        if (members.flavour_of(*kinds_[kind]) != f ||
            std::any_of(series.nodes.begin(), series.nodes.end(), is_at))
          continue;
        if (points.empty()) points = results_at_nodes(series, f);
        const Fit fit = interpolate(
            kind, members.interpolation.weights(members.place_of(kinds_[kind]->mass), nodes), points);
        if (fit != Fit::good) failed.push_back(kind);
        if (fit == Fit::rough && failed.size() > members.flavours.size() / 4 + 1 && nodes < most_nodes) {
          series.wanted_nodes = nodes + 1;
          return false;
        }
      }
    }
    left_over.insert(left_over.end(), failed.begin(), failed.end());
    return true;
  }

  [[nodiscard]] std::vector<ResultsAtNodes<Value>> results_at_nodes(const Series& series,
                                                                    std::size_t flavour) const {
    std::vector<ResultsAtNodes<Value>> points(results_[series.nodes[0][flavour]].size());
    for (const std::vector<std::size_t>& node : series.nodes) {
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i].add_node(results_[node[flavour]][i], kinds_[node[flavour]]->degeneracy);
    }
    return points;
  }

  /// Sets the results of a kind, and says whether all are within the budget.
  Fit interpolate(std::size_t kind, const MassInterpolation::Weights& weights,
                  const std::vector<ResultsAtNodes<Value>>& points) {
    results_[kind].clear();
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto holds = [&](const std::optional<Value>& value) {
        return value && value->error <= budget_.allowed(value->scale() * (slack_.empty() ? 1 : slack_[i]));
      };
      const std::optional<Value> positive = points[i].by_logarithm(weights);
      const std::optional<Value> value = holds(positive) ? positive : points[i].over_trend(weights);
      if (!value || !holds(value)) return positive || value ? Fit::rough : Fit::impossible;
      results_[kind].emplace_back().add(*value, kinds_[kind]->degeneracy);
    }
    return Fit::good;
  }

  std::vector<const Hadron*> kinds_;
  std::deque<Hadron> invented_;
  ErrorBudget budget_;
  std::vector<double> slack_;
  std::vector<Values> results_;
};

}  // namespace particlize::detail
