#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/core/detail/numerics/lagrange.hpp"
#include "particlize/observables/detail/weights/point_averages.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// averages_on() gives weigh_points() the weighted integrals Sum p.dsigma f W of one species on a grid of y,
// pT and phi. If the integrand is smooth and many pT are wanted, it computes fewer with PointAverages, and
// interpolates. The logarithm of the spectrum and the means <W> are then polynomials in rho = asinh(pT/m)
// through Chebyshev nodes.
// The *checks* are further points at which the polynomials are compared with computed values, for their
// error.
// A *source* is the species in one cell, and the *team* is the processes that share the surface.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// The interpolation from the nodes to the wanted pT. It serves any rapidity and azimuth.
class PtFit {
 public:
  /// Returns a fit for the `wanted` pT, or none unless the integrand is smooth and the fit needs far fewer
  /// points.
  static std::optional<PtFit> plan(const Weighing& weighing, const std::vector<SpeciesInCell>& sources,
                                   const std::vector<double>& wanted) {
    if (!weighing.is_smooth(sources)) return std::nullopt;
    double steepest = 0;  // the largest 1/SpeciesInCell::width()^2, in 1/GeV
    for (const SpeciesInCell& source : sources) steepest = max(steepest, 1 / square(source.width()));
    steepest = largest_over(*weighing.options().team, steepest);
    const double mass = weighing.hadron.mass;
    const auto [least, largest] = std::minmax_element(wanted.begin(), wanted.end());
    const double from = std::asinh(*least / mass);
    const double to = std::asinh(*largest / mass);
    // One node for each width in rho of the narrowest cell's peak, and some for each digit of the tolerance.
    const double nodes =
        std::ceil((to - from) * std::sqrt(steepest * mass + weight_tuning::light_peak_curvature) -
                  weight_tuning::pt_nodes_per_digit * std::log10(weighing.tolerance));
    if (to == from ||
        nodes + checks > weight_tuning::most_of_the_wanted_pt * static_cast<double>(wanted.size()))
      return std::nullopt;
    return PtFit(mass, from, to, static_cast<std::size_t>(nodes), wanted);
  }

  /// Takes the averages at `pt`, and writes those at the wanted pT to `results`. Returns false if one misses
  /// the tolerance, or if the spectrum cancels, underflows or is negative at a node.
  bool operator()(const Average* known, double tolerance, Average* results) const {
    const std::size_t components = known->components();
    std::vector<double> table;  // by node: ln value, and the means
    for (std::size_t j = 0; j < nodes_; ++j) {
      if (!(known[j].value() > max(known[j].floor, underflow))) return false;
      table.push_back(std::log(known[j].value()));
      for (const double sum : known[j].weighted) table.push_back(sum / known[j].value());
    }
    double largest_deviation = 0;  // at the checks, which come first; relative to the value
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
      result.error = value * (std::sqrt(variance) + weight_tuning::safety_of_checks * largest_deviation);
      if (i < checks) {
        largest_deviation = max(largest_deviation, change_between(known[nodes_ + i], result) / value);
      } else if (result.relative_error() <= tolerance) {
        results[i - checks] = std::move(result);
      } else {
        return false;
      }
    }
    return true;
  }

  std::vector<double> pt;  // the nodes, and then the checks, in GeV

 private:
  static constexpr std::size_t checks = 3;

  /// `from` and `to` are the limits of rho. The error of the interpolation goes as the product of rho - node
  /// over all nodes, which has its extremes at both ends and between the nodes. The checks are at both ends,
  /// and at the extreme in the middle.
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

/// The results by y, then by phi, then by pT, as in Results::values(). A rapidity at which the fit fails for
/// any azimuth is computed in full.
inline std::vector<Average> averages_on(const Weighing& weighing, const Axes& axes) {
  const std::vector<SpeciesInCell> sources = weighing.sources();
  const std::optional<PtFit> fit = PtFit::plan(weighing, sources, axes.pt);
  if (!fit) return PointAverages(weighing, sources, axes).solve();
  const std::vector<Average> known =
      PointAverages(weighing, sources, {axes.species, axes.y, fit->pt, axes.phi}).solve();
  const std::size_t per_y = axes.phi.size() * axes.pt.size();
  std::vector<Average> results(axes.y.size() * per_y);
  Axes failed{axes.species, {}, axes.pt, axes.phi};
  std::vector<std::size_t> places;  // the indices in axes.y of the failed rapidities
  for (std::size_t y = 0; y < axes.y.size(); ++y) {
    bool holds = true;
    for (std::size_t line = y * axes.phi.size(); holds && line < (y + 1) * axes.phi.size(); ++line)
      holds = (*fit)(&known[line * fit->pt.size()], weighing.tolerance, &results[line * axes.pt.size()]);
    if (holds) continue;
    failed.y.push_back(axes.y[y]);
    places.push_back(y);
  }
  std::vector<Average> full = PointAverages(weighing, sources, failed).solve();
  for (std::size_t i = 0; i < full.size(); ++i)
    results[places[i / per_y] * per_y + i % per_y] = std::move(full[i]);
  return results;
}

}  // namespace particlize::detail
