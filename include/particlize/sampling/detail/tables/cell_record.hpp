#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/distributions/momentum_form.hpp"
#include "particlize/sampling/detail/tables/proposal.hpp"

namespace particlize::detail {

/// The entries of a cell's record. Those before ux are needed for every proposal, and the rest for hadrons
/// that are kept.
namespace field {
// clang-format off
enum Index {
  sigma_t, sigma_x, sigma_y, sigma_z,  // dsigma over twice the flux bound
  a_xx, a_yy, a_zz, a_xy, a_xz, a_yz,  // A
  beta,                                // 1/T of the envelope
  drift_x, drift_y, drift_z, shift_x, shift_y, shift_z,  // A^-1 q and A^-1 shift
  alpha_baryon, alpha_strangeness, alpha_charge,
  ux, uy, flow_rapidity, tau, x, y, eta, edge, mirror_t, mirror_x, mirror_y, mirror_z,
  count
};
// clang-format on
}  // namespace field

/// Species are sorted by mass into bands, which share a Squeeze.
inline constexpr int mass_bands = 14;

/// Bounds on f det A / (scale g) over the cell's thermal distribution with Z = 1, times 1 + delta where there
/// is a CorrectionRecord. Only a proposal that falls between them needs f itself.
struct Squeeze {
  static constexpr double unit = 1.0 / 65000;
  static constexpr std::uint16_t unknown = 65535;
  std::uint16_t low, high;

  /// The margin covers the rounding of floats.
  static Squeeze around(double low, double high) {
    return {static_cast<std::uint16_t>(std::clamp(low / unit - 3, 0.0, 65000.0)),
            static_cast<std::uint16_t>(min(high / unit + 4, unknown))};
  }
};

/// All that sampling usually needs of a cell, in three cache lines. Each event visits its cells at random, so
/// its speed is set by their size. Floats round the cell by 6e-8, which no sample can resolve.
struct alignas(64) CellRecord {
  std::array<float, field::count> values;
  std::array<Squeeze, mass_bands> squeezes;
  std::uint32_t group;
  float scale;

  void set(int first, std::initializer_list<double> numbers) {
    for (const double number : numbers) values[first++] = static_cast<float>(number);
  }

  void describe(const EmittingCell& cell, const Deformed& envelope, const Potentials& alpha,
                double flux_bound) {
    const double per_flux = flux_bound > 0 ? 0.5 / flux_bound : 0;
    const Matrix3& A = envelope.map->matrix();
    const Vector3& s = envelope.map->inner_drift();
    const Vector3& shift = envelope.map->inner_shift();
    for (int mu = 0; mu < 4; ++mu) set(field::sigma_t + mu, {per_flux * cell.dsigma[mu]});
    set(field::a_xx, {A(0, 0),
                      A(1, 1),
                      A(2, 2),
                      A(0, 1),
                      A(0, 2),
                      A(1, 2),
                      1 / envelope.temperature,
                      s[0],
                      s[1],
                      s[2],
                      shift[0],
                      shift[1],
                      shift[2],
                      alpha.baryon,
                      alpha.strangeness,
                      alpha.charge,
                      cell.frame.ux,
                      cell.frame.uy,
                      cell.frame.rapidity,
                      cell.position.tau,
                      cell.position.x,
                      cell.position.y,
                      cell.position.eta});
  }

  /// Surface files do not hold a cell's corners. A hadron is put uniformly into a cube around the centre that
  /// lies in the cell's hyperplane and has the cell's size, both measured in (tau, x, y, tau eta) with a
  /// Euclidean metric. For a boost-invariant cell it is a square in (tau, x, y). The edge is 0.001 to 1 fm,
  /// and at most tau/2.
  void describe_extent(const EmittingCell& cell, Geometry geometry) {
    const FourTensor basis = cell.frame.basis(cell.position.eta);
    const FourTensor metric = FourVector(1, -1, -1, -1).asDiagonal();
    FourVector normal = metric * basis * metric * cell.dsigma;  // in the Milne frame, with a lower index
    const bool is_column = geometry == Geometry::boost_invariant;
    if (is_column) normal[3] = 0;
    const double size = normal.norm();
    const double edge =
        std::clamp(is_column ? std::sqrt(size / cell.position.tau) : std::cbrt(size), 1e-3, 1.0);
    // The Householder reflection that turns the tau axis into the normal.
    normal[0] += std::copysign(size > 0 ? size : 1, normal[0]);
    normal *= std::sqrt(2.0) / normal.norm();
    set(field::edge, {min(edge, cell.position.tau / 2), normal[0], normal[1], normal[2], normal[3]});
  }
};
static_assert(sizeof(CellRecord) == 192);

/// A cell's MomentumForm and constant, in one more cache line. With it, the squeezes of a linear model are as
/// tight as those of a deformed one.
struct alignas(64) CorrectionRecord {
  // clang-format off
  enum Index { over_energy, constant, ee, be, ex, ey, ez, bx, by, bz, xx, yy, zz, xy, xz, yz, count };
  // clang-format on
  std::array<float, count> values;

  static CorrectionRecord of(const MomentumForm& form, double offset) {
    const Vector3& e = form.energy_momentum;
    const Vector3& b = form.baryon_momentum;
    const Matrix3& Q = form.momentum_squared;
    const Array<count> numbers{form.over_energy ? 1.0 : 0.0,
                               offset,
                               form.energy_squared,
                               form.baryon_energy,
                               e[0],
                               e[1],
                               e[2],
                               b[0],
                               b[1],
                               b[2],
                               Q(0, 0),
                               Q(1, 1),
                               Q(2, 2),
                               2 * Q(0, 1),
                               2 * Q(0, 2),
                               2 * Q(1, 2)};
    CorrectionRecord record{};
    for (int k = 0; k < count; ++k) record.values[k] = static_cast<float>(numbers[k]);
    return record;
  }
};

}  // namespace particlize::detail
