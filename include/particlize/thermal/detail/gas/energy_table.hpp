#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/batch.hpp"
#include "particlize/thermal/detail/gas/mass_sums.hpp"

// A fast table of two sums over the species of a gas at mu = 0, for the maximum-entropy quadrature. With f =
// g/(e^(m x) + Theta) and fbar = 1 - Theta f/g, as functions of x in 1/GeV, they are
//     energy = Sum m^4 f/(2 pi hbar c)^3,    energy_slope = Sum m^5 f fbar/(2 pi hbar c)^3 = -d energy/dx.
// The values come from MassSums (mass_sums.hpp). This table reads a different x in each lane of a SIMD batch.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// Tuned code: two of the MassSums at mu = 0, for a register of different x.
///
/// It holds h = ln(energy sum) + x m_lightest as quintic polynomials in ln x. They are good to 1e-11, and
/// their slopes, which give the energy_slope sum, to 1e-8.
class EnergyTable {
 public:
  /// The range of x m_lightest.
  static constexpr double least = 1e-3, most = 200;

  explicit EnergyTable(const MassSums& sums) : lightest_(sums.lightest_mass()) {
    const auto& rule = Chebyshev<terms>::rule();
    for (double from = std::log(least); from < std::log(most) + step;
         from = std::log(least) + step * static_cast<double>(pieces_.size())) {
      const Array<terms> log_z = rule.nodes_in(from, from + step);
      const auto h = Array<terms>::generate([&](int j) {
        const double z = std::exp(log_z[j]);
        return std::log(sums(z / lightest_, {})[mass_sum::energy]) + z;
      });
      const auto c = Array<terms>::generate([&](int k) { return rule.to_coefficient[k].dot(h); });
      pieces_.push_back({c[0] - c[2] + c[4], c[1] - 3 * c[3] + 5 * c[5], 2 * c[2] - 8 * c[4],
                         4 * c[3] - 20 * c[5], 8 * c[4], 16 * c[5]});
    }
  }

  /// The energy sum and the energy_slope sum. Beyond the range they are those at its ends.
  template <class Real>
  [[nodiscard, gnu::always_inline]] std::array<Real, 2> operator()(const Real& x) const {
    const Real z = fast_min(fast_max(x * lightest_, least), most);
    const Real place = (fast_log(z) - std::log(least)) * (1 / step);
    std::array<Real, terms> c{0, 0, 0, 0, 0, 0};
    Real t = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < Real::size; ++lane) {
      const int index = static_cast<int>(place[lane]);
      t.values[lane] = index;
#pragma GCC unroll 6
      for (int k = 0; k < terms; ++k) c[k].values[lane] = pieces_[index][k];
    }
    t = 2 * (place - t) - 1;
    const Real h = c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))));
    const Real slope = (c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5])))) * (2 / step);
    const Real energy = fast_exp(h - z);
    return {energy, energy * lightest_ * (1 - slope / z)};
  }

 private:
  static constexpr int terms = 6;
  static constexpr double step = 1.0 / 16;  // in ln x

  double lightest_;
  std::vector<Array<terms>> pieces_;  // the coefficients of 1, t, t^2, ...
};

}  // namespace particlize::detail
