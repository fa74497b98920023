#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/thermal/detail/gas/gas_tables.hpp"

// A fast way to the sums over species of mass_sums.hpp, for the maximum-entropy quadrature of a cell with
// baryon diffusion. There the exponent of f is m x - alpha_n, and both x and the baryon part alpha_B of
// alpha_n = mu_n/T change with the velocity, so that no table in x alone would do.
//   - The *fugacity* is e^alpha_B. Its powers are the terms of the series.
//   - The *flavour* potentials are alpha_S and alpha_Q, which are fixed in a cell.
//   - A *family* is the species with the same statistics and chemical potential, by rising mass.
// See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// The MassSums of one cell at very many x and alpha_B, as diffusion needs them. With the quantum series
/// f = -Theta Sum_k (-Theta)^k e^(k (alpha_n - m x)), the baryons give powers of the fugacity:
///
///     sums = mesons(x) + Sum_n e^(n alpha_B) c_n(x),    n = +-1, +-2, ...
///
/// These functions of x are tabulated for the cell's alpha_S and alpha_Q. Where the series is slow, as in
/// dense matter, the species are summed one by one.
class FugacitySeries {
 public:
  using Rows = MassSums::Rows;

  /// The series ends at this relative precision. The gas must outlive this object.
  FugacitySeries(const GasTables& gas, const Potentials& alpha, double precision)
      : precision_(precision),
        slowest_fall_(std::pow(precision, 1.0 / most_terms)),
        sums_(gas.mass_sums(alpha)),
        families_(gas.families(alpha)),
        flavour_{0, alpha.strangeness, alpha.charge} {
    for (const Family& family : families_) {
      const Hadron& lightest = family.front();
      const int b = std::abs(lightest.baryon);
      largest_baryon_ = std::max(largest_baryon_, b);
      if (b == 0) {
        pole_ = std::fmax(pole_, flavour_.of(lightest) / lightest.mass);
      } else {
        mass_per_baryon_ = std::fmin(mass_per_baryon_, lightest.mass / b);
        largest_flavour_factor_ = std::fmax(largest_flavour_factor_, std::exp(flavour_.of(lightest) / b));
      }
    }
  }
  FugacitySeries(const FugacitySeries&) = delete;
  FugacitySeries& operator=(const FugacitySeries&) = delete;

  /// x is in 1/GeV.
  [[nodiscard]] Rows operator()(double x, double alpha_baryon) const {
    const auto factor_of = [&](int sign) { return std::exp(sign * alpha_baryon - x * mass_per_baryon_); };
    const Array<2> factors{factor_of(1), factor_of(-1)};
    if (!(x > pole_ && factors.largest() * largest_flavour_factor_ < slowest_fall_))
      return sums_(x, {alpha_baryon, flavour_.strangeness, flavour_.charge});
    Rows rows = std::exp(-x * sums_.lightest_mass()) * table_(x - pole_, most_terms);
    for (const int sign : {1, -1}) {
      const double factor = factors[sign > 0 ? 0 : 1];
      double power = 1;
      double left = 1;  // a bound on a species' terms from n on, over its first
      for (int n = 1; n <= most_terms && left > precision_; ++n) {
        rows.add(power *= factor, table_(x - pole_, most_terms + sign * n));
        if (n >= largest_baryon_) left *= factor * largest_flavour_factor_;
      }
    }
    return rows;
  }

 private:
  static constexpr int most_terms =
      14;  // fitted: each costs a table, and spares some slow series the direct sum

  /// c_n e^(|n| x mass_per_baryon), and for n = 0 the mesons times e^(x lightest mass). Neither underflows.
  [[nodiscard]] Rows coefficient(double x, int n) const {
    constexpr double negligible_e_folds = 45;  // within a family, whose weights differ by less than e^12
    const double base_mass = n == 0 ? sums_.lightest_mass() : std::abs(n) * mass_per_baryon_;
    Rows rows;
    for (const Family& family : families_) {
      const int b = family.front().baryon;
      if (n == 0 ? b != 0 : n * b <= 0 || n % b != 0) continue;
      const int k = n == 0 ? 1 : n / b;
      for (const MassState& h : family) {
        if (k * x * (h.mass - family.front().mass) > negligible_e_folds) break;
        double f = phase_space * h.weight() * h.mass * h.mass * h.mass *
                   std::exp(k * flavour_.of(h) - x * (k * h.mass - base_mass));
        const double fbar = n == 0 ? 1 / (1 + h.theta() * std::exp(flavour_.of(h) - x * h.mass)) : 1;
        f *= k % 2 == 0 ? -h.theta() * fbar : fbar;
        const double slope = k * fbar * f;
        rows += Rows{h.mass * f, b * f, h.mass * h.mass * slope, h.mass * b * slope, b * b * slope};
      }
    }
    return rows;
  }

  double precision_;
  double slowest_fall_;  // from one term to the next
  const MassSums& sums_;
  const std::vector<Family>& families_;
  Potentials flavour_;  // alpha without alpha_B
  int largest_baryon_ = 0;
  double pole_ = 0;                    // the x at which a meson condenses
  double mass_per_baryon_ = infinity;  // the least, in GeV
  double largest_flavour_factor_ = 0;  // of e^(alpha_n/|b|) at alpha_B = 0
  LazyTable<8> table_{2 * most_terms + 1, [this](double above_pole, std::size_t index) {
                        return coefficient(pole_ + above_pole, static_cast<int>(index) - most_terms);
                      }};
};

}  // namespace particlize::detail
