#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/distributions/momentum_form.hpp"
#include "particlize/sampling/detail/tables/proposal.hpp"

// The compact copy of a cell, in floats, that the sampler reads while it makes an event. SamplingTables fills
// the records; Candidates, Thinning and Placement (in ../events/) read them.
// The sampler draws *proposals* from a bound on the distribution f, and keeps each with the chance f/bound.
// The *envelope* is the policy's bound on f. It is thermal, Z g/(exp(E'/T - alpha) + Theta), in a momentum p'
// that gives the rest-frame momentum p = A p' - q E' + B shift of a hadron with the baryon number B.
// A *squeeze* is a cheap lower and upper bound on the chance, which decides most proposals without f.
// See "The bound" in docs/sampling.md, and "Positions" there for the last fields.
namespace particlize::detail {

/// The places in CellRecord::values. Those before ux are needed for every proposal, and the rest only for
/// hadrons that are kept. The order matters: CellRecord::set fills runs of neighbours.
namespace field {
// clang-format off
enum Index {
  sigma_t, sigma_x, sigma_y, sigma_z,  // dsigma in the rest frame, over twice the flux bound
  a_xx, a_yy, a_zz, a_xy, a_xz, a_yz,  // the symmetric matrix A
  beta,                                // 1/T of the envelope, in 1/GeV
  drift_x, drift_y, drift_z, shift_x, shift_y, shift_z,  // A^-1 q and A^-1 shift
  alpha_baryon, alpha_strangeness, alpha_charge,         // mu/T of B, S and Q
  ux, uy, flow_rapidity,               // the flow: u^x, u^y and the rapidity along z
  tau, x, y, eta,                      // the centre of the cell; tau, x and y in fm
  edge,                                // of the cube over which hadrons are spread, in fm
  mirror_t, mirror_x, mirror_y, mirror_z,  // m of the reflection 1 - m m^T; see describe_extent
  count
};
// clang-format on
}  // namespace field

/// Species are sorted by mass into this many bands, each of which shares a Squeeze. So many fill the three
/// cache lines of a CellRecord.
inline constexpr int mass_bands = 14;

/// A lower and an upper bound on f det A/(scale g f_th), for all species of one band in one cell. Here f_th
/// is the cell's thermal occupation 1/(exp(E'/T - alpha) + Theta), times 1 + delta f/f0 where there is a
/// CorrectionRecord. Only a proposal that falls between the bounds needs f itself.
struct Squeeze {
  static constexpr double unit = 1.0 / 65000;      // of `low` and `high`, which are in fixed point
  static constexpr std::uint16_t unknown = 65535;  // as `high`: there is no upper bound
  std::uint16_t low, high;

  /// Rounds outwards. The margins of a few units cover the rounding of floats.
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
  std::uint32_t group;  // the index of the cell's ProposalGroup
  float scale;          // the largest Z det(dp/dp') of any species; the group's bounds are relative to it

  /// Writes the numbers to the fields from `first` on.
  void set(int first, std::initializer_list<double> numbers) {
    for (const double number : numbers) values[first++] = static_cast<float>(number);
  }

  /// Sets the fields up to eta. `flux_bound` is the cell's pair_flux_bound, in fm^3.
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

  /// Sets the fields from `edge` on, which say where the cell's hadrons are put. Surface files do not hold a
  /// cell's corners. So a hadron is put uniformly into a cube around the centre that lies in the cell's
  /// hyperplane and has the cell's size, both measured in (tau, x, y, tau eta) with a Euclidean metric. For a
  /// boost-invariant cell (a column) it is a square in (tau, x, y). The edge is at most tau/2.
  void describe_extent(const EmittingCell& cell, Geometry geometry) {
    // In fm. Safeguards: no two hadrons may share a point, and none is to lie far from its cell's centre.
    constexpr double shortest_edge = 1e-3;
    constexpr double longest_edge = 1;
    const FourTensor basis = cell.frame.basis(cell.position.eta);
    const FourTensor metric = FourVector(1, -1, -1, -1).asDiagonal();
    FourVector normal = metric * basis * metric * cell.dsigma;  // in the Milne frame, with a lower index
    const bool is_column = geometry == Geometry::boost_invariant;
    if (is_column) normal[3] = 0;
    const double size = normal.norm();
    const double edge = std::clamp(is_column ? std::sqrt(size / cell.position.tau) : std::cbrt(size),
                                   shortest_edge, longest_edge);
    // Turn `normal` into the vector m, with |m|^2 = 2, of the Householder reflection 1 - m m^T that takes the
    // tau axis to the line of the normal. The reflection takes the other three axes into the hyperplane.
    normal[0] += std::copysign(size > 0 ? size : 1, normal[0]);
    normal *= std::sqrt(2.0) / normal.norm();
    set(field::edge, {min(edge, cell.position.tau / 2), normal[0], normal[1], normal[2], normal[3]});
  }
};
static_assert(sizeof(CellRecord) == 192);

/// The correction of a linear model in one cell, delta f/f0 = constant + (1 - Theta f0/g) form(p), in one
/// more cache line. With this record the squeezes of a linear model are as tight as those of a deformed one.
///
/// An Index such as `ex` or `by` names the coefficient of the MomentumForm that multiplies this product,
/// where e is the energy, b the baryon number, and x, y and z are the momentum. If `over_energy` is 1, the
/// form is divided by E.
struct alignas(64) CorrectionRecord {
  // clang-format off
  enum Index { over_energy, constant, ee, be, ex, ey, ez, bx, by, bz, xx, yy, zz, xy, xz, yz, count };
  // clang-format on
  std::array<float, count> values;

  /// `offset` is the constant of the correction.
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
