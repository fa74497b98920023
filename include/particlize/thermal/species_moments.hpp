#pragma once

#include <array>
#include <cmath>

#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/lazy_table.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/thermal/detail/thermal_quadrature.hpp"

namespace particlize {

/// The equilibrium density of one species and the two integrals that give its slopes in alpha and T.
struct SpeciesDensity {
  double gap;        ///< (m - mu)/T
  double scaled_n;   ///< n e^gap in 1/fm^3, which does not underflow
  double J10_per_n;  ///< J_10,n / n
  double J20_per_n;  ///< J_20,n / n in GeV

  /// n in 1/fm^3.
  [[nodiscard]] double n() const { return scaled_n * std::exp(-gap); }
};

namespace detail {

/// The rows of an array of moments. n, e and P are moments of f; J_kq and A_kq = m^2 J_kq are of f fbar.
namespace row {
enum Index { n, J10, J20, e, P, J11, J21, J30, J31, J32, J40, J41, J42, A10, A20, A21, count };
}
using MomentRows = Array<row::count>;

/// `factor` in the rows with fbar, and 1 in the others.
template <int N>
Array<N> where_fbar(double factor) {
  static constexpr MomentRows has_fbar{0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
  return Array<N>::generate([&](int i) { return 1 + (factor - 1) * has_fbar.values[i]; });
}

// f = Sum_k (-Theta)^(k-1) e^(k alpha) e^(-k E/T), so moments are a series of Boltzmann moments at T/k. That
// of f fbar has a further factor k. Below this gap (m - mu)/T the series is too long, or diverges.
inline constexpr double smallest_series_gap = 0.4;

/// The series ends where a term, relative to the first, falls below this.
inline constexpr double series_cutoff = 1e-11;

/// The moments of any one species, from tables in m/T. All are times e^gap.
class SpeciesMoments {
 public:
  /// Theta is -1, 0 (Boltzmann) or 1.
  [[nodiscard]] MomentRows operator()(const Hadron& hadron, double theta, double temperature,
                                      double alpha) const {
    const double m = hadron.mass;
    const double m3 = hadron.degeneracy * m * m * m;
    const double m4 = m3 * m;
    const double m5 = m4 * m;
    const double m6 = m5 * m;
    const MomentRows dimension{m3, m3, m4, m4, m4, m3, m4, m5, m5, m5, m6, m6, m6, m5, m6, m6};
    return dimension * unit_mass<row::count>(m / temperature, theta, alpha);
  }

  [[nodiscard]] SpeciesDensity density(const Hadron& hadron, double temperature, double alpha) const {
    const double m = hadron.mass;
    const double z = m / temperature;
    const auto rows = unit_mass<4>(z, hadron.theta(), alpha);
    const double per_n = 1 / rows[row::n];
    return {z - alpha, hadron.degeneracy * m * m * m * rows[row::n], rows[row::J10] * per_n,
            m * rows[row::J20] * per_n};
  }

 private:
  using Table = LazyTable<row::count>;

  /// The first N rows for g = 1 and m = 1 GeV.
  template <int N>
  [[nodiscard]] Array<N> unit_mass(double z, double theta, double alpha) const {
    if (alpha == 0) return tables_[static_cast<int>(theta) + 1].head<N>(z);
    return at_potential<N>(z, theta, alpha);
  }

  template <int N>
  [[nodiscard, gnu::noinline]] Array<N> at_potential(double z, double theta, double alpha) const {
    if (z - alpha <= smallest_series_gap) {
      const MomentRows rows = direct(z, theta, alpha);
      return Array<N>::generate([&](int i) { return rows[i]; });
    }
    const double ratio = -theta * std::exp(alpha - z);
    Array<N> sum;
    double power = 1;
    for (int k = 1; std::abs(power) > series_cutoff; ++k, power *= ratio) {
      sum.add(power, where_fbar<N>(k) * tables_[1].head<N>(k * z));
    }
    return sum;
  }

  [[gnu::noinline]] static MomentRows direct(double z, double theta, double alpha) {
    return scaled_thermal_integral<row::count>({1, theta, 1 / z, alpha}, [](double e, double p, double fbar) {
      const double e2 = e * e;
      const double third = p * p / 3;
      const double fourth = p * p * third / 5;
      return where_fbar<row::count>(fbar) *
             MomentRows{e,         e,          e2,      e2,         third,  third / e, third, e * e2,
                        e * third, fourth / e, e2 * e2, e2 * third, fourth, e,         e2,    third};
    });
  }

  static Table table(double theta) {
    return {1, [theta](double z, std::size_t) { return direct(z, theta, 0); }};
  }

  std::array<Table, 3> tables_{table(-1), table(0), table(1)};
};

}  // namespace detail
}  // namespace particlize
