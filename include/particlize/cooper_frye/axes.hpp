#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "particlize/core/errors.hpp"

namespace particlize {

/// The points at which results are wanted, in any order. An axis that does not apply is empty.
struct Axes {
  std::vector<int> species;   ///< PDG codes
  std::vector<double> y;      ///< rapidity or pseudorapidity
  std::vector<double> pt{};   ///< GeV
  std::vector<double> phi{};  ///< radians

  /// The number of results.
  [[nodiscard]] std::size_t size() const {
    return species.size() * y.size() * std::max<std::size_t>(pt.size(), 1) *
           std::max<std::size_t>(phi.size(), 1);
  }

  friend bool operator==(const Axes& a, const Axes& b) {
    return a.species == b.species && a.y == b.y && a.pt == b.pt && a.phi == b.phi;
  }
};

/// The most results that one call may ask for: all 326 species at 101 pT and 101 rapidities fit.
inline constexpr std::size_t most_results = 4000000;

/// Throws InputError unless the axes are within the limits: pT from 0 to 1000 GeV, |y| <= 20, most_results.
inline void check(const Axes& axes) {
  const auto require = [](const std::vector<double>& values, const char* name, double least, double most) {
    for (const double value : values) {
      if (!(value >= least && value <= most)) {
        throw InputError(text(name, " = ", value, " was asked for, expected ", least, " to ", most));
      }
    }
  };
  require(axes.pt, "pT", 0, 1000);
  require(axes.y, "y", -20, 20);
  require(axes.phi, "phi", -1000, 1000);
  if (axes.species.empty() || axes.y.empty()) throw InputError("no species or no rapidity was asked for");
  const auto length = [](const auto& axis) {
    return static_cast<double>(std::max<std::size_t>(axis.size(), 1));
  };
  const double results = length(axes.species) * length(axes.y) * length(axes.pt) * length(axes.phi);
  if (results > most_results) {
    throw InputError(text("the grid has ", results, " points, more than the limit of ", most_results,
                          "; split the request"));
  }
}

/// What the values of Axes::y are, and what a yield is per unit of.
enum class Longitudinal { rapidity, pseudorapidity };

}  // namespace particlize
