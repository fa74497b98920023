#pragma once

#include <cmath>
#include <vector>

#include "particlize/core/detail/numerics/gauss_legendre.hpp"
#include "particlize/core/units.hpp"
#include "particlize/distributions/deformed.hpp"

// The directions in which SpeciesQuadrature integrates a cell whose p.dsigma changes sign, for the fluxes
// with Options::outflow_only. A rule that ignored the kink at p.dsigma = 0 would converge only as 1/order^2.
// So the sphere's pole is turned to the direction in which p.dsigma grows fastest, and each meridian gets one
// Gauss rule in cos(theta) on either side of the kink.
// The spheres are those of the thermal momentum p', from which the Deformation of the distribution that
// bounds f gives the rest-frame momentum p. Each SIMD lane has its own radius |p'|.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// A thermal momentum p' in GeV at each of a batch of radii, and the share of the sphere that it stands for.
struct PARTICLIZE_SIMD_TAG ShellNode {
  Momentum<Batch<double>> momentum;
  Batch<double> share;
};

/// The rule for one species in one cell. It covers the whole sphere; the caller drops the nodes with inflow.
class PARTICLIZE_SIMD_TAG CutShell {
  using Real = Batch<double>;

 public:
  /// `sigma` is a spacelike normal in the rest frame, and `polar` the positive half of a Gauss-Legendre rule.
  /// All three arguments must outlive the object.
  CutShell(const Deformed& thermal, const FourVector& sigma, const std::vector<QuadratureNode>& polar)
      : thermal_(thermal), sigma_(sigma), polar_(polar) {
    pole_ = (thermal.map->matrix() * sigma.tail<3>()).normalized();
    // `first` and `second` = pole x first are unit vectors across the pole. The helper is an axis not along
    // it.
    const Vector3 helper = std::abs(pole_.z()) < std::abs(pole_.x()) ? Vector3(0, 0, 1) : Vector3(1, 0, 0);
    const Vector3 first = (helper - helper.dot(pole_) * pole_).normalized();
    const Vector3 second(pole_.y() * first.z() - pole_.z() * first.y(),
                         pole_.z() * first.x() - pole_.x() * first.z(),
                         pole_.x() * first.y() - pole_.y() * first.x());
    const std::size_t count = 4 * polar.size();
    for (std::size_t j = 0; j < count; ++j) {
      const double phi = 2 * pi * static_cast<double>(j) / static_cast<double>(count);
      meridians_.emplace_back(std::cos(phi) * first + std::sin(phi) * second);
    }
  }

  /// Replaces `nodes` by those of the spheres with these radii |p'| and thermal energies E', both in GeV. The
  /// shares of the nodes add up to 1.
  [[gnu::noinline]] void lay_out(const Real& radius, const Real& energy,
                                 std::vector<ShellNode>& nodes) const {
    nodes.clear();
    for (const Vector3& meridian : meridians_) {
      const auto at = [&](const Real& cosine) {
        return along(pole_, radius * cosine) +
               along(meridian, radius * exact_sqrt(fast_max(1 - cosine * cosine, 0.0)));
      };
      const Real kink = sign_change([&](const Real& cosine) {
        const Momentum<Real> p = (*thermal_.map)(at(cosine), energy, thermal_.charges());
        return sigma_[0] * fast_energy(thermal_.mass, p) + sigma_[1] * p.x + sigma_[2] * p.y +
               sigma_[3] * p.z;
      });
      // One rule from the kink to each pole.
      for (const double end : {-1.0, 1.0}) {
        const Real length = end - kink;
        for_each_node(polar_, 0, 1, [&](double x, double weight) {
          nodes.push_back(
              {at(kink + x * length), weight / static_cast<double>(2 * meridians_.size()) * abs(length)});
        });
      }
    }
  }

 private:
  /// The cos(theta) at which flux(cos(theta)) turns positive, by regula falsi; 0 if the flux has one sign at
  /// both poles. An inexact root slows the rule's convergence, and does not bias it.
  template <class Flux>
  static Real sign_change(const Flux& flux) {
    constexpr int steps = 5;  // empirical; few are enough, since the flux is nearly linear in cos(theta)
    Real low = -1, high = 1;
    Real at_low = flux(low), at_high = flux(high);
    const Real product = at_low * at_high;
    Real root = 0;
    for (int step = 0; step < steps; ++step) {
      root = if_less(product, 0.0, low + (high - low) * at_low / (at_low - at_high), 0.0);
      root = if_less(abs(root), 1.0, root, 0.0);  // also for the 0/0 of a flux that underflows
      const Real at_root = flux(root);
      const Real side = at_root * at_low;  // positive if the root lies higher
      low = if_less(Real(0), side, root, low);
      at_low = if_less(Real(0), side, at_root, at_low);
      high = if_less(Real(0), side, high, root);
      at_high = if_less(Real(0), side, at_high, at_root);
    }
    return root;
  }

  const Deformed& thermal_;
  const FourVector& sigma_;
  const std::vector<QuadratureNode>& polar_;
  Vector3 pole_;
  std::vector<Vector3> meridians_;  // unit vectors on the equator
};

}  // namespace particlize::detail
