#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/results_at_nodes.hpp"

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
    OverMasses all(kinds, budget, slack);
    std::vector<std::size_t> single;
    std::vector<Series> open;
    for (const std::vector<std::size_t>& members : alike_but_for_mass(kinds, by)) {
      std::vector<double> masses;
      masses.reserve(members.size());
      for (const std::size_t k : members) masses.push_back(kinds[k]->mass);
      if (members.size() > first_nodes + 1) {
        open.push_back({members, MassInterpolation(masses), first_nodes});
      } else {
        single.insert(single.end(), members.begin(), members.end());
      }
    }
    std::sort(single.begin(), single.end());
    all.compute(single, budget, solver);
    std::vector<std::size_t> left_over;
    while (!open.empty()) {
      std::vector<std::size_t> wanted;
      for (Series& series : open) {
        for (; series.nodes < series.wanted_nodes; ++series.nodes)
          wanted.push_back(series.kind(series.nodes));
      }
      all.compute(wanted, budget.part(part_of_a_node), solver);
      open.erase(std::remove_if(open.begin(), open.end(),
                                [&](Series& series) { return all.complete(series, left_over); }),
                 open.end());
    }
    all.compute(left_over, budget, solver);
    return std::move(all.results_);
  }

 private:
  /// A safeguard: with these, a node lies within two widths of the peak of any cell that is not narrow.
  static constexpr std::size_t nodes_for_peaks = 6;
  /// Beyond these, the errors at the nodes grow faster than that of the interpolation falls.
  static constexpr std::size_t most_nodes = 16;
  /// The errors at the nodes come back up to three times as large.
  static constexpr double part_of_a_node = 0.4;
  /// In GeV. The pion, and the tails of broad resonances, are too far from the rest.
  static constexpr double light_mass = 0.4;

  enum class Fit { good, rough, impossible };

  struct Series {
    std::vector<std::size_t> members;
    MassInterpolation interpolation;
    std::size_t wanted_nodes;
    std::size_t nodes = 0;

    [[nodiscard]] std::size_t kind(std::size_t place) const { return members[interpolation.order()[place]]; }
  };

  OverMasses(const std::vector<const Hadron*>& kinds, ErrorBudget budget, const std::vector<double>& slack)
      : kinds_(kinds), budget_(budget), slack_(slack), results_(kinds.size()) {}

  static std::vector<std::vector<std::size_t>> alike_but_for_mass(const std::vector<const Hadron*>& kinds,
                                                                  const Distinctions& by) {
    std::map<std::pair<Distinctions::Key, bool>, std::vector<std::size_t>> series;
    std::vector<std::vector<std::size_t>> result;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      const std::pair key(by.key_without_mass(*kinds[k]), kinds[k]->mass < light_mass);
      (by.is_smooth_in_mass ? series[key] : result.emplace_back()).push_back(k);
    }
    for (const auto& entry : series) result.push_back(entry.second);
    return result;
  }

  void compute(const std::vector<std::size_t>& wanted, ErrorBudget budget, const Solver& solver) {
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
    std::vector<ResultsAtNodes<Value>> points(results_[series.kind(0)].size());
    for (std::size_t j = 0; j < series.nodes; ++j) {
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i].add_node(results_[series.kind(j)][i], kinds_[series.kind(j)]->degeneracy);
    }
    std::vector<std::size_t> failed;
    for (std::size_t place = series.nodes; place < series.members.size(); ++place) {
      const auto weights = series.interpolation.weights(series.interpolation.order()[place], series.nodes);
      const Fit fit = interpolate(series.kind(place), weights, points);
      if (fit != Fit::good) failed.push_back(series.kind(place));
      if (fit == Fit::rough && failed.size() > 1 && series.nodes < most_nodes) {
        series.wanted_nodes = series.nodes + 1;
        return false;
      }
    }
    left_over.insert(left_over.end(), failed.begin(), failed.end());
    return true;
  }

  /// Sets the results of a kind, and says whether all are within the budget.
  Fit interpolate(std::size_t kind, const MassInterpolation::Weights& weights,
                  const std::vector<ResultsAtNodes<Value>>& points) {
    results_[kind].clear();
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto holds = [&](const std::optional<Value>& value) {
        return value && value->error <= budget_.allowed(scale_of(*value) * (slack_.empty() ? 1 : slack_[i]));
      };
      const std::optional<Value> positive = points[i].by_logarithm(weights);
      const std::optional<Value> value = holds(positive) ? positive : points[i].over_trend(weights);
      if (!value || !holds(value)) return positive || value ? Fit::rough : Fit::impossible;
      results_[kind].emplace_back().add(*value, kinds_[kind]->degeneracy);
    }
    return Fit::good;
  }

  const std::vector<const Hadron*>& kinds_;
  ErrorBudget budget_;
  const std::vector<double>& slack_;
  std::vector<Values> results_;
};

}  // namespace particlize::detail
