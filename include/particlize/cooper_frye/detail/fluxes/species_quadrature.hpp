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

namespace particlize::detail {

/// The current Integral_p p^mu f and the tensor Integral_p p^mu p^nu f.
inline std::pair<FourVector, FourTensor> as_tensors(const SpeciesMomentSums& sums) {
  FourTensor stress;
  for (int mu = 0, k = 4; mu < 4; ++mu) {
    for (int nu = mu; nu < 4; ++nu) stress(nu, mu) = stress(mu, nu) = sums[k++];
  }
  return {{sums[0], sums[1], sums[2], sums[3]}, stress};
}

/// The orders of the rules, each with about 2 or 3 times the points of the last.
inline constexpr std::array<int, 12> quadrature_orders{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96};

/// Integrates the moments of one species over all momenta. It works in the thermal momenta p' of the
/// envelope, in which every distribution is nearly round.
class SpeciesQuadrature {
 public:
  /// The rule has 8 order^2 directions, and up to twice as many where the cut on p.dsigma passes through it.
  explicit SpeciesQuadrature(int order) : order_(order), polar_(half_gauss_legendre(order)) {
    for (const QuadratureNode& polar : polar_) {
      const double s = std::sqrt(1 - polar.x * polar.x);
      for (int j = 0; j < 4 * order; ++j) {
        for (const double z : {polar.x, -polar.x}) {
          const double phi = pi / 2 * (j + (z > 0 ? 0.25 : 0.75)) / order;
          directions_.push_back({{s * std::cos(phi), s * std::sin(phi), z}, polar.weight / (8 * order)});
        }
      }
    }
  }

  /// With `outflow`, a normal in the rest frame, only momenta with p.dsigma > 0 count.
  template <class Distribution>
  [[nodiscard, gnu::flatten]] SpeciesMomentSums operator()(const Distribution& f,
                                                           const FourVector* outflow) const {
    using Real = Batch<double>;
    const Envelope envelope = f.envelope();
    const Deformed& thermal = envelope.thermal;
    // Each order has more radii than the last, so that comparing two tests them too. A formula that the
    // library does not know may have narrow features, and gets many more.
    const bool is_plain = !is_own_formula<Distribution>;
    const int radii = 8 * (is_plain ? order_ : 6 * order_);
    const double m = thermal.mass;
    // The range grows with the order, from 26 T to 50 T, so that comparing two orders also tests where it
    // ends.
    const RadialMap map(thermal, std::fmin(14.0 + 0.75 * radii, 50.0));
    const double scale = map.scale;
    const double step = map.end / radii;
    const FourVector sigma = outflow != nullptr ? *outflow : FourVector(1, 0, 0, 0);

    std::optional<CutShell> cut;
    if (square(sigma[0]) < sigma.tail<3>().squaredNorm()) cut.emplace(thermal, sigma, polar_);
    std::vector<ShellNode> shell;

    double whole_gross = 0;
    std::array<Real, 14> sums{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    for (int first = 0;; first += Real::size) {
      Real gross = 0;
      Real t = 0;
      for (int lane = 0; lane < Real::size; ++lane) t.values[lane] = step * (first + lane + 0.5);
      const Real growth = fast_exp(t);
      const Real radius = scale / 2 * (growth - 1 / growth);
      const Real thermal_energy = fast_sqrt(radius * radius + m * m);
      const Real measure = radial_phase_space * step * radius * radius * (scale * growth - radius);
      const Real if_deformed = thermal.at_thermal_energy(thermal_energy);  // f, in every direction
      const auto add_direction = [&](const Momentum<Real>& undeformed, const Real& share) {
        const Momentum<Real> p = (*thermal.map)(undeformed, thermal_energy, thermal.baryon);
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
      // A correction without a bound can outlast its envelope.
      whole_gross += sum_of_lanes(gross);
      constexpr double negligible = 1e-12;
      const bool has_ended =
          std::isfinite(envelope.growth) || !(gross[Real::size - 1] > negligible * whole_gross);
      if (first + Real::size >= radii && has_ended) break;
      if (!std::isfinite(whole_gross) || first > 20 * radii)
        throw ModelError("the policy's distribution is not finite, or its moments diverge");
    }
    return SpeciesMomentSums::generate([&](int k) { return sum_of_lanes(sums[k]); });
  }

 private:
  struct Direction {
    Vector3 axis;
    double weight;
  };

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
