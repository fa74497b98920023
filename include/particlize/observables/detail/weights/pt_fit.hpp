#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/observables/detail/weights/point_averages.hpp"

namespace particlize::detail {

/// Polynomials in rho = asinh(pT/m) for the logarithm of the spectrum and for the means, through Chebyshev
/// nodes. A few further points check them.
class PtFit {
 public:
  /// Nothing unless it needs far fewer points than are wanted.
  static std::optional<PtFit> plan(const Weighing& weighing, const std::vector<SpeciesInCell>& sources,
                                   const std::vector<double>& wanted) {
    if (!weighing.is_smooth(sources)) return std::nullopt;
    double steepest = 0;  // 1/width^2
    for (const SpeciesInCell& source : sources) steepest = max(steepest, 1 / square(source.width()));
    steepest = largest_over(*weighing.options().team, steepest);
    const double mass = weighing.hadron.mass;
    const auto [least, largest] = std::minmax_element(wanted.begin(), wanted.end());
    const double from = std::asinh(*least / mass);
    const double to = std::asinh(*largest / mass);
    // The nodes are closer than a cell's peak is wide, as in WindowGrid. The constant is fitted; a wrong one
    // costs a second pass, and no accuracy.
    constexpr double nodes_per_digit = 1.5;
    const double nodes = std::ceil((to - from) * std::sqrt(steepest * mass + 4) -
                                   nodes_per_digit * std::log10(weighing.tolerance));
    constexpr double most_of_the_wanted = 0.6;
    if (to == from || nodes + checks > most_of_the_wanted * static_cast<double>(wanted.size()))
      return std::nullopt;
    return PtFit(mass, from, to, static_cast<std::size_t>(nodes), wanted);
  }

  /// From the averages at `pt` to those at the wanted points. False if one misses the tolerance.
  bool operator()(const Average* known, double tolerance, Average* results) const {
    const std::size_t components = known->components();
    std::vector<double> table;  // by node: ln value, and the means
    for (std::size_t j = 0; j < nodes_; ++j) {
      if (!(known[j].value() > max(known[j].floor, underflow))) return false;
      table.push_back(std::log(known[j].value()));
      for (const double sum : known[j].weighted) table.push_back(sum / known[j].value());
    }
    double miss = 0;
    for (std::size_t i = 0; i < factors_.size() / nodes_; ++i) {
      const double* factors = &factors_[i * nodes_];
      const Average& nearest = known[std::max_element(factors, factors + nodes_) - factors];
      Average result{{{0}}, std::vector<double>(components), nearest.sizes};
      double logarithm = 0;
      double variance = 0;  // the errors at the nodes are independent
      for (std::size_t j = 0; j < nodes_; ++j) {
        const double* row = &table[j * (components + 1)];
        logarithm += factors[j] * row[0];
        variance += square(factors[j] * known[j].error / known[j].value());
        for (std::size_t k = 0; k < components; ++k) result.weighted[k] += factors[j] * row[k + 1];
      }
      const double value = result.sums[0] = std::exp(logarithm);
      for (double& sum : result.weighted) sum *= value;
      for (double& size : result.sizes) size *= value / nearest.value();
      constexpr double safety = 3;  // the checks need not lie where the error is largest
      result.error = value * (std::sqrt(variance) + safety * miss);
      if (i < checks) {
        miss = max(miss, change_between(known[nodes_ + i], result) / value);
      } else if (result.relative_error() <= tolerance) {
        results[i - checks] = std::move(result);
      } else {
        return false;
      }
    }
    return true;
  }

  std::vector<double> pt;  // the nodes, and then the checks

 private:
  static constexpr std::size_t checks = 3;

  /// The node polynomial has its extremes at both ends and midway between the nodes. The checks are at three
  /// of those.
  PtFit(double mass, double from, double to, std::size_t nodes, const std::vector<double>& wanted)
      : nodes_(nodes) {
    const auto n = static_cast<double>(nodes);
    const auto rho_at = [&](double place) { return from + (to - from) * (1 - std::cos(pi * place / n)) / 2; };
    std::vector<double> all;
    all.reserve(nodes);
    for (std::size_t j = 0; j < nodes; ++j) all.push_back(rho_at(static_cast<double>(j) + 0.5));
    for (const double place : {0.0, std::floor(n / 2), n}) all.push_back(rho_at(place));
    for (const double rho : all) pt.push_back(mass * std::sinh(rho));
    for (const double each : wanted) all.push_back(std::asinh(each / mass));
    const std::vector<double> at_nodes(all.data(), all.data() + nodes);
    for (std::size_t i = nodes; i < all.size(); ++i) {
      for (const double weight : lagrange_weights(at_nodes, nodes, all[i])) factors_.push_back(weight);
    }
  }

  std::size_t nodes_;
  std::vector<double> factors_;  // of each node, for the checks and then for the wanted points
};

/// In the order of Results::values(). A rapidity at which the fit fails is computed in full.
inline std::vector<Average> averages_on(const Weighing& weighing, const Axes& axes) {
  const std::vector<SpeciesInCell> sources = weighing.sources();
  const std::optional<PtFit> fit = PtFit::plan(weighing, sources, axes.pt);
  if (!fit) return PointAverages(weighing, sources, axes).solve();
  const std::vector<Average> known =
      PointAverages(weighing, sources, {axes.species, axes.y, fit->pt, axes.phi}).solve();
  const std::size_t per_y = axes.phi.size() * axes.pt.size();
  std::vector<Average> results(axes.y.size() * per_y);
  Axes rest{axes.species, {}, axes.pt, axes.phi};
  std::vector<std::size_t> places;  // of its rapidities
  for (std::size_t y = 0; y < axes.y.size(); ++y) {
    bool holds = true;
    for (std::size_t line = y * axes.phi.size(); holds && line < (y + 1) * axes.phi.size(); ++line)
      holds = (*fit)(&known[line * fit->pt.size()], weighing.tolerance, &results[line * axes.pt.size()]);
    if (holds) continue;
    rest.y.push_back(axes.y[y]);
    places.push_back(y);
  }
  std::vector<Average> full = PointAverages(weighing, sources, rest).solve();
  for (std::size_t i = 0; i < full.size(); ++i)
    results[places[i / per_y] * per_y + i % per_y] = std::move(full[i]);
  return results;
}

}  // namespace particlize::detail
