#pragma once

#include <array>
#include <cmath>

#include "particlize/core/detail/numerics/lazy_table.hpp"
#include "particlize/hadrons/detail/mass_states.hpp"
#include "particlize/hadrons/hadron.hpp"
#include "particlize/thermal/detail/gas/moment_rows.hpp"
#include "particlize/thermal/detail/gas/thermal_quadrature.hpp"
#include "particlize/thermal/species_moments.hpp"

// The equilibrium moments (moment_rows.hpp) of a single species at any T and alpha = mu/T, for the sums over
// the gas, HadronGas::density() and PTM's normalization. Apart from a power of the mass, they depend only on
// z = m/T, alpha and the statistics Theta. At alpha = 0 they are read from a table in z. Otherwise they are a
// series of Boltzmann moments, or a direct quadrature where the *gap* z - alpha is too small for the series.
// See "The hadron gas" in docs/models.md.
namespace particlize::detail {

// f = Sum_k (-Theta)^(k-1) e^(k alpha) e^(-k E/T), so moments are a series of Boltzmann moments at T/k. That
// of f fbar has a further factor k. Term k falls as e^(-k gap), with gap = (m - mu)/T.

/// The series ends where a term, relative to the first, falls below this.
inline constexpr double series_cutoff = 1e-11;

/// At this gap the series has 64 terms. Below it a direct quadrature serves.
inline constexpr double smallest_series_gap = 0.4;

/// The moments of any one species, from tables in z = m/T. All are times e^gap, so that none underflows.
class SpeciesMoments {
 public:
  /// Theta is -1, 0 (Boltzmann) or 1.
  [[nodiscard]] MomentRows operator()(const Hadron& hadron, double theta, double temperature, double alpha,
                                      double cutoff = series_cutoff) const {
    return hadron.degeneracy * mass_scaling(hadron.mass) *
           at_unit_mass<row::count>(hadron.mass / temperature, theta, alpha, cutoff);
  }

  [[nodiscard]] SpeciesDensity density(const Hadron& hadron, double temperature, double alpha) const {
    constexpr int needed_rows = 4;  // a whole register
    static_assert(row::n < needed_rows && row::J10 < needed_rows && row::J20 < needed_rows);
    const double m = hadron.mass;
    const double z = m / temperature;
    const auto rows = at_unit_mass<needed_rows>(z, hadron.theta(), alpha);
    const double per_n = 1 / rows[row::n];
    return {z - alpha, hadron.degeneracy * m * m * m * rows[row::n], rows[row::J10] * per_n,
            m * rows[row::J20] * per_n};
  }

  /// The result of density(), averaged over the hadron's line shape. The gap is that of its least mass.
  [[nodiscard]] SpeciesDensity mean_density(const Hadron& hadron, double temperature, double alpha) const {
    SpeciesDensity mean{density(hadron.at_mass(hadron.least_mass()), temperature, alpha).gap, 0, 0, 0};
    for (const QuadratureNode& node : fine_mass_rule(*hadron.line_shape)) {
      const SpeciesDensity one = density(hadron.at_mass(node.x), temperature, alpha);
      const double n = node.weight * one.scaled_n * std::exp(mean.gap - one.gap);
      mean = {mean.gap, mean.scaled_n + n, mean.J10_per_n + n * one.J10_per_n,
              mean.J20_per_n + n * one.J20_per_n};
    }
    return {mean.gap, mean.scaled_n, mean.J10_per_n / mean.scaled_n, mean.J20_per_n / mean.scaled_n};
  }

 private:
  using Table = LazyTable<row::count>;

  /// The first N rows for g = 1 and m = 1 GeV.
  template <int N>
  [[nodiscard]] Array<N> at_unit_mass(double z, double theta, double alpha,
                                      double cutoff = series_cutoff) const {
    return alpha == 0 ? table_for(theta).head<N>(z) : at_potential<N>(z, theta, alpha, cutoff);
  }

  template <int N>
  [[nodiscard, gnu::noinline]] Array<N> at_potential(double z, double theta, double alpha,
                                                     double cutoff) const {
    if (z - alpha <= smallest_series_gap) {
      const MomentRows rows = by_quadrature(z, theta, alpha);
      return Array<N>::generate([&](int i) { return rows[i]; });
    }
    const Table& boltzmann = table_for(0);
    const double ratio = -theta * std::exp(alpha - z);
    Array<N> sum;
    double power = 1;
    for (int k = 1; std::abs(power) > cutoff; ++k, power *= ratio) {
      sum.add(power, where_fbar<N>(k) * boltzmann.head<N>(k * z));
    }
    return sum;
  }

  [[gnu::noinline]] static MomentRows by_quadrature(double z, double theta, double alpha) {
    return scaled_thermal_integral<row::count>({1, theta, 1 / z, alpha}, moment_integrands);
  }

  static Table make_table(double theta) {
    return {1, [theta](double z, std::size_t) { return by_quadrature(z, theta, 0); }};
  }
  [[nodiscard]] const Table& table_for(double theta) const { return tables_[static_cast<int>(theta) + 1]; }

  std::array<Table, 3> tables_{make_table(-1), make_table(0), make_table(1)};  // at mu = 0
};

}  // namespace particlize::detail
