#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "particlize/observables/detail/weights/weighing.hpp"

// Tuned code: the inner loop of the weighted integrals. It adds p.dsigma f W of one site after another at a
// block of momenta, in SIMD, for CellSweep and SqueezedCells.
// A *site* is a (3+1)d cell, or a boost-invariant cell at one eta.
// A *block* is momenta of one rapidity, so that one boost to a site's rest frame serves them all.
// The *gross* is the sum of the moduli of the terms p.dsigma f, which shows how much they cancel.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// Momenta of one rapidity, at most a MomentumBlock's capacity.
struct Momenta {
  struct Point {
    double x, y;  // GeV
  };

  double rapidity;
  std::vector<Point> points{};
};

/// A row of sums over sites for each momentum of a block. Its columns are p.dsigma f/(2 pi hbar c)^3 in
/// 1/GeV^2, the gross, a bound on the rounding error of the first, and then the LabBlock::sums with the
/// weight.
class WeightedSums {
 public:
  enum Column : std::size_t { value, gross, rounding, first_weighted };

  WeightedSums() = default;
  WeightedSums(std::size_t points, const Weigher& weigher)
      : width_(first_weighted + weigher.columns()), values_(points * width_) {}

  [[nodiscard]] double* operator[](std::size_t point) { return &values_[point * width_]; }
  [[nodiscard]] const double* operator[](std::size_t point) const { return &values_[point * width_]; }
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::vector<double>& all() { return values_; }

 private:
  std::size_t width_ = 0;
  std::vector<double> values_;
};

/// The sum in floats or in doubles. Call start() for a block and add() for each site. flush() moves what has
/// been added into a WeightedSums, which is in doubles; a sum in floats must be flushed often.
template <class Scalar>
class PARTICLIZE_SIMD_TAG BlockSum {
 public:
  explicit BlockSum(const Weighing& weighing)
      : weighing_(weighing), least_flux_(weighing.options().outflow_only ? 0 : -infinity) {
    block_.sums.resize(weighing.weigher.columns());
  }

  /// Sets the momenta. Idle SIMD lanes repeat the last one. The sums must be empty, as they are after
  /// flush().
  void start(const Momenta& momenta) {
    block_.rest.size = static_cast<int>(momenta.points.size());
    block_.rapidity = momenta.rapidity;
    block_.sinh_y = std::sinh(momenta.rapidity);
    block_.cosh_y = std::sqrt(1 + square(block_.sinh_y));
    for (int i = 0; i < block_.rest.size || i % Real::size != 0; ++i) {
      const auto [x, y] = momenta.points[std::min(i, block_.rest.size - 1)];
      block_.x[i] = static_cast<Scalar>(x);
      block_.y[i] = static_cast<Scalar>(y);
      block_.mt[i] = static_cast<Scalar>(std::sqrt(square(weighing_.hadron.mass) + x * x + y * y));
    }
  }

  /// Adds `share` times a cell that is moved along z by the rapidity `boost`.
  void add(const EmittingCell& cell, double boost, double share) {
    to_rest_frame(cell.frame.basis(block_.rapidity - boost));
    weighing_.emission.occupy(cell, weighing_.hadron, block_.rest);
    emit(share * phase_space * cell.dsigma);
    weighing_.weigher.add(weighing_.site(cell, boost), weighing_.hadron, block_);
    is_empty_ = false;
  }

  /// Adds the sums to `sums`, and empties them. `rounding` is the relative rounding error of one term.
  void flush(WeightedSums& sums, double rounding = rounding_of_doubles) {
    if (std::exchange(is_empty_, true)) return;
    const int size = block_.rest.size;
    for (int i = 0; i < size; ++i) {
      double* const to = sums[i];
      to[WeightedSums::value] += value_[i];
      to[WeightedSums::gross] += gross_[i];
      to[WeightedSums::rounding] += rounding * gross_[i];
      for (std::size_t k = 0; k < block_.sums.size(); ++k)
        to[WeightedSums::first_weighted + k] += block_.sums[k][i];
    }
    const auto clear = [&](Column& column) {
      std::fill_n(column.begin(), (size + Real::size - 1) / Real::size * Real::size, 0);
    };
    clear(value_);
    clear(gross_);
    for (Column& column : block_.sums) clear(column);
  }

  /// The relative error that is assumed of a term in doubles. Empirical.
  static constexpr double rounding_of_doubles = 1e-12;

 private:
  using Real = Batch<Scalar>;
  using Column = typename LabBlock<Scalar>::Column;

  /// Sets the energy and the momentum of each point in the site's rest frame. The columns of `basis` are u,
  /// X, Y and Z, as seen from the frame in which p = (mT, px, py, 0).
  [[gnu::flatten]] void to_rest_frame(const FourTensor& basis) {
    const auto axis = [&](int k, double sign) {
      return Momentum<Real>{sign * basis(0, k), -sign * basis(1, k), -sign * basis(2, k)};
    };
    const std::array axes{axis(0, 1), axis(1, -1), axis(2, -1), axis(3, -1)};  // u.p and -X_i.p
    for (int i = 0, size = block_.rest.size; i < size; i += Real::size) {
      const Momentum<Real> p{Real::load(&block_.mt[i]), Real::load(&block_.x[i]), Real::load(&block_.y[i])};
      dot(axes[0], p).store(&block_.rest_energy[i]);
      dot(axes[1], p).store(&block_.rest.x[i]);
      dot(axes[2], p).store(&block_.rest.y[i]);
      dot(axes[3], p).store(&block_.rest.z[i]);
    }
  }

  /// Sets block_.emitted to p.dsigma f, and adds it to the value and the gross. `dsigma` is in the rest
  /// frame.
  [[gnu::flatten]] void emit(const FourVector& dsigma) {
    const MomentumBlock<Scalar>& rest = block_.rest;
    const Real time_like = dsigma[0];
    const Momentum<Real> space_like{dsigma[1], dsigma[2], dsigma[3]};
    const Real least = least_flux_;
    for (int i = 0, size = rest.size; i < size; i += Real::size) {
      const Real flux =
          time_like * Real::load(&block_.rest_energy[i]) +
          dot(space_like, {Real::load(&rest.x[i]), Real::load(&rest.y[i]), Real::load(&rest.z[i])});
      const Real emitted = fast_max(least, flux) * Real::load(&rest.f[i]);
      emitted.store(&block_.emitted[i]);
      (Real::load(&value_[i]) + emitted).store(&value_[i]);
      (Real::load(&gross_[i]) + abs(emitted)).store(&gross_[i]);
    }
  }

  const Weighing& weighing_;
  double least_flux_;  // the lower limit of p.dsigma: 0 with outflow_only, or else none
  LabBlock<Scalar> block_;
  Column value_{}, gross_{};
  bool is_empty_ = true;
};

/// Applies the weight's finish(), if it has one, to the sums at each momentum. Throws ModelError for a sum
/// that is not finite.
inline void finish_points(const Weighing& weighing, const Momenta& momenta, WeightedSums& sums) {
  const Hadron& hadron = weighing.hadron;
  const double sinh_y = std::sinh(momenta.rapidity);
  for (std::size_t i = 0; i < momenta.points.size(); ++i) {
    if (!std::isfinite(sums[i][WeightedSums::gross])) refuse_non_finite(hadron.pdg);
    const auto [x, y] = momenta.points[i];
    const double mt = std::sqrt(square(hadron.mass) + x * x + y * y);
    if (weighing.weigher.finish) {
      weighing.weigher.finish(
          hadron, {mt * std::sqrt(1 + sinh_y * sinh_y), x, y, mt * sinh_y, mt, momenta.rapidity, 0, 0},
          sums[i] + WeightedSums::first_weighted);
    }
    if (!std::all_of(sums[i], sums[i] + sums.width(), [](double sum) { return std::isfinite(sum); })) {
      throw ModelError(text("the weight of species ", hadron.pdg, " is not finite at px = ", x,
                            " GeV, py = ", y, " GeV and y = ", momenta.rapidity));
    }
  }
}

}  // namespace particlize::detail
