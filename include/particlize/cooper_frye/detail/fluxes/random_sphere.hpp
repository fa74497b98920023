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

// Tuned code: a small random rule for what one species carries through one cell,
//
//     Integral d^3p/(2 pi hbar c)^3 (p.dsigma/E) f (1, E, px, py, pz).
//
// It has the right mean for any integrand, so its errors average out over the cells. Replicas makes the
// rules, and the policy's step `fluxes` applies them. A *sphere* has 16 radii with a random shift, each with
// the 12 corners of an icosahedron that is turned at random. The corners integrate polynomials up to the
// fifth degree exactly, and form 6 *axes* of opposite points. The points are thermal momenta p' of the
// *envelope*, the deformed thermal distribution that bounds f; its Deformation maps them to the rest-frame
// momenta p.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// One draw of the rule, which serves all species of a cell. Each SIMD lane has its own radius.
class RandomSphere {
 public:
  /// The number of hadrons, and their four-momentum in the rest frame, in GeV.
  using Fluxes = CellFluxes;

  /// The random numbers follow from the cell's index and from `replica`, which counts the cell's spheres. The
  /// radii reach a kinetic energy of `e_folds` times T.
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

  /// What one species of this mass, in GeV, carries through the rest-frame normal `dsigma`. Floats serve
  /// unless f is a policy's own formula, or is so small that they would underflow. The result is NaN for a
  /// policy's own formula whose envelope may grow, which needs a SpeciesQuadrature instead.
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
  /// Derived: the limit on (m - mu)/T. Floats end at e^-69, which leaves 30 e-folds for the kinetic energy.
  static constexpr double largest_gap_of_floats = 39;

  /// Sums the rule in the number type Real. `thermal` is the envelope of f.
  template <class Real, class Distribution>
  [[nodiscard, gnu::flatten, gnu::noinline]] Fluxes integrate(const Distribution& f, const Deformed& thermal,
                                                              double mass, const FourVector& dsigma,
                                                              bool outflow_only) const {
    const RadialMap map(thermal, e_folds_);
    const double step = map.end / radii;
    const double size = sum_of_moduli(dsigma) + 1e-300;  // scales dsigma into the range of floats
    const std::array<Real, 4> sigma{dsigma[0] / size, dsigma[1] / size, dsigma[2] / size, dsigma[3] / size};
    const Real least_flux = outflow_only ? 0 : -infinity;
    constexpr bool is_thermal = std::is_same_v<Distribution, Deformed>;  // f is its own envelope
    const bool is_cut = outflow_only && square(dsigma[0]) < dsigma.tail<3>().squaredNorm();
    std::array<Real, 5> sums{0, 0, 0, 0, 0};
    for (int lane = 0; lane < radii; lane += Real::size) {
      // The odd axes have the opposite radial shift to the even ones, which cancels the error at p = 0.
      for (int half = 0; half < 2; ++half) {
        // |p'| = scale sinh t with growth = e^t, and the measure is p'^2 d|p'|/dt.
        const Real growth =
            fast_exp(step * (load<Real>(&radius_indices[lane]) + (half == 0 ? shift_ : 1 - shift_)));
        const Real radius = map.scale / 2 * (growth - 1 / growth);
        const Real thermal_energy = fast_sqrt(radius * radius + square(thermal.mass));
        const Real measure = radius * radius * (map.scale * growth - radius);
        const Real thermal_value = measure * thermal.at_thermal_energy(thermal_energy);
        const Real thermal_density = thermal.map->det() * thermal_value;
        // Adds one point at the momentum p and one at -p, given f times the measure at each.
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
        // Where the cut on p.dsigma makes a kink, this gathers the known part of the error that the kink
        // causes.
        std::optional<CutControl<Real>> control;
        if (is_cut) control.emplace(thermal, radius, thermal_energy, FourVector(dsigma / size));
        for (int j = half; j < axis_count; j += 2) {
          Momentum<Real> undeformed =
              radius * Momentum<Real>{load<Real>(&axes_[j][0][lane]), load<Real>(&axes_[j][1][lane]),
                                      load<Real>(&axes_[j][2][lane])};
          if (control) control->add_pair(undeformed);
          // Without a drift, -p' maps to -p and has the same f, so one call serves both ends of the axis.
          if (is_thermal && !thermal.map->drifts()) {
            add(thermal.map->matrix() * undeformed, thermal_density, thermal_density);
            continue;
          }
          for (int side = 0; side < 2; ++side, undeformed = Real(-1) * undeformed) {
            const Momentum<Real> p = (*thermal.map)(undeformed, thermal_energy, thermal.charges());
            add(p,
                thermal.map->jacobian(undeformed, thermal_energy) *
                    (is_thermal ? thermal_value : measure * f(p)),
                0);
          }
        }
        if (!control) continue;
        // Take the kink's error off the number of hadrons, with f in one fixed direction standing for all.
        const Momentum<Real> typical = (*thermal.map)(along(Vector3(1, 1, 1) / std::sqrt(3.0), radius),
                                                      thermal_energy, thermal.charges());
        sums[0] -=
            control->error() * (is_thermal ? thermal_density : measure * thermal.map->det() * f(typical));
      }
    }
    return radial_phase_space * size * step / (2 * axis_count) *
           Fluxes::generate([&](int k) { return sum_of_lanes(sums[k]); });
  }

  static constexpr int radii = 16;
  static constexpr int axis_count = 6;
  static constexpr std::array<float, radii> radius_indices{0, 1, 2,  3,  4,  5,  6,  7,
                                                           8, 9, 10, 11, 12, 13, 14, 15};
  /// Unit vectors, by axis, component and radius.
  using Axes = std::array<std::array<std::array<float, radii>, 3>, axis_count>;

  /// Loads one register from floats, which are widened if Real holds doubles.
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

  /// The axes of an icosahedron in another fixed orientation for each radius, so that the errors of the radii
  /// average out. The constructor turns them all by one random rotation.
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
  double shift_ = 0;  // of the radii, in steps of t; uniform in (0, 1)
  Axes axes_{};
};

}  // namespace particlize::detail
