#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/core/detail/numerics/newton.hpp"
#include "particlize/thermal/detail/gas/fugacity_series.hpp"
#include "particlize/thermal/detail/gas/velocity_rule.hpp"
#include "particlize/thermal/detail/matching/minimum_on_ball.hpp"
#include "particlize/thermal/hadron_gas.hpp"
#include "particlize/thermal/max_entropy_moments.hpp"

// Integrates T^{mu nu} and J_B^mu of a gas with a maximum-entropy distribution, and their *slopes*
// (derivatives) in its multipliers, for the Newton steps of max_entropy_solver.hpp. With v = p/E,
//     f = g/(exp[m gamma beta(v) - b alpha(v) - S alpha_S - Q alpha_Q] + Theta),
// where beta(v) is quadratic and alpha(v) linear in v. Their coefficients are the *multipliers*, and the
// monomials in v that they multiply are the *features*. Each moment is the integral of one feature. The
// species are summed first (mass_sums.hpp). The rule over xi = p/m is a product of Gauss-Legendre nodes in
// cos theta, even steps in phi, and the speeds of a VelocityLadder. See "Maximum entropy" in docs/physics.md.
namespace particlize::detail {

/// The moments of a maximum-entropy distribution and their slopes, in the frame where pi is diagonal.
///
/// The unknowns x multiply the features (1, vx^2, vy^2, vz^2 | 1) of (m gamma | -b) in the exponent. With
/// diffusion there are 14: (1, vx^2, vy^2, vz^2, vx, vy, vz, vx vy, vx vz, vy vz | 1, vx, vy, vz). Without it
/// the other nine vanish by symmetry, and one octant of directions is enough.
template <bool WithDiffusion>
class PARTICLIZE_SIMD_TAG MaxEntropyMoments {
 public:
  static constexpr int stresses = WithDiffusion ? 10 : 4;
  static constexpr int currents = WithDiffusion ? 4 : 1;
  static constexpr int size = stresses + currents;
  using Vector = Array<size>;

  /// The rule has order^2 directions in an octant, and is stretched along each axis to fit the distribution.
  /// With diffusion it takes its sums from `series`, which must be for this gas and alpha.
  MaxEntropyMoments(const HadronGas& gas, double temperature, const Potentials& alpha,
                    const FugacitySeries* series, const Array<3>& stretch, int order)
      : gas_(gas),
        sums_(gas.tables().mass_sums(alpha)),
        series_(series),
        alpha_(alpha),
        order_(order),
        scale_(std::sqrt(temperature / sums_.heaviest_mass()) / 2) {
    const int octants = WithDiffusion ? 8 : 1;
    for (const QuadratureNode& polar : half_gauss_legendre(order)) {
      const double s = std::sqrt(1 - polar.x * polar.x);
      for (int j = 0; j < order; ++j) {
        const double phi = pi / 2 * (j + 0.5) / order;
        const Array<3> axis = stretch * Array<3>{s * std::cos(phi), s * std::sin(phi), polar.x};
        const double weight =
            4 * pi * stretch[0] * stretch[1] * stretch[2] * polar.weight / (order * octants);
        for (int octant = 0; octant < octants; ++octant) {
          directions_.push_back(
              {Array<3>::generate([&](int i) { return (octant >> i & 1) != 0 ? -axis[i] : axis[i]; }),
               weight});
        }
      }
    }
  }

  static Multipliers multipliers(const Vector& x) {
    Multipliers m;
    m.beta = x[0];
    m.beta_tensor = diagonal_matrix(x[1], x[2], x[3]);
    m.alpha = x[stresses];
    if constexpr (WithDiffusion) {
      m.beta_vector = Vector3(x[4], x[5], x[6]);
      m.beta_tensor(0, 1) = m.beta_tensor(1, 0) = x[7] / 2;
      m.beta_tensor(0, 2) = m.beta_tensor(2, 0) = x[8] / 2;
      m.beta_tensor(1, 2) = m.beta_tensor(2, 1) = x[9] / 2;
      m.alpha_vector = Vector3(x[11], x[12], x[13]);
    }
    return m;
  }

  /// In 1/GeV. If it is positive, f is finite and integrable: beta(v) > 0, and no boson's exponent reaches 0.
  [[nodiscard]] double margin(const Vector& x) const {
    const Multipliers m = multipliers(x);
    double needed = 0;  // of gamma beta(v)
    for (const Family& family : gas_.tables().families(alpha_)) {
      const Hadron& h = family.front();
      const double largest = Potentials{m.alpha, alpha_.strangeness, alpha_.charge}.of(h) +
                             std::abs(h.baryon) * m.alpha_vector.norm();
      if (h.theta() < 0) needed = std::fmax(needed, largest / h.mass);
    }
    // 1/gamma <= 1 - v^2/2, with equality at rest, where bosons condense.
    if constexpr (!WithDiffusion)
      return m.beta - needed + std::fmin(0.0, std::min({x[1], x[2], x[3]}) + needed / 2);
    return minimum_on_ball(m.beta - needed, m.beta_vector, m.beta_tensor + isotropic(needed / 2));
  }

  /// Puts the moments into `at.residual` and their slopes into `at.jacobian`; false if f is not finite.
  bool operator()(const Vector& x, Linearization<size>& at) const {
    const double least_beta = margin(x);
    if (!(least_beta > 0)) return false;
    const double largest_alpha = sums_.largest_alpha(
        {std::abs(x[stresses]) + multipliers(x).alpha_vector.norm(), alpha_.strangeness, alpha_.charge});
    // The rule ends where gamma beta(v), in 1/GeV, exceeds largest_x. There the lightest species has fallen
    // by `cutoff` e-folds, and so has one of 0.5 GeV with the largest mu/T. The cutoff grows with the rule's
    // order.
    const double cutoff = std::fmin(45.0, 18.0 + 2 * order_);
    const double largest_x = std::fmax(cutoff / sums_.lightest_mass(), (cutoff + largest_alpha) / 0.5) + x[0];
    if constexpr (!WithDiffusion) {
      const bool is_neutral = alpha_.is_zero() && x[stresses] == 0 && sums_.symmetric();
      if (is_neutral && least_beta * sums_.lightest_mass() > EnergyTable::least &&
          largest_x * sums_.lightest_mass() < EnergyTable::most)
        return sum_over_velocities<stresses>(x, least_beta, largest_x, at);
    }
    return sum_over_velocities<size>(x, least_beta, largest_x, at);
  }

 private:
  using Real = Batch<double>;
  using Features = std::array<Real, size>;
  using Sums = std::array<Real, mass_sum::count>;

  struct Direction {
    Array<3> axis;
    double weight;
  };

  /// Tuned code, with a speed in each SIMD lane. Only the first `Used` moments are summed: at mu = 0, nB
  /// vanishes by symmetry.
  template <int Used>
  [[gnu::flatten]] bool sum_over_velocities(const Vector& x, double least_beta, double largest_x,
                                            Linearization<size>& at) const {
    double shortest = infinity;
    for (const Direction& direction : directions_) shortest = std::fmin(shortest, direction.axis.norm());
    Features moments{};
    std::array<Features, size> slopes{};
    const EnergyTable* neutral = Used < size ? &gas_.tables().energy_table() : nullptr;
    VelocityLadder ladder(scale_, 1.2 / order_);
    for (double last = 0; shortest * last * least_beta < largest_x;) {
      Real radius = 0;
      Real weight = 0;
      for (int lane = 0; lane < Real::size; ++lane) {
        radius.values[lane] = last = ladder.next();
        weight.values[lane] = ladder.weight();
      }
      for (const Direction& direction : directions_) {
        const Features features = features_at(radius, direction.axis);
        const Real exponent_per_mass = combination<0, stresses>(x, features);
        if (all_at_most(Real(largest_x), exponent_per_mass)) continue;
        Sums sums{};
        if constexpr (Used < size) {
          const auto [energy, slope] = (*neutral)(exponent_per_mass);
          sums[mass_sum::energy] = energy;
          sums[mass_sum::energy_slope] = slope;
        } else {
          sums = sums_at(exponent_per_mass, combination<stresses, size>(x, features), largest_x);
        }
        add<Used>(direction.weight * weight, features, sums, moments, slopes);
      }
    }
    at = {};
    for (int i = 0; i < Used; ++i) {
      at.residual[i] = sum_of_lanes(moments[i]);
      for (int j = 0; j <= i; ++j) {
        at.jacobian[j][i] = sum_of_lanes(slopes[i][j]);
        at.jacobian[i][j] = (i >= stresses && j < stresses ? -1 : 1) * at.jacobian[j][i];
      }
    }
    if constexpr (Used < size) at.jacobian[stresses][stresses] = 1;  // alpha stays 0
    return std::isfinite(at.residual.sum());
  }

  /// The features at xi = p/m = radius axis. Those that belong to beta(v) include the factor gamma.
  static Features features_at(const Real& radius, const Array<3>& axis) {
    const Real gamma = fast_sqrt(1 + radius * radius * axis.dot(axis));
    const Real speed = radius / gamma;
    const auto product = [&](int i, int j) { return axis[i] * axis[j] * (radius * speed); };
    if constexpr (WithDiffusion) {
      return {gamma,
              product(0, 0),
              product(1, 1),
              product(2, 2),
              axis[0] * radius,
              axis[1] * radius,
              axis[2] * radius,
              product(0, 1),
              product(0, 2),
              product(1, 2),
              1,
              axis[0] * speed,
              axis[1] * speed,
              axis[2] * speed};
    } else {
      return {gamma, product(0, 0), product(1, 1), product(2, 2), 1};
    }
  }

  template <int First, int Last>
  static Real combination(const Vector& x, const Features& features) {
    Real result = x[First] * features[First];
#pragma GCC unroll 10
    for (int i = First + 1; i < Last; ++i) result += x[i] * features[i];
    return result;
  }

  [[nodiscard, gnu::noinline]] Sums sums_at(const Real& exponent_per_mass, const Real& alpha_baryon,
                                            double largest_x) const {
    Sums result{};
    for (int lane = 0; lane < Real::size; ++lane) {
      const double x = exponent_per_mass[lane];
      if (x > largest_x) continue;
      const MassSums::Rows rows = WithDiffusion
                                      ? (*series_)(x, alpha_baryon[lane])
                                      : sums_(x, {alpha_baryon[lane], alpha_.strangeness, alpha_.charge});
      for (int k = 0; k < mass_sum::count; ++k) result[k].values[lane] = rows[k];
    }
    return result;
  }

  /// Adds one batch of points to the moments and their slopes. slopes[i][j] is the derivative of moment j by
  /// the unknown i, for j <= i.
  template <int Used>
  static void add(const Real& weight, const Features& features, const Sums& sums, Features& moments,
                  std::array<Features, size>& slopes) {
#pragma GCC unroll 14
    for (int i = 0; i < Used; ++i) {
      const bool is_stress = i < stresses;
      const Real term = weight * features[i];
      moments[i] += term * sums[is_stress ? mass_sum::energy : mass_sum::baryon];
      const Real of_stresses =
          term * (is_stress ? -sums[mass_sum::energy_slope] : sums[mass_sum::mixed_slope]);
      const Real of_currents = term * sums[mass_sum::baryon_slope];
#pragma GCC unroll 14
      for (int j = 0; j <= i; ++j) slopes[i][j] += (j < stresses ? of_stresses : of_currents) * features[j];
    }
  }

  const HadronGas& gas_;
  const MassSums& sums_;
  const FugacitySeries* series_;
  Potentials alpha_;
  int order_;
  double scale_;
  std::vector<Direction> directions_;
};

}  // namespace particlize::detail
