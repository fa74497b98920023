#pragma once

#include <cmath>
#include <cstddef>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch.hpp"

// What the lattice holds at each of its points.
namespace particlize::detail {

/// A linear model can leave far less than equilibrium, or change sign, where its relative error means
/// nothing. So its gross column holds the equilibrium spectrum, and only this part of the true gross.
inline constexpr double gross_beside_equilibrium = 0.015;

/// The numbers at one point of the lattice: the harmonics, the gross and the error as in PanelSums, and then
/// the logarithm of the size, which is the sum of the latter two.
struct LatticeColumns : Columns {
  [[nodiscard]] int log_size() const { return variance(); }

  /// The larger of the gross column and the spectrum's modulus.
  [[nodiscard]] Lanes size_of(const PanelSums& sums) const {
    return Lanes::generate([&](int i) { return max(sums[gross()][i], std::abs(sums[0][i])) + underflow; });
  }

  /// Sets that column for the points of a panel.
  void set_log_size(Lanes* columns) const {
    for (int i = 0; i < panel_size; i += Batch<double>::size) set_log_size(&columns[0][i], panel_size);
  }

  /// Sets that column for one register of points, whose columns are `stride` apart.
  void set_log_size(double* point, std::size_t stride) const {
    using Real = Batch<double>;
    fast_log(Real::load(point + gross() * stride) + Real::load(point + error() * stride) + underflow)
        .store(point + log_size() * stride);
  }
};

}  // namespace particlize::detail
