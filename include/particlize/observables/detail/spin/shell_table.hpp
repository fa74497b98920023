#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "particlize/decays/detail/feed/shell_kernel.hpp"
#include "particlize/decays/detail/feed/spectrum_sum.hpp"
#include "particlize/decays/detail/laws/spin_laws.hpp"
#include "particlize/observables/detail/spin/tuning.hpp"

// The decay integral of shell_kernel.hpp for *fields*: the parents' spectrum times a component of their spin.
// A *shell* is the parents in whose rest frames the daughter has one rapidity w. Decays that pass on spin
// have w < 0.6 or so. So the parents are needed only close around the wanted *rings*, which are the daughters
// of one pT and y, and a few shells and a small table serve. A field is kept as its harmonics c_n = <F exp(-i
// n phi)>, on Chebyshev nodes in y and in rho = asinh(pT/M). See "The feed-down of spin" in docs/numerics.md.
namespace particlize::detail {

using Complex = std::complex<double>;

struct DaughterRing {
  double rho, y;
};

class ShellTable {
 public:
  /// For these rings and the shells up to the rapidity `reach`. `order` is the highest harmonic.
  ShellTable(const std::vector<DaughterRing>& rings, double reach, std::size_t fields, int order,
             spin_tuning::Fineness fineness, bool is_boost_invariant)
      : fineness_(fineness),
        harmonics_(order + 1),
        trend_(2 * fields * harmonics_),
        width_((trend_ + SpectrumGrid::register_size) / SpectrumGrid::register_size *
               SpectrumGrid::register_size) {
    DaughterRing least = rings.at(0);
    DaughterRing most = least;
    for (const auto [its_rho, y] : rings) {
      least = {min(least.rho, its_rho), min(least.y, y)};
      most = {max(most.rho, its_rho), max(most.y, y)};
    }
    const double first_rho = max(least.rho - reach, 0.0);
    rho = nodes_between(first_rho, most.rho + reach,
                        fineness.nodes(spin_tuning::table_in_rho, most.rho + reach - first_rho));
    slabs_ = static_cast<std::size_t>((most.y - least.y) / spin_tuning::widest_slab) + 1;
    first_y_ = least.y;
    slab_width_ = (most.y - least.y) / static_cast<double>(slabs_);
    rows_ = fineness.nodes(is_boost_invariant ? spin_tuning::along_columns : spin_tuning::table_in_y,
                           slab_width_ + 2 * reach);
    for (std::size_t slab = 0; slab < slabs_; ++slab) {
      const double from = least.y + static_cast<double>(slab) * slab_width_;
      for (const double y : nodes_between(from - reach, from + slab_width_ + reach, rows_)) ys.push_back(y);
    }
    squares_ = nodes_between(0, reach * reach, fineness.nodes(spin_tuning::shells, reach));
    for (const double w_squared : squares_) {
      shells.push_back(std::sqrt(w_squared));
      sphere_rules_.push_back(gauss_legendre(fineness.nodes(spin_tuning::sphere_in_y, shells.back()), -1, 1));
    }
    values_.resize(shells.size() * ys.size() * rho.size() * width_);
    sizes_.resize(ys.size() * rho.size());
  }

  std::vector<double> rho, ys;  // the nodes; rho rises
  std::vector<double> shells;   // their rapidities

  /// The shares of the shells in a count at this rapidity. A decay integral is even in w. One with a factor n
  /// is odd, and its shares need a further w over that of the shell.
  [[nodiscard]] std::vector<double> shares_of(double w) const {
    return lagrange_weights(squares_, squares_.size(), w * w);
  }

  /// The harmonics of all fields at a node, by field and then by n. A node is a place in `ys` times
  /// rho.size(), plus a place in `rho`. The caller adds M^2 times the parents' c_n to them.
  [[nodiscard]] Complex* fields(std::size_t shell, std::size_t node) {
    return reinterpret_cast<Complex*>(&values_[(shell * sizes_.size() + node) * width_]);
  }

  /// The caller also adds the rough size of the fields here.
  [[nodiscard]] double& size(std::size_t node) { return sizes_[node]; }

  /// Call it once the table is filled. The fields fall by many orders, so each is divided by the exponential
  /// of a low polynomial that follows their size.
  void take_out_trend() {
    const std::size_t nodes = rows_ * rho.size();  // of a slab
    for (std::size_t first = 0; first < sizes_.size(); first += nodes) {
      double* const logs = &sizes_[first];
      const double least =
          std::log(max(*std::max_element(logs, logs + nodes), least_result)) - spin_tuning::depth_of_trend;
      for (std::size_t i = 0; i < nodes; ++i) logs[i] = max(std::log(logs[i]), least);
      for (std::size_t row = 0; row < rows_; ++row) keep_low_degrees(logs + row * rho.size(), rho.size(), 1);
      for (std::size_t i = 0; i < rho.size(); ++i) keep_low_degrees(logs + i, rows_, rho.size());
    }
    for (std::size_t place = 0; place < values_.size() / width_; ++place) {
      double* const node = &values_[place * width_];
      const double factor = std::exp(-(node[trend_] = sizes_[place % sizes_.size()]));
      for (std::size_t k = 0; k < trend_; ++k) node[k] *= factor;
    }
  }

  /// Calls add(transport, factors, fields) for the points of all shells around a ring of daughters of this
  /// mass. Their harmonic n is the sum of factors[n] times that of the fields.
  template <class Add>
  void integrate(const DaughterRing& ring, double mass, const Add& add) const {
    const double pt = mass * std::sinh(ring.rho);
    const double mt = mass * std::cosh(ring.rho);
    const ParticleFrame daughter(pt / mass, 0, 0);
    const std::size_t slab =
        slab_width_ > 0 ? std::min(static_cast<std::size_t>((ring.y - first_y_) / slab_width_), slabs_ - 1)
                        : 0;
    const std::vector<double> slab_ys(&ys[slab * rows_], &ys[slab * rows_] + rows_);
    std::vector<double> row(rho.size() * width_);
    std::vector<double> point(width_);
    std::vector<Complex> factors(harmonics_);
    for (std::size_t shell = 0; shell < shells.size(); ++shell) {
      const double sinh_w = std::sinh(shells[shell]);
      const double range = std::asinh(mass * sinh_w / mt);
      const int angles = 2 * fineness_.nodes(spin_tuning::half_circle, shells[shell]);
      for (const QuadratureNode& node : sphere_rules_[shell]) {
        const double Y = range * node.x;
        interpolate(slab_ys, ring.y + Y, &values_[(shell * ys.size() + slab * rows_) * row.size()], row);
        const ParentCircle circle(mass, pt, mass * sinh_w, mt * std::sinh(Y));
        for (int k = 0; k < angles; ++k) {
          const double z = 2 * pi * (k + 0.5) / angles;
          const ParticleFrame parent(circle.first_ux + circle.ux_rise * square(std::sin(z / 2)),
                                     circle.uy_height * std::sin(z), Y);
          interpolate(rho, std::asinh(parent.ut), row.data(), point);
          Complex factor = range * node.weight * pi / angles * circle.measure *
                           std::sqrt(1 + square(parent.ut)) * std::exp(point[trend_]);
          for (Complex& each : factors)
            each = std::exchange(factor, factor * Complex(parent.cos_phi, parent.sin_phi));
          add(SpinTransport(parent, daughter, sinh_w), factors,
              reinterpret_cast<const Complex*>(point.data()));
        }
      }
    }
  }

 private:
  static double angle_of(std::size_t node, std::size_t count) {
    return pi * (static_cast<double>(node) + 0.5) / static_cast<double>(count);
  }

  /// Chebyshev's nodes, rising.
  static std::vector<double> nodes_between(double from, double to, std::size_t count) {
    std::vector<double> nodes(count);
    for (std::size_t i = 0; i < count; ++i)
      nodes[i] = from + (to - from) * (1 - std::cos(angle_of(i, count))) / 2;
    return nodes;
  }

  /// Cuts off the Chebyshev series of the values at such nodes.
  static void keep_low_degrees(double* values, std::size_t count, std::size_t stride) {
    std::vector<double> smooth(count);
    for (int degree = 0; degree <= spin_tuning::degree_of_trend && degree < static_cast<int>(count);
         ++degree) {
      double coefficient = 0;
      for (std::size_t i = 0; i < count; ++i)
        coefficient += values[i * stride] * std::cos(degree * angle_of(i, count));
      coefficient *= (degree == 0 ? 1 : 2) / static_cast<double>(count);
      for (std::size_t i = 0; i < count; ++i)
        smooth[i] += coefficient * std::cos(degree * angle_of(i, count));
    }
    for (std::size_t i = 0; i < count; ++i) values[i * stride] = smooth[i];
  }

  /// Interpolates result.size() numbers at once, which follow each other for each node.
  static void interpolate(const std::vector<double>& nodes, double x, const double* values,
                          std::vector<double>& result) {
    std::vector<SpectrumSum::Term> terms;
    terms.reserve(nodes.size());
    for (const double weight : lagrange_weights(nodes, nodes.size(), x))
      terms.push_back({values + terms.size() * result.size(), weight});
    std::fill(result.begin(), result.end(), 0);
    SpectrumSum::add_terms(terms, 0, result.size(), result.data());
  }

  spin_tuning::Fineness fineness_;
  std::size_t harmonics_;
  std::size_t trend_;         // the place of its logarithm, after the fields of a node
  std::size_t width_;         // the numbers of a node, in whole SIMD registers
  std::size_t slabs_, rows_;  // the ranges of y that are interpolated apart, and the nodes of each
  double first_y_, slab_width_;
  std::vector<double> squares_;                            // w^2 of the shells
  std::vector<std::vector<QuadratureNode>> sphere_rules_;  // in Y over its range, by shell
  std::vector<double> values_;                             // by shell and node
  std::vector<double> sizes_;                              // by node
};

}  // namespace particlize::detail
