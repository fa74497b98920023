#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/table_reader.hpp"
#include "particlize/decays/detail/feed/tuning.hpp"
#include "particlize/decays/detail/laws/decay_laws.hpp"

// Tuned code: the decay integral of one shell, as weights of the parents' spectra on a lattice, for
// FinalGrid. A shell is the daughters of mass m that have one momentum p*, and the energy E*, in their
// parent's rest frame. The azimuthal harmonics C_n(P_T, Y) of parents of mass M give daughters with the
// harmonics
//
//     c_n(pT, y) = 1/(2 pi p*) Integral dY/sqrt(D) Integral_0^pi dz
//                  cosh(rho) cos(n Phi) M^2 C_n(M sinh rho, y + Y)
//
// over mT |sinh Y| <= p*, where D = m^2 + (mT sinh Y)^2. The angle z runs around the circle of the parents at
// one Y. Their transverse rapidity rho and their azimuth Phi from the daughter do not depend on M. So one
// kernel serves all parents, and every y. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// The parents at one Y that can give the daughter. With a = mT cosh Y and q = sqrt(E*^2 - D), their
/// transverse four-velocity is
///
///     gamma = cosh rho = (E* a - pT q cos z)/D,
///     u_x = sinh rho cos Phi = (E* pT - a q cos z)/D,    u_y = q sin z/sqrt(D).
///
/// gamma and u_x are kept as their values at z = 0 plus multiples of sin^2(z/2), in which nothing cancels for
/// D -> 0.
struct ParentCircle {
  /// All in GeV: the daughter's mass and pT, p*, and mT sinh Y.
  ParentCircle(double m, double pt, double momentum, double mt_sinh_y) {
    const double D = m * m + square(mt_sinh_y);
    const double E = std::sqrt(m * m + square(momentum));
    const double a = std::sqrt(D + pt * pt);
    const double q = std::sqrt((momentum - mt_sinh_y) * (momentum + mt_sinh_y));
    first_gamma = (E * E + pt * pt) / (E * a + pt * q);
    first_ux = (a * a - E * E) / (E * pt + a * q);
    gamma_rise = 2 * pt * q / D;
    ux_rise = 2 * a * q / D;
    uy_height = q / std::sqrt(D);
    speed = std::min(q, pt) / std::sqrt(D);
    measure = 1 / (2 * pi * momentum * std::sqrt(D));
  }

  /// The z at which cosh rho reaches a value.
  [[nodiscard]] double angle_at(double gamma) const {
    const double rise = gamma - first_gamma;
    if (rise <= 0) return 0;
    return rise >= gamma_rise ? pi : 2 * std::asin(std::sqrt(rise / gamma_rise));
  }

  /// gamma = first_gamma + gamma_rise sin^2(z/2), u_x = first_ux + ux_rise sin^2(z/2), and u_y = uy_height
  /// sin z.
  double first_gamma, first_ux, gamma_rise, ux_rise, uy_height;
  double speed;    // the largest d rho/dz
  double measure;  // the factor on dY dz cosh rho
};

/// The lattice of the parents: rho = (i + 1/2) step, and rows that are y_step apart.
struct VelocityLattice {
  double step;
  double y_step;   // 0 on a boost-invariant surface, which has one row
  int velocities;  // the number of nodes in rho, in whole SIMD registers
};

/// weights() computes the weights for one shell and daughter, and apply() sums the parents with them. Each
/// thread needs its own object.
class PARTICLIZE_SIMD_TAG ShellKernel {
 public:
  ShellKernel(const VelocityLattice& lattice, Columns columns)
      : lattice_(lattice),
        columns_(columns),
        stride_(lattice.velocities + 2 * ghosts),
        circle_(static_cast<std::size_t>(columns.order + 1) * stride_),
        weights_{0, 0, 0, -ghosts, stride_} {}

  /// The momentum of shell j, in GeV.
  static double momentum_of(std::size_t shell, double mass, double step) {
    return std::max(mass, RapidityLattice::least_mass) * std::sinh((static_cast<double>(shell) + 0.5) * step);
  }

  /// How many rows a kernel reaches to each side.
  static int reach_of(double momentum, double mt, double y_step) {
    return y_step > 0 ? static_cast<int>(std::asinh(momentum / mt) / y_step) + ghosts : 0;
  }

  /// The weights for a daughter of this mass and pT on the shell with this p*, all in GeV. They are empty if
  /// no parent on the lattice can give that daughter, and are valid until the next call.
  const ShellWeights& weights(double mass, double pt, double momentum) {
    weights_.first = lattice_.velocities;
    weights_.last = 0;
    const double mt = std::hypot(mass, pt);
    const double last_gamma = std::cosh((lattice_.velocities - ghosts) * lattice_.step);
    if (ParentCircle(std::max(mass, RapidityLattice::least_mass), pt, momentum, 0).first_gamma > last_gamma &&
        pt > momentum)
      return weights_;
    weights_.reach = reach_of(momentum, mt, lattice_.y_step);
    weights_.lines.assign((weights_.reach + 1) * circle_.size(), 0);
    // The rule in Y must follow the spectrum in y, and the circles as they shrink to a point at its end.
    const double range = std::asinh(momentum / mt);
    const double shrinking =
        std::sqrt(std::min(std::asinh(momentum / std::max(mass, RapidityLattice::least_mass)),
                           feed_tuning::most_shrinking_rapidity));
    const auto size =
        static_cast<std::size_t>(feed_tuning::points_per_step_in_y * (range + shrinking) / lattice_.step) +
        feed_tuning::spare_kernel_points;
    if (rules_.size() <= size) rules_.resize(size + 1);
    if (rules_[size].empty()) rules_[size] = half_gauss_legendre(static_cast<int>(size));
    // The kernel is even in Y, so only Y > 0 is computed. Each circle ends where it leaves the lattice.
    for (const QuadratureNode& node : rules_[size]) {
      const ParentCircle circle(mass, pt, momentum, mt * std::sinh(range * node.x));
      if (const double end = circle.angle_at(last_gamma); end > 0)
        add_circle(circle, end, range * node.x, range * node.weight);
    }
    return weights_;
  }

  /// A copy for keeping, without the zeros. It has whole registers of any width.
  static ShellWeights trimmed(const ShellWeights& weights) {
    if (weights.empty()) return {};
    constexpr auto size = static_cast<int>(SpectrumGrid::register_size);
    const int first = weights.first / size * size;
    const int last = (weights.last + size - 1) / size * size;
    ShellWeights copy{weights.reach, first, last, first, last - first};
    copy.lines.reserve(weights.lines.size() / weights.stride * copy.stride);
    for (auto line = weights.lines.begin(); line != weights.lines.end(); line += weights.stride)
      copy.lines.insert(copy.lines.end(), line + (first - weights.origin), line + (last - weights.origin));
    return copy;
  }

  /// Adds the daughters at the rapidity of one row to `sums`, by column. `parents` holds M^2 C_n on the
  /// lattice; rows that it lacks count as zero. Its modulus and error columns get the weights of harmonic 0.
  void apply(const ShellWeights& kernel, const SpectrumGrid& parents, std::ptrdiff_t row,
             double* sums) const {
    const auto rows = static_cast<std::ptrdiff_t>(parents.values.size() / parents.row_size());
    const std::ptrdiff_t lowest = std::max<std::ptrdiff_t>(row - kernel.reach, 0);
    const std::ptrdiff_t highest = std::min(row + kernel.reach, rows - 1);
    // Two columns with the same weights at a time: cos and sin of a harmonic, or modulus and error. Column 0
    // has no partner.
    for (int c = -1; c < columns_.error(); c += 2) {
      const int harmonic = c < columns_.gross() ? (c + 1) / 2 : 0;
      std::array<Real, 2> pair{0, 0};
      for (std::ptrdiff_t r = lowest; r <= highest; ++r) {
        const double* weights =
            &kernel.lines[(std::abs(r - row) * (columns_.order + 1) + harmonic) * kernel.stride];
        const std::array<const double*, 2> values{parents.at(r, std::max(c, 0)), parents.at(r, c + 1)};
        std::array<Real, 2> part{0, 0};
        for (int i = kernel.first; i < kernel.last; i += Real::size) {
          const Real weight = Real::load(weights + (i - kernel.origin));
          part = {part[0] + weight * Real::load(values[0] + i), part[1] + weight * Real::load(values[1] + i)};
        }
        const double both_sides = r == row ? 2 : 1;  // the distance 0 stands for both Y and -Y
        pair = {pair[0] + both_sides * part[0], pair[1] + both_sides * part[1]};
      }
      if (c > 0) sums[c] += sum_of_lanes(pair[0]);
      sums[c + 1] += sum_of_lanes(pair[1]);
    }
  }

 private:
  using Real = Batch<double>;

  /// The nodes at rho < 0 that a stencil reaches, which come first in each list of weights. They fill whole
  /// registers. A stencil in y reaches as many rows to each side.
  static constexpr int ghosts = WideStencil::size / 2;

  /// Adds the integral over 0 < z < end at one node Y of weight dY. The integrand is even in z, and periodic
  /// or negligible at the end, which suits the midpoint rule.
  void add_circle(const ParentCircle& circle, double end, double Y, double dY) {
    static constexpr std::array<double, 8> middles{0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5};
    const int points =
        static_cast<int>(feed_tuning::points_per_step_in_z * circle.speed * end / lattice_.step +
                         feed_tuning::spare_points_in_z / std::sqrt(lattice_.step)) +
        feed_tuning::spare_kernel_points + columns_.order / 2;
    const double dz = end / points;
    int from = stride_;
    int to = 0;
    for (int first = 0; first < points; first += Real::size) {
      const Real z = fast_min(Real::load(middles.data()) + first, points - 0.5) * dz;
      const auto [cosine, sine] = cos_and_sin(0.5 * z);
      const Real ux = circle.first_ux + circle.ux_rise * sine * sine;
      const Real u = exact_sqrt(ux * ux + square(2 * circle.uy_height * sine * cosine) + 1e-300);
      const Real gamma = exact_sqrt(1 + u * u);
      // rho in steps, shifted so that its whole part is the index of the stencil's first node in circle_.
      const Real place = fast_log(u + gamma) * (1 / lattice_.step) + 0.5;
      const Real cos_phi = ux / u;
      const Real weight = dY * dz * circle.measure * gamma;
      for (int k = 0; k < std::min(Real::size, points - first); ++k) {
        const int start = static_cast<int>(place[k]);
        add_point(&circle_[start], place[k] - start, cos_phi[k], weight[k]);
        from = std::min(from, start);
        to = std::max(to, start + WideStencil::size);
      }
    }
    spread_over_rows(std::max(from, ghosts) / Real::size * Real::size, to, from < ghosts, Y);
  }

  /// Adds weight cos(n Phi) times Lagrange's weights, in barycentric form, to the 16 `nodes` of each harmonic
  /// n. The point lies at this fraction of the stencil's middle step.
  void add_point(double* nodes, double fraction, double cos_phi, double weight) const {
    constexpr std::size_t registers = WideStencil::size / Real::size;
    static constexpr std::array<double, WideStencil::size> offsets{7,  6,  5,  4,  3,  2,  1,  0,
                                                                   -1, -2, -3, -4, -5, -6, -7, -8};
    const double x = std::clamp(fraction, 1e-15, 1 - 1e-15);  // exactly on a node it would divide by 0
    std::array<Real, registers> weights;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled next
    Real sum = 0;
#pragma GCC unroll 8
    for (std::size_t r = 0; r < registers; ++r)
      sum += weights[r] =
          Real::load(&WideStencil::barycentric[r * Real::size]) / (x + Real::load(&offsets[r * Real::size]));
    double present = weight / sum_of_lanes(sum);  // times cos(n Phi), by Chebyshev's recurrence
    double before = present * cos_phi;
    for (int n = 0; n <= columns_.order; ++n, nodes += stride_) {
#pragma GCC unroll 8
      for (std::size_t r = 0; r < registers; ++r) add_scaled(nodes + r * Real::size, present, weights[r]);
      before = std::exchange(present, 2 * cos_phi * present - before);
    }
  }

  /// Moves the circle's weights at the nodes [from, to) to the rows around Y, by Lagrange's weights, and
  /// clears them. Rows are kept by their distance, so this also serves -Y. Weights at rho < 0 are first
  /// folded back.
  void spread_over_rows(int from, int to, bool has_ghosts, double Y) {
    weights_.first = std::min(weights_.first, from - ghosts);
    weights_.last = std::max(weights_.last, to - ghosts);
    const WideStencil rows(lattice_.y_step > 0 ? Y / lattice_.y_step : 0);
    for (int n = 0; n <= columns_.order; ++n) {
      double* circle = &circle_[static_cast<std::size_t>(n) * stride_];
      for (int i = 0; has_ghosts && i < ghosts; ++i)  // harmonic n has the parity (-1)^n in rho
        circle[ghosts + i] += (n % 2 == 0 ? 1 : -1) * std::exchange(circle[ghosts - 1 - i], 0);
      for (int k = 0; k < WideStencil::size; ++k) {
        if (rows.weights[k] == 0) continue;
        double* row =
            &weights_
                 .lines[std::abs(rows.first + k) * circle_.size() + static_cast<std::size_t>(n) * stride_];
        for (int i = from; i < to; i += Real::size)
          add_scaled(row + i, rows.weights[k], Real::load(circle + i));
      }
      std::fill(circle + from, circle + to, 0);
    }
  }

  VelocityLattice lattice_;
  Columns columns_;
  int stride_;
  std::vector<double> circle_;  // the weights of one circle, by harmonic and node
  ShellWeights weights_;
  std::vector<std::vector<QuadratureNode>> rules_;  // in Y, by their number of points
};

}  // namespace particlize::detail
