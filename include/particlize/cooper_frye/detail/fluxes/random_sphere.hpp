#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "particlize/cooper_frye/detail/cells/policy_steps.hpp"
#include "particlize/cooper_frye/detail/fluxes/cut_control.hpp"
#include "particlize/cooper_frye/detail/fluxes/radial_map.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/hash.hpp"
#include "particlize/core/detail/numerics/random_rotation.hpp"
#include "particlize/core/units.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

namespace particlize::detail {

/// A rule for the integral over all momenta that is small and random, and has the right mean for any
/// integrand: 16 radii with a random shift, each with the 12 corners of an icosahedron that is turned at
/// random. The corners integrate polynomials up to the fifth degree exactly.
class RandomSphere {
 public:
  /// The number, and the four-momentum in the rest frame.
  using Fluxes = CellFluxes;

  /// The rule follows from the cell's index and the number of the replica. It reaches a kinetic energy of so
  /// many T.
  RandomSphere(std::size_t cell, std::uint64_t replica, double e_folds) : e_folds_(e_folds) {
    const std::uint64_t key = mix(cell) + replica;
    shift_ = hashed_uniform(key, 3);
    const Matrix3 turn = random_rotation(key);
    static const Axes fixed = turned_icosahedra();
    for (int j = 0; j < axis_count; ++j) {
      for (int i = 0; i < 3; ++i) {
        for (int lane = 0; lane < radii; lane += Batch<float>::size) {
          const auto term = [&](int k) { return turn(i, k) * Batch<float>::load(&fixed[j][k][lane]); };
          (term(0) + term(1) + term(2)).store(&axes_[j][i][lane]);
        }
      }
    }
  }

  /// What one species of this mass carries through the rest-frame normal. A formula that the library does not
  /// know gets doubles instead of floats; if its envelope may grow, it needs the careful rule, and gives NaN.
  template <class Distribution>
  [[nodiscard]] Fluxes operator()(const Distribution& f, double mass, const FourVector& dsigma,
                                  bool outflow_only) const {
    const Envelope envelope = f.envelope();
    if constexpr (is_own_formula<Distribution>) {
      if (envelope.growth != 0) return Fluxes::constant(std::nan(""));
    } else if (envelope.thermal.gap() < largest_gap_of_floats) {
      return integrate<Batch<float>>(f, envelope.thermal, mass, dsigma, outflow_only);
    }
    return integrate<Batch<double>>(f, envelope.thermal, mass, dsigma, outflow_only);
  }

 private:
  /// Of (m - mu)/T. Floats end at e^-69, which leaves 30 e-folds for the kinetic energy.
  static constexpr double largest_gap_of_floats = 39;

  template <class Real, class Distribution>
  [[nodiscard, gnu::flatten, gnu::noinline]] Fluxes integrate(const Distribution& f, const Deformed& thermal,
                                                              double mass, const FourVector& dsigma,
                                                              bool outflow_only) const {
    const RadialMap map(thermal, e_folds_);
    const double step = map.end / radii;
    const double size = sum_of_moduli(dsigma) + 1e-300;
    const std::array<Real, 4> sigma{dsigma[0] / size, dsigma[1] / size, dsigma[2] / size, dsigma[3] / size};
    const Real least_flux = outflow_only ? 0 : -infinity;
    constexpr bool is_thermal = std::is_same_v<Distribution, Deformed>;
    const bool is_cut = outflow_only && square(dsigma[0]) < dsigma.tail<3>().squaredNorm();
    std::array<Real, 5> sums{0, 0, 0, 0, 0};
    for (int lane = 0; lane < radii; lane += Real::size) {
      // Half of the axes have the opposite shift, which cancels the error at p = 0.
      for (int half = 0; half < 2; ++half) {
        const Real growth =
            fast_exp(step * (load<Real>(&counting[lane]) + (half == 0 ? shift_ : 1 - shift_)));
        const Real radius = map.scale / 2 * (growth - 1 / growth);
        const Real thermal_energy = fast_sqrt(radius * radius + square(thermal.mass));
        const Real measure = radius * radius * (map.scale * growth - radius);
        const Real own_value = measure * thermal.at_thermal_energy(thermal_energy);
        const Real own_density = thermal.map->det() * own_value;
        // Adds so many hadrons with the momentum p, and so many with -p.
        const auto add = [&](const Momentum<Real>& p, const Real& with_p, const Real& with_minus_p) {
          const Real energy = fast_energy(mass, p);
          const Real across = (sigma[1] * p.x + sigma[2] * p.y + sigma[3] * p.z) / energy;
          const Real forward = with_p * fast_max(least_flux, sigma[0] + across);
          const Real backward = with_minus_p * fast_max(least_flux, sigma[0] - across);
          const Real both = forward + backward;
          const Real net = forward - backward;
          sums = {sums[0] + both, sums[1] + both * energy, sums[2] + net * p.x, sums[3] + net * p.y,
                  sums[4] + net * p.z};
        };
        std::optional<CutControl<Real>> control;
        if (is_cut) control.emplace(thermal, radius, thermal_energy, FourVector(dsigma / size));
        for (int j = half; j < axis_count; j += 2) {
          Momentum<Real> undeformed =
              radius * Momentum<Real>{load<Real>(&axes_[j][0][lane]), load<Real>(&axes_[j][1][lane]),
                                      load<Real>(&axes_[j][2][lane])};
          if (control) control->add_pair(undeformed);
          if (is_thermal && !thermal.map->drifts()) {
            add(thermal.map->matrix() * undeformed, own_density, own_density);
            continue;
          }
          for (int side = 0; side < 2; ++side, undeformed = Real(-1) * undeformed) {
            const Momentum<Real> p = (*thermal.map)(undeformed, thermal_energy, thermal.baryon);
            add(p,
                thermal.map->jacobian(undeformed, thermal_energy) * (is_thermal ? own_value : measure * f(p)),
                0);
          }
        }
        if (!control) continue;
        const Momentum<Real> typical =
            (*thermal.map)(along(Vector3(1, 1, 1) / std::sqrt(3.0), radius), thermal_energy, thermal.baryon);
        sums[0] -= control->error() * (is_thermal ? own_density : measure * thermal.map->det() * f(typical));
      }
    }
    return radial_phase_space * size * step / (2 * axis_count) *
           Fluxes::generate([&](int k) { return sum_of_lanes(sums[k]); });
  }

  static constexpr int radii = 16;
  static constexpr int axis_count = 6;
  static constexpr std::array<float, radii> counting{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  using Axes =
      std::array<std::array<std::array<float, radii>, 3>, axis_count>;  // by axis, component and radius

  template <class Real>
  static Real load(const float* values) {
    if constexpr (std::is_same_v<Real, Batch<float>>) {
      return Real::load(values);
    } else {
      std::array<double, Real::size> widened;
      std::copy_n(values, Real::size, widened.begin());
      return Real::load(widened.data());
    }
  }

  /// Another one for each radius, so that their errors average out.
  static Axes turned_icosahedra() {
    const double golden = (1 + std::sqrt(5.0)) / 2;
    Axes axes{};
    for (int lane = 0; lane < radii; ++lane) {
      for (int j = 0; j < axis_count; ++j) {
        Vector3 corner = Vector3::Zero();
        corner[j % 3] = (j < 3 ? 1 : -1) / std::hypot(1, golden);
        corner[(j + 1) % 3] = golden / std::hypot(1, golden);
        const Vector3 turned = random_rotation(lane) * corner;
        for (int i = 0; i < 3; ++i) axes[j][i][lane] = static_cast<float>(turned[i]);
      }
    }
    return axes;
  }

  double e_folds_;
  double shift_ = 0;
  Axes axes_{};
};

}  // namespace particlize::detail
