#pragma once

#include <array>
#include <vector>

#include "particlize/core/detail/gauss_legendre.hpp"

namespace particlize::detail {

/// The sizes of the rules of the feed-down. Each is about sqrt(2) times the one before, which squares the
/// error on a Gaussian.
inline constexpr std::array rule_sizes{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192};

/// The positive nodes of the Gauss-Legendre rule with 2 rule_sizes[rank] points.
inline const std::vector<QuadratureNode>& half_rule(int rank) {
  static const auto rules = [] {
    std::vector<std::vector<QuadratureNode>> all;
    all.reserve(rule_sizes.size());
    for (const int size : rule_sizes) all.push_back(half_gauss_legendre(size));
    return all;
  }();
  return rules.at(rank);
}

}  // namespace particlize::detail
