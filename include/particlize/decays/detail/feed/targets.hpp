#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "particlize/decays/detail/feed/shell_kernel.hpp"

// Where FinalSolver asks FinalGrid for the feed from decays: the targets, and the even rapidities from which
// their values are interpolated. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// One final species at one pT, and the rapidities at which it is wanted.
struct Target {
  std::size_t species;  // among the wanted ones
  double pt;            // GeV
  std::vector<double> ys;
  /// The result at each y, in 1/GeV^2: the harmonics, the modulus, and the error that comes from the lattice.
  std::vector<double> values{};
};

/// The rapidities origin + row step, for any whole number `row`. A y that is among them needs no
/// interpolation.
struct EvenRows {
  double origin, step;  // the step is 0 on a boost-invariant surface

  /// Calls add(row, weight) for the rows that give the value at y.
  template <class Add>
  void for_each(double y, const Add& add) const {
    constexpr double rounding = 1e-9;
    const double x = step > 0 ? (y - origin) / step : 0;
    if (std::abs(x - std::round(x)) < rounding) return add(static_cast<int>(std::lround(x)), 1.0);
    const WideStencil stencil(x, std::numeric_limits<int>::min());
    for (int k = 0; k < WideStencil::size; ++k) add(stencil.first + k, stencil.weights[k]);
  }

  [[nodiscard]] std::vector<double> rapidities(const std::vector<int>& rows) const {
    std::vector<double> ys;
    ys.reserve(rows.size());
    for (const int row : rows) ys.push_back(origin + row * step);
    return ys;
  }
};

}  // namespace particlize::detail
