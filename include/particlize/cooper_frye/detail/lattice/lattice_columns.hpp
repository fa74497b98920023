#pragma once

#include <cmath>
#include <cstddef>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch.hpp"

// The layout of the numbers ("columns") that the lattice of thermal spectra holds at each mass, y and pT. The
// sums over cells write them, and the interpolation reads them. In their order:
//     harmonics  the means over phi of E dN/d^3p times 1, cos phi, sin phi, cos 2 phi, ..., in 1/GeV^2
//     gross      the first of those means with the modulus of the integrand, so that nothing cancels
//     error      the estimated absolute error of the harmonics
//     log_size   ln(gross + error), to which the interpolation fits its trend
// A panel is 16 pT, one in each lane of a `Lanes`. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// A model with a linear correction can leave far less than equilibrium, or change sign, where a relative
/// error means nothing. So its gross column holds the equilibrium spectrum plus this part of the true gross.
/// The value is empirical.
inline constexpr double gross_beside_equilibrium = 0.015;

/// The positions of the columns. They are those of PanelSums, with log_size in the place of the variance.
struct LatticeColumns : Columns {
  [[nodiscard]] int log_size() const { return variance(); }

  /// The larger of the gross column and the spectrum's modulus, kept above 0. Unlike log_size, it leaves out
  /// the error.
  [[nodiscard]] Lanes size_of(const PanelSums& sums) const {
    return Lanes::generate([&](int i) { return max(sums[gross()][i], std::abs(sums[0][i])) + underflow; });
  }

  /// Computes the log_size column of a panel from its gross and its error.
  void set_log_size(Lanes* columns) const {
    for (int i = 0; i < panel_size; i += Batch<double>::size) set_log_size(&columns[0][i], panel_size);
  }

  /// Computes the log_size column for one SIMD register of points, whose columns are `stride` doubles apart.
  void set_log_size(double* point, std::size_t stride) const {
    using Real = Batch<double>;
    fast_log(Real::load(point + gross() * stride) + Real::load(point + error() * stride) + underflow)
        .store(point + log_size() * stride);
  }
};

}  // namespace particlize::detail
