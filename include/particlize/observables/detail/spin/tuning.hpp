#pragma once

#include <algorithm>
#include <cmath>

// The sizes of the rules in the feed-down of spin. They are fitted, and a poor one costs a further *level* of
// refinement. A *slab* is a range of rapidity with its own table of the parents.
// See "The feed-down of spin" in docs/numerics.md.
namespace particlize::detail::spin_tuning {

/// A rule of level 0 has so many nodes for a range of some length in rapidity, at a tolerance of 1e-4.
struct Rule {
  double fewest, per_unit = 0;
};
inline constexpr Rule table_in_rho{5, 3.2};
inline constexpr Rule table_in_y{3, 4};
inline constexpr Rule window_in_pt{4, 4};
inline constexpr Rule window_in_y{2, 3};
inline constexpr Rule along_columns{2, 1.2};  // either rule in y, where only the Wigner rotation depends on y
inline constexpr Rule shells{2.25, 6};
inline constexpr Rule sphere_in_y{2.5, 7};
inline constexpr Rule half_circle{3, 6};
inline constexpr Rule laws{4};  // in the angle between two steps, and in the mass of a resonance

/// The parents' spectra are sharper in the azimuth than their daughters' by about so many harmonics.
inline constexpr int spare_harmonics = 2;
inline constexpr double widest_slab = 1.2;
/// The degree of the polynomial in rho and in y that is taken out of the logarithm of a table.
inline constexpr int degree_of_trend = 4;
/// A safeguard: the trend ignores what is so many e-folds below the largest value of its slab.
inline constexpr double depth_of_trend = 200;
/// A safeguard against endless refinement. Each level doubles the work.
inline constexpr int last_level = 8;

struct Fineness {
  int level;
  double tolerance;

  /// The count after this many levels. Each adds a quarter, and at least one.
  [[nodiscard]] int grown(int count) const {
    for (int k = 0; k < level; ++k) count += std::max(1, (count + 2) / 4);
    return count;
  }

  /// The nodes grow with the digits of the tolerance.
  [[nodiscard]] int nodes(const Rule& rule, double length = 0) const {
    const double digits = std::max(-std::log10(tolerance), 3.0);
    return grown(static_cast<int>(std::ceil((rule.fewest + rule.per_unit * length) * digits / 4)));
  }
};

}  // namespace particlize::detail::spin_tuning
