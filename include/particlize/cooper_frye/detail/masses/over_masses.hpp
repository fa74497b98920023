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

// Computes results for many species from those of a few, by interpolation in the mass. Request uses it for
// spectra and yields, and fluxes/species_fluxes.hpp for conservation. For each series it has the solver
// compute a few nodes, interpolates the other members, and adds nodes until their estimated errors are within
// the budget. The last few members that miss it are computed directly.
//   kind:    species whose f/g is the same in every cell; one Hadron stands for them
//   series:  kinds whose f/g is, for each flavour, one smooth function of the mass; see species_series.hpp
//   flavour: a combination of strangeness and charge
//   node:    a mass at which the solver computes every flavour of a series
// See "Interpolation in the mass" in docs/numerics.md.
namespace particlize::detail {

/// Value is Harmonics or WindowYield.
template <class Value>
class OverMasses {
 public:
  /// The results of one kind, the same number for each.
  using Values = std::vector<Value>;
  /// Computes the Values of each of some kinds directly, within a budget.
  using Solver = std::function<std::vector<Values>(const std::vector<const Hadron*>&, ErrorBudget)>;

  /// A value for `first_nodes`. Fitted: an integral over all momenta has no peaks in the mass, and so needs
  /// fewer.
  static constexpr std::size_t nodes_for_integrals = 5;

  /// The results of each kind. A series starts with `first_nodes` nodes. If `slack` is given, result i of an
  /// interpolated kind may have slack[i] times the error that the budget allows.
  static std::vector<Values> solve(const std::vector<const Hadron*>& kinds, const Distinctions& by,
                                   ErrorBudget budget, const Solver& solver,
                                   std::size_t first_nodes = nodes_for_peaks,
                                   const std::vector<double>& slack = {}) {
    return OverMasses(kinds, budget, slack)
        .run(series_of(kinds, by, /*merges_flavours=*/false, first_nodes), solver);
  }

  /// As solve(), for a solver in which flavours share their integrals. All flavours then get the same nodes.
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
  /// The first nodes for spectra. A safeguard: with so many, a node lies within two widths of the peak of any
  /// cell that is not narrow (cells/resolution.hpp).
  static constexpr std::size_t nodes_for_peaks = 6;
  /// A safeguard: with more nodes, the errors carried from the nodes grow faster than that of the
  /// interpolation falls.
  static constexpr std::size_t most_nodes = 16;
  /// The fraction of the budget that a node gets. Empirical: the errors at the nodes come back up to three
  /// times as large in an interpolated result, where they are counted.
  static constexpr double part_of_a_node = 0.4;

  /// The outcome of interpolating a kind: within the budget, outside it, or neither method gave a value.
  enum class Fit { good, inexact, impossible };

  struct Series {
    SpeciesSeries members;
    std::size_t wanted_nodes;
    std::vector<std::vector<std::size_t>>
        nodes{};  // nodes[n][f] is the index in kinds_ of flavour f at node n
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

  /// Solves all series. Each round hands the new nodes of all unfinished series to the solver in one call.
  std::vector<Values> run(std::vector<Series> open, const Solver& solver) {
    const std::size_t count = kinds_.size();
    // A series of one mass has nothing to interpolate, and is computed directly.
    std::vector<std::size_t> single;
    const auto is_single = [&](const Series& series) {
      if (series.members.masses.size() > 1) return false;
      single.insert(single.end(), series.members.places.begin(), series.members.places.end());
      return true;
    };
    open.erase(std::remove_if(open.begin(), open.end(), is_single), open.end());
    std::sort(single.begin(), single.end());
    compute(single, budget_, solver);
    std::vector<std::size_t> left_over;  // the kinds whose interpolation failed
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
    results_.resize(count);  // drops the invented kinds
    return std::move(results_);
  }

  /// Appends the next node to a series. A flavour that has no member of the node's mass gets an invented
  /// kind.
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

  /// Has the solver compute the kinds with these indices, and stores their results.
  void compute(const std::vector<std::size_t>& wanted, ErrorBudget budget, const Solver& solver) {
    results_.resize(kinds_.size());
    if (wanted.empty()) return;
    std::vector<const Hadron*> hadrons;
    hadrons.reserve(wanted.size());
    for (const std::size_t k : wanted) hadrons.push_back(kinds_[k]);
    std::vector<Values> values = solver(hadrons, budget);
    for (std::size_t i = 0; i < wanted.size(); ++i) results_[wanted[i]] = std::move(values[i]);
  }

  /// Interpolates the members of a series that are not nodes, and returns whether the series is finished. If
  /// more than a few miss the budget, it asks for a further node and returns false. Otherwise, or if a
  /// further node cannot help, it adds those that miss it to `left_over`.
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
        // Empirical: up to 1 + flavours/4 kinds cost less when computed directly than a further node does.
        if (fit == Fit::inexact && failed.size() > members.flavours.size() / 4 + 1 && nodes < most_nodes) {
          series.wanted_nodes = nodes + 1;
          return false;
        }
      }
    }
    left_over.insert(left_over.end(), failed.begin(), failed.end());
    return true;
  }

  /// For each of a kind's results, its values at the nodes of one flavour.
  [[nodiscard]] std::vector<ResultsAtNodes<Value>> results_at_nodes(const Series& series,
                                                                    std::size_t flavour) const {
    std::vector<ResultsAtNodes<Value>> points(results_[series.nodes[0][flavour]].size());
    for (const std::vector<std::size_t>& node : series.nodes) {
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i].add_node(results_[node[flavour]][i], kinds_[node[flavour]]->degeneracy);
    }
    return points;
  }

  /// Sets the results of a kind, each by its logarithm or, if that is not within the budget, over a trend.
  /// Stops at the first result for which neither is.
  Fit interpolate(std::size_t kind, const MassInterpolation::Weights& weights,
                  const std::vector<ResultsAtNodes<Value>>& points) {
    results_[kind].clear();
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto holds = [&](const std::optional<Value>& value) {
        return value && value->error <= budget_.allowed(value->scale() * (slack_.empty() ? 1 : slack_[i]));
      };
      const std::optional<Value> from_logarithm = points[i].by_logarithm(weights);
      const std::optional<Value> value =
          holds(from_logarithm) ? from_logarithm : points[i].over_trend(weights);
      if (!value || !holds(value)) return from_logarithm || value ? Fit::inexact : Fit::impossible;
      results_[kind].emplace_back().add(*value, kinds_[kind]->degeneracy);
    }
    return Fit::good;
  }

  std::vector<const Hadron*> kinds_;  // the caller's, and then the invented ones
  std::deque<Hadron> invented_;       // a deque, since kinds_ points into it
  ErrorBudget budget_;
  std::vector<double> slack_;
  std::vector<Values> results_;  // by index in kinds_
};

}  // namespace particlize::detail
