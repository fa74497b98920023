#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/observables/average.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// Interpolates weighted integrals in the azimuth phi at one pT and rapidity, so that PointAverages can serve
// a dense grid from few points. With n evenly spaced nodes phi_j, and n odd, the trigonometric polynomial is
//     F(phi) = Sum_j F(phi_j) sin(n d_j/2)/(n sin(d_j/2)),    d_j = phi - phi_j.
// A few *checks*, further points between the nodes, are computed too. The deviation there gives the error.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// The factors of the interpolation for one number of nodes. They serve any pT and rapidity.
class AzimuthFit {
 public:
  static constexpr std::size_t checks = 4;

  /// `nodes` is odd, and `wanted` has the azimuths of the results.
  AzimuthFit(std::size_t nodes, const std::vector<double>& wanted) : nodes_(nodes) {
    const auto azimuth = [&](double node) { return 2 * pi * (node + offset) / static_cast<double>(nodes); };
    std::vector<double> all(nodes);
    for (std::size_t j = 0; j < nodes; ++j) all[j] = azimuth(static_cast<double>(j));
    for (const double place : places_of_checks)
      all.push_back(azimuth(std::floor(place * static_cast<double>(nodes)) + between));
    for (const double phi : all) directions.push_back({std::cos(phi), std::sin(phi)});
    all.insert(all.end(), wanted.begin(), wanted.end());
    for (std::size_t i = nodes; i < all.size(); ++i) {
      for (std::size_t j = 0; j < nodes; ++j) {
        const double half = std::remainder(all[i] - all[j], 2 * pi) / 2;
        const auto n = static_cast<double>(nodes);
        factors_.push_back(half == 0 ? 1 : std::sin(n * half) / (n * std::sin(half)));
      }
    }
  }

  /// Takes the averages at all the `directions`, and returns those at the wanted azimuths with their errors.
  [[nodiscard]] std::vector<Average> operator()(const Average* known) const {
    std::vector<Average> results(factors_.size() / nodes_);
    double largest_deviation = 0;
    for (std::size_t i = 0; i < results.size(); ++i) {
      results[i] = interpolate(known, &factors_[i * nodes_]);
      if (i < checks)
        largest_deviation = max(largest_deviation, change_between(known[nodes_ + i], results[i]));
      results[i].error += weight_tuning::safety_of_checks * largest_deviation;
    }
    results.erase(results.begin(), results.begin() + checks);
    return results;
  }

  std::vector<Momenta::Point> directions;  // (cos phi, sin phi) of the nodes, and then of the checks

 private:
  // These are arbitrary, and chosen to fit no symmetry. The nodes are shifted by `offset` steps. Each check
  // lies `between` steps after the last node before one of the places, which are fractions of the circle.
  static constexpr double offset = 0.381966, between = 0.46;
  static constexpr std::array<double, checks> places_of_checks{0, 0.23, 0.55, 0.81};

  /// The sum over the nodes with these factors. The errors at the nodes are independent, and add in
  /// quadrature. What errors are relative to, the floor and the sizes, comes from the nearest node.
  [[nodiscard]] Average interpolate(const Average* known, const double* factors) const {
    Average result{{{0}}, std::vector<double>(known->components()), std::vector<double>(known->components())};
    for (std::size_t j = 0; j < nodes_; ++j) {
      result.sums[0] += factors[j] * known[j].sums[0];
      for (std::size_t k = 0; k < result.weighted.size(); ++k)
        result.weighted[k] += factors[j] * known[j].weighted[k];
    }
    const Average& nearest = known[std::max_element(factors, factors + nodes_) - factors];
    const double scale = nearest.scale();
    for (std::size_t j = 0; scale > 0 && j < nodes_; ++j)
      result.error += square(factors[j] * known[j].error / scale);
    result.error = scale * std::sqrt(result.error);
    result.floor = nearest.floor;
    const double growth = scale > 0 ? result.scale() / scale : 0;
    for (std::size_t k = 0; k < result.sizes.size(); ++k) result.sizes[k] = growth * nearest.sizes[k];
    return result;
  }

  std::size_t nodes_;
  std::vector<double> factors_;  // of each node, for the checks and then for the wanted azimuths
};

}  // namespace particlize::detail
