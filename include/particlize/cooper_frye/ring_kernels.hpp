#pragma once

#include <array>
#include <vector>

#include "particlize/cooper_frye/azimuths.hpp"
#include "particlize/cooper_frye/cell_geometry.hpp"
#include "particlize/distributions/linearized.hpp"

// Tuned code: f on a ring of constant eta. A kernel tabulates what depends on the azimuth alone, and then makes,
// for each ring, a function of the azimuth's index j and a factor w that returns w f / weight().
namespace particlize::detail {

/// A kernel need not resolve f below e^-depth of its peak, which keeps its products above the denormal numbers.
template <class Scalar>
inline constexpr double kernel_depth = sizeof(Scalar) == 4 ? 26 : 650;

/// Memory for a kernel's tables.
template <class Scalar>
struct RingTables {
  using Real = Batch<Scalar>;

  std::array<std::vector<Scalar>, 5> columns;
  std::vector<Real> by_lane;

  /// Sets a column to c cos(phi) + s sin(phi).
  const Scalar* wave(int column, const Azimuths<Scalar>& azimuths, double c, double s) {
    std::vector<Scalar>& values = columns[column];
    if (values.size() < azimuths.cos.size()) values.resize(azimuths.cos.size());
    for (int j = 0; j < azimuths.count; j += Real::size) (c * Real::load(&azimuths.cos[j]) + s * Real::load(&azimuths.sin[j])).store(&values[j]);
    return values.data();
  }
};

/// For any distribution.
template <class Scalar, class Distribution>
class GeneralKernel {
 public:
  using Real = Batch<Scalar>;

  GeneralKernel(const Distribution& f, const CellGeometry& cell, const Azimuths<Scalar>& azimuths, Real pt, RingTables<Scalar>& tables)
      : f_(f), ux_(cell.ux), uy_(cell.uy), pt_(pt),
        x_(tables.wave(0, azimuths, cell.turned(1.0, 0.0).x, cell.turned(0.0, 1.0).x)),
        y_(tables.wave(1, azimuths, cell.turned(1.0, 0.0).y, cell.turned(0.0, 1.0).y)) {}

  [[nodiscard]] static double weight() { return 1; }

  /// The rest-frame momentum as a function of j.
  [[nodiscard]] auto momenta(Real energy, Real pz) const {
    return [this, px = -ux_ * energy, py = -uy_ * energy, pz](int j) { return Momentum<Real>{px + pt_.values * x_[j], py + pt_.values * y_[j], pz}; };
  }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    return [this, momentum = momenta(energy, pz)](int j, Real w) { return w * f_(momentum(j)); };
  }

 private:
  Distribution f_;
  Real ux_, uy_, pt_;
  const Scalar* x_;
  const Scalar* y_;
};

/// For the deformed shape. r = A^-1 (p - b shift) is linear in the lab momentum, so the matrix goes into the
/// tables, and with it the factor that makes E' the base-2 exponent.
template <class Scalar, bool Drifts>
class DeformedKernel {
 public:
  using Real = Batch<Scalar>;

  DeformedKernel(const Deformed& f, const CellGeometry& cell, const Azimuths<Scalar>& azimuths, Real pt, RingTables<Scalar>& tables)
      : weight_(f.weight), pt_(pt), theta_(f.theta), alpha_(log2_e * f.alpha) {
    // E' = h + sqrt(h^2 + (m^2 + r^2)/(1 - s^2)) with h = r.s/(1 - s^2); the components are r/sqrt(1 - s^2) and h.
    const double root = Drifts ? 1 / std::sqrt(1 - f.map->inner_drift().squaredNorm()) : 1;
    const double scale = root * log2_e / f.temperature;
    const auto components = [&](const Momentum<double>& r) {
      return scale * Array<4>{r.x, r.y, r.z, Drifts ? root * dot(f.map->inner_drift(), r) : 0};
    };
    const Matrix3& inverse = f.map->inverse();
    const Array<4> of_cos = components(inverse * cell.turned(1.0, 0.0));
    const Array<4> of_sin = components(inverse * cell.turned(0.0, 1.0));
    of_energy_ = components(inverse * Momentum<double>{-cell.ux, -cell.uy, 0});
    of_pz_ = components(inverse * Momentum<double>{0, 0, 1});
    if constexpr (Drifts) constant_ = components(along(f.map->inner_shift(), -1.0 * f.baryon));
    for (int k = 0; k < count; ++k) waves_[k] = tables.wave(k, azimuths, of_cos[k], of_sin[k]);
    mass_squared_ = square(scale * f.mass);
  }

  [[nodiscard]] double weight() const { return weight_; }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const auto centre = [&](int k) { return constant_[k] + of_energy_[k] * energy + of_pz_[k] * pz; };
    return [this, c = std::array<Real, 4>{centre(0), centre(1), centre(2), centre(3)}](int j, Real w) {
      const auto at = [&](int k) { return Real(c[k] + pt_.values * waves_[k][j]); };
      Real squares = mass_squared_ + square(at(0)) + square(at(1)) + square(at(2));
      Real exponent = -alpha_;
      if constexpr (Drifts) {
        squares += square(at(3));
        exponent += at(3);
      }
      return w / (power_of_two(add_root(exponent, squares)) + theta_);
    };
  }

 private:
  static constexpr int count = Drifts ? 4 : 3;

  double weight_;
  Real pt_, theta_, alpha_, mass_squared_ = 0;
  Array<4> constant_, of_energy_, of_pz_;
  std::array<const Scalar*, 4> waves_{};
};

/// For the linearized shape around equilibrium. There u.p is a term in eta plus a term in phi, so the Boltzmann
/// factor is a product of two tables, and a point needs neither a root nor an exponential.
template <class Scalar, class Correction>
class SeparableKernel {
 public:
  using Real = Batch<Scalar>;

  SeparableKernel(const Linearized<Correction>& f, const CellGeometry& cell, const Azimuths<Scalar>& azimuths, Real pt, RingTables<Scalar>& tables)
      : f_(f), general_(f, cell, azimuths, pt, tables), pt_(pt), gamma_(cell.gamma), head_on_(cell.ut * pt),
        along_flow_(tables.wave(2, azimuths, cell.ux, cell.uy)) {
    if (tables.by_lane.size() < azimuths.cos.size()) tables.by_lane.resize(azimuths.cos.size());
    const Real beta = 1 / f.background().temperature;
    for (int j = 0; j < azimuths.count; ++j) {
      const Real exponent = beta * (pt.values * along_flow_[j] - head_on_);
      tables.by_lane[j] = if_less(exponent, -kernel_depth<Scalar>, 0.0, exp(exponent));
    }
    boltzmann_ = tables.by_lane.data();
  }

  [[nodiscard]] static double weight() { return 1; }

  [[nodiscard]] auto ring(Real energy, Real pz) const {
    const Deformed& f0 = f_.background();
    const Real largest = exp(f0.alpha - (gamma_ * energy - head_on_) * (1 / f0.temperature));
    return [this, momentum = general_.momenta(energy, pz), boosted = gamma_ * energy, largest](int j, Real w) {
      return w * f_.with_background(boosted - pt_.values * along_flow_[j], largest * boltzmann_[j], momentum(j));
    };
  }

 private:
  

  Linearized<Correction> f_;
  GeneralKernel<Scalar, Linearized<Correction>> general_;
  Real pt_, gamma_, head_on_;
  const Scalar* along_flow_;
  const Real* boltzmann_ = nullptr;
};

template <class Kernel>
struct KernelTag {
  using Type = Kernel;
};

/// Calls the action with the tag of the kernel that suits the distribution.
template <class Scalar, class Distribution, class Action>
auto with_kernel(const Distribution& /*f*/, const Action& action) {
  return action(KernelTag<GeneralKernel<Scalar, Distribution>>());
}

template <class Scalar, class Action>
auto with_kernel(const Deformed& f, const Action& action) {
  return f.map->drifts() ? action(KernelTag<DeformedKernel<Scalar, true>>()) : action(KernelTag<DeformedKernel<Scalar, false>>());
}

template <class Scalar, class Correction, class Action>
auto with_kernel(const Linearized<Correction>& f, const Action& action) {
  const Matrix3& A = f.background().map->matrix();
  return A(0, 0) == 1 && A(2, 2) == 1 ? action(KernelTag<SeparableKernel<Scalar, Correction>>())
                                      : action(KernelTag<GeneralKernel<Scalar, Linearized<Correction>>>());
}

}  // namespace particlize::detail
