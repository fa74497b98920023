#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/observables/average.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"

namespace particlize::detail {

/// A trigonometric polynomial through an odd number of even nodes in phi. A few further points check it.
class AzimuthFit {
 public:
  static constexpr std::size_t checks = 4;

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

  /// From the averages at the `directions` to those at the wanted azimuths.
  [[nodiscard]] std::vector<Average> operator()(const Average* known) const {
    std::vector<Average> results(factors_.size() / nodes_);
    double miss = 0;
    for (std::size_t i = 0; i < results.size(); ++i) {
      results[i] = interpolate(known, &factors_[i * nodes_]);
      if (i < checks) miss = max(miss, change_between(known[nodes_ + i], results[i]));
      constexpr double safety = 3;  // the checks need not lie where the error is largest
      results[i].error += safety * miss;
    }
    results.erase(results.begin(), results.begin() + checks);
    return results;
  }

  std::vector<Momenta::Point> directions;  // the nodes, and then the checks

 private:
  // These are arbitrary, and fit no symmetry.
  static constexpr double offset = 0.381966, between = 0.46;
  static constexpr std::array<double, checks> places_of_checks{0, 0.23, 0.55, 0.81};

  /// The errors at the nodes are independent.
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
