#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/policy_steps.hpp"
#include "particlize/cooper_frye/detail/fluxes/cut_shell.hpp"
#include "particlize/cooper_frye/detail/fluxes/radial_map.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/core/units.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

// The product rule for the moments of one species in one cell's rest frame, Integral_p p^mu f and Integral_p
// p^mu p^nu f, where Integral_p = Integral d^3p/((2 pi hbar c)^3 E). GasQuadrature and FluxPasses apply it
// through the policy's step `moments`, and compare two orders for the error.
// It works in the thermal momenta p' of the *envelope*, the deformed thermal distribution that bounds f, in
// which every distribution is nearly round. The rule is Gauss-Legendre in cos(theta), times even steps in
// phi, times the midpoint rule in t, where |p'| = scale sinh t. Each SIMD lane has its own radius.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// Unpacks the 14 sums into the current Integral_p p^mu f and the symmetric tensor Integral_p p^mu p^nu f.
inline std::pair<FourVector, FourTensor> as_tensors(const SpeciesMomentSums& sums) {
  FourTensor stress;
  for (int mu = 0, k = 4; mu < 4; ++mu) {
    for (int nu = mu; nu < 4; ++nu) stress(nu, mu) = stress(mu, nu) = sums[k++];
  }
  return {{sums[0], sums[1], sums[2], sums[3]}, stress};
}

/// The orders of the rules, each with about 2 or 3 times the points of the last.
inline constexpr std::array<int, 12> quadrature_orders{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96};

/// The rule of one order, for any species and cell.
class SpeciesQuadrature {
 public:
  /// The rule has 8 order^2 directions, and up to twice as many where the cut on p.dsigma passes through it.
  explicit SpeciesQuadrature(int order) : order_(order), polar_(half_gauss_legendre(order)) {
    for (const QuadratureNode& polar : polar_) {
      const double s = std::sqrt(1 - polar.x * polar.x);
      for (int j = 0; j < 4 * order; ++j) {
        for (const double z : {polar.x, -polar.x}) {
          // The azimuths of the two hemispheres are staggered by half a step.
          const double phi = pi / 2 * (j + (z > 0 ? 0.25 : 0.75)) / order;
          directions_.push_back({{s * std::cos(phi), s * std::sin(phi), z}, polar.weight / (8 * order)});
        }
      }
    }
  }

  /// The moments of f. With `outflow`, a normal in the rest frame, only momenta with p.dsigma > 0 count.
  /// Throws ModelError if an f without a known bound is not finite, or does not fall off.
  template <class Distribution>
  [[nodiscard, gnu::flatten]] SpeciesMomentSums operator()(const Distribution& f,
                                                           const FourVector* outflow) const {
    using Real = Batch<double>;
    const Envelope envelope = f.envelope();
    const Deformed& thermal = envelope.thermal;
    const bool is_plain = !is_own_formula<Distribution>;
    const int radii = radii_per_order * (is_plain ? order_ : more_radii_for_own_formula * order_);
    const double m = thermal.mass;
    const RadialMap map(thermal, std::fmin(base_e_folds + e_folds_per_radius * radii, most_e_folds));
    const double scale = map.scale;
    const double step = map.end / radii;
    // Without `outflow`, a timelike normal lets all momenta count.
    const FourVector sigma = outflow != nullptr ? *outflow : FourVector(1, 0, 0, 0);

    // On a spacelike normal p.dsigma changes sign, and the directions must follow that kink.
    std::optional<CutShell> cut;
    if (square(sigma[0]) < sigma.tail<3>().squaredNorm()) cut.emplace(thermal, sigma, polar_);
    std::vector<ShellNode> shell;

    // The gross is the energy density with |f| in place of f.
    double whole_gross = 0;
    std::array<Real, 14> sums{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    for (int first = 0;; first += Real::size) {
      Real gross = 0;
      Real t = 0;
      for (int lane = 0; lane < Real::size; ++lane) t.values[lane] = step * (first + lane + 0.5);
      // |p'| = scale sinh t, and the measure has p'^2 d|p'|/dt.
      const Real growth = fast_exp(t);
      const Real radius = scale / 2 * (growth - 1 / growth);
      const Real thermal_energy = fast_sqrt(radius * radius + m * m);
      const Real measure = radial_phase_space * step * radius * radius * (scale * growth - radius);
      const Real if_deformed = thermal.at_thermal_energy(thermal_energy);  // f, if it is its own envelope
      const auto add_direction = [&](const Momentum<Real>& undeformed, const Real& share) {
        const Momentum<Real> p = (*thermal.map)(undeformed, thermal_energy, thermal.charges());
        const std::array<Real, 4> four{fast_energy(m, p), p.x, p.y, p.z};
        const Real flux = sigma[0] * four[0] + sigma[1] * p.x + sigma[2] * p.y + sigma[3] * p.z;
        if (all_at_most(flux, 0.0)) return;
        const Real occupation = std::is_same_v<Distribution, Deformed> ? if_deformed : f(p);
        const Real weight = if_less(flux, 0.0, 0.0, share * measure) *
                            thermal.map->jacobian(undeformed, thermal_energy) * occupation / four[0];
        add_moments(weight, four, sums);
        gross += abs(weight) * four[0] * four[0];
      };
      if (cut) cut->lay_out(radius, thermal_energy, shell);
      for (std::size_t k = 0; k < (cut ? shell.size() : directions_.size()); ++k) {
        const ShellNode node =
            cut ? shell[k] : ShellNode{along(directions_[k].axis, radius), directions_[k].weight};
        add_direction(node.momentum, node.share);
      }
      // A correction without a known bound can outlast its envelope, and then needs further radii.
      whole_gross += sum_of_lanes(gross);
      const bool has_ended =
          std::isfinite(envelope.growth) || !(gross[Real::size - 1] > negligible * whole_gross);
      if (first + Real::size >= radii && has_ended) break;
      if (!std::isfinite(whole_gross) || first > most_extension * radii)
        throw ModelError("the policy's distribution is not finite, or its moments diverge");
    }
    return SpeciesMomentSums::generate([&](int k) { return sum_of_lanes(sums[k]); });
  }

 private:
  /// Empirical. Each order has more radii than the last, so that comparing two orders tests the radii too. A
  /// policy's own formula may have narrow features, and gets several times as many.
  static constexpr int radii_per_order = 8;
  static constexpr int more_radii_for_own_formula = 6;
  /// Empirical. The largest kinetic energy grows with the radii, from 26 T to 50 T, so that comparing two
  /// orders also tests where the rule ends.
  static constexpr double base_e_folds = 14;
  static constexpr double e_folds_per_radius = 0.75;
  static constexpr double most_e_folds = 50;
  /// Safeguards for an f without a known bound. Radii are added until the last holds a negligible part of the
  /// energy density, and the moments count as divergent at most_extension times the planned radii.
  static constexpr double negligible = 1e-12;
  static constexpr int most_extension = 20;

  struct Direction {
    Vector3 axis;
    double weight;  // its share of the sphere
  };

  /// Adds weight p^mu to the first 4 sums, and weight p^mu p^nu for nu >= mu, row by row, to the other 10.
  template <class Real>
  static void add_moments(const Real& weight, const std::array<Real, 4>& p, std::array<Real, 14>& sums) {
    int k = 4;
#pragma GCC unroll 4
    for (int mu = 0; mu < 4; ++mu) {
      const Real term = weight * p[mu];
      sums[mu] += term;
#pragma GCC unroll 4
      for (int nu = mu; nu < 4; ++nu) sums[k++] += term * p[nu];
    }
  }

  int order_;
  std::vector<QuadratureNode> polar_;  // in cos(theta), from 0 to 1
  std::vector<Direction> directions_;
};

}  // namespace particlize::detail
