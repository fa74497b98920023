#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/detail/gauss_legendre.hpp"
#include "particlize/core/detail/newton.hpp"
#include "particlize/thermal/detail/minimum_on_ball.hpp"
#include "particlize/thermal/detail/velocity_rule.hpp"
#include "particlize/thermal/hadron_gas.hpp"
#include "particlize/thermal/max_entropy_moments.hpp"

namespace particlize::detail {

/// The moments of a maximum-entropy distribution and their slopes, in the frame where pi is diagonal.
///
/// The unknowns x multiply the features (1, vx^2, vy^2, vz^2 | 1) of (m gamma | -b) in the exponent. With
/// diffusion there are 14: (1, vx^2, vy^2, vz^2, vx, vy, vz, vx vy, vx vz, vy vz | 1, vx, vy, vz). Without it
/// the other nine vanish by symmetry, and one octant of directions is enough.
template <bool WithDiffusion>
class MaxEntropyMoments {
 public:
  static constexpr int stresses = WithDiffusion ? 10 : 4;
  static constexpr int currents = WithDiffusion ? 4 : 1;
  static constexpr int size = stresses + currents;
  using Vector = Array<size>;

  /// The rule has order^2 directions in an octant, and is stretched along each axis to fit the distribution.
  MaxEntropyMoments(const HadronGas& gas, double temperature, const Potentials& alpha,
                    const Array<3>& stretch, int order)
      : gas_(gas),
        sums_(gas.tables().mass_sums(alpha)),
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

  /// In 1/GeV, and positive where f is finite and integrable: beta(v) > 0, and no boson's exponent reaches 0.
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
    const double cutoff = std::fmin(45.0, 18.0 + 2 * order_);
    const double largest_x = std::fmax(cutoff / sums_.lightest_mass(), (cutoff + largest_alpha) / 0.5) + x[0];
    at = {};
    if constexpr (!WithDiffusion) {
      const bool is_neutral = alpha_.is_zero() && x[stresses] == 0 && sums_.symmetric();
      if (is_neutral && least_beta * sums_.lightest_mass() > EnergyTable::least &&
          largest_x * sums_.lightest_mass() < EnergyTable::most)
        return sum_neutral(x, least_beta, largest_x, at);
    }
    VelocityLadder ladder(scale_, 1.2 / order_);
    for (bool more = true; more;) {
      const double radius = ladder.next();
      more = false;
      for (const Direction& direction : directions_) {
        const Array<3> xi = radius * direction.axis;
        const double gamma = std::sqrt(1 + xi.dot(xi));
        more = more || gamma * least_beta < largest_x;
        add(x, 1 / gamma * xi, gamma, ladder.weight() * direction.weight, largest_x, at);
      }
    }
    return std::isfinite(at.residual.sum());
  }

 private:
  struct Direction {
    Array<3> axis;
    double weight;
  };

  /// Tuned code: the same sum at mu = 0, where nB vanishes by symmetry, with a speed in each SIMD lane.
  [[gnu::flatten]] bool sum_neutral(const Vector& x, double least_beta, double largest_x,
                                    Linearization<size>& at) const {
    using Real = Batch<double>;
    const EnergyTable& table = gas_.tables().energy_table();
    double shortest = infinity;
    for (const Direction& direction : directions_) shortest = std::fmin(shortest, direction.axis.norm());
    std::array<Real, stresses> moments{0, 0, 0, 0};
    std::array<std::array<Real, stresses>, stresses> slopes{moments, moments, moments, moments};
    VelocityLadder ladder(scale_, 1.2 / order_);
    for (double last = 0; shortest * last * least_beta < largest_x;) {
      Real radius2 = 0;
      Real weight = 0;
      for (int lane = 0; lane < Real::size; ++lane) {
        radius2.values[lane] = square(last = ladder.next());
        weight.values[lane] = ladder.weight();
      }
      for (const Direction& direction : directions_) {
        const Array<3> axis2 = direction.axis * direction.axis;
        const Real gamma = fast_sqrt(1 + radius2 * axis2.sum());
        const Real per_gamma = radius2 / gamma;
        const std::array<Real, stresses> stress{gamma, axis2[0] * per_gamma, axis2[1] * per_gamma,
                                                axis2[2] * per_gamma};
        const Real exponent_per_mass =
            x[0] * gamma + (x[1] * axis2[0] + x[2] * axis2[1] + x[3] * axis2[2]) * per_gamma;
        if (all_at_most(Real(largest_x), exponent_per_mass)) continue;
        const auto [energy, slope] = table(exponent_per_mass);
#pragma GCC unroll 4
        for (int i = 0; i < stresses; ++i) {
          const Real term = direction.weight * weight * stress[i];
          moments[i] += term * energy;
#pragma GCC unroll 4
          for (int j = 0; j <= i; ++j) slopes[i][j] -= term * slope * stress[j];
        }
      }
    }
    for (int i = 0; i < stresses; ++i) {
      at.residual[i] = sum_of_lanes(moments[i]);
      for (int j = 0; j <= i; ++j) at.jacobian[i][j] = at.jacobian[j][i] = sum_of_lanes(slopes[i][j]);
    }
    at.jacobian[stresses][stresses] = 1;  // alpha stays 0
    return std::isfinite(at.residual.sum());
  }

  void add(const Vector& x, const Array<3>& v, double gamma, double weight, double largest_x,
           Linearization<size>& at) const {
    Vector stress{1, v[0] * v[0], v[1] * v[1],
                  v[2] * v[2]};  // the two sets of features, each padded with zeros
    Vector current;
    current[stresses] = 1;
    if constexpr (WithDiffusion) {
      for (int i = 0; i < 3; ++i) stress[4 + i] = current[stresses + 1 + i] = v[i];
      stress[7] = v[0] * v[1];
      stress[8] = v[0] * v[2];
      stress[9] = v[1] * v[2];
    }
    stress *= gamma;
    const double exponent_per_mass = x.dot(stress);
    if (exponent_per_mass > largest_x) return;
    const MassSums::Rows s =
        weight * sums_(exponent_per_mass, {x.dot(current), alpha_.strangeness, alpha_.charge});
    at.residual += s[mass_sum::energy] * stress + s[mass_sum::baryon] * current;
    const Vector stress_slope = s[mass_sum::mixed_slope] * current - s[mass_sum::energy_slope] * stress;
    const Vector current_slope = s[mass_sum::baryon_slope] * current - s[mass_sum::mixed_slope] * stress;
    for (int i = 0; i < stresses; ++i) at.jacobian[i].add(stress[i], stress_slope);
    for (int i = stresses; i < size; ++i) at.jacobian[i].add(current[i], current_slope);
  }

  const HadronGas& gas_;
  const MassSums& sums_;
  Potentials alpha_;
  int order_;
  double scale_;
  std::vector<Direction> directions_;
};

}  // namespace particlize::detail
