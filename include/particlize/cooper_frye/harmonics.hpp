#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/index.hpp"

namespace particlize {
namespace detail {

/// Errors below this are those of a result that has underflowed, and count as zero.
inline constexpr double underflow = 1e-280;

/// In a window, and after the decays, a result below this need not meet the tolerance. It is in 1/GeV^2, or a
/// number of particles.
inline constexpr double least_result = 1e-100;

}  // namespace detail

/// A spectrum or yield with its Fourier components in phi. All members add over batches of cells.
struct Harmonics {
  std::vector<double> sums{};  ///< value() times 1, v_1, v_1_sin, v_2, ...
  double error = 0;            ///< the estimated error of each sum; the true one is usually far smaller
  double floor = 0;            ///< the tolerance is relative to the larger of this and |value()|

  /// dN/(2 pi pT dpT dy) in 1/GeV^2 for a spectrum, dN/dy for a yield.
  [[nodiscard]] double value() const { return sums.empty() ? 0 : sums[0]; }

  /// <cos n phi> and <sin n phi>, signed. They are 0 where value() is.
  [[nodiscard]] double vn(Index n) const { return ratio(n, 0); }
  [[nodiscard]] double vn_sin(Index n) const { return ratio(n, 1); }

  /// The highest n.
  [[nodiscard]] int order() const { return static_cast<int>(sums.size() / 2); }

  /// What the tolerance is relative to.
  [[nodiscard]] double scale() const { return std::max(std::abs(value()), floor); }

  /// The estimated error in the sense of Options::tolerance.
  [[nodiscard]] double relative_error() const { return error <= detail::underflow ? 0 : error / scale(); }

  /// Adds `weight` times another one.
  void add(const Harmonics& other, double weight = 1) {
    if (sums.empty()) sums.resize(other.sums.size());
    if (other.sums.size() != sums.size())
      throw InputError("results with different numbers of harmonics do not add");
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += weight * other.sums[k];
    error += std::abs(weight) * other.error;
    floor += std::abs(weight) * other.floor;
  }

 private:
  [[nodiscard]] double ratio(std::size_t n, std::size_t sine) const {
    if (n < 1 || n > sums.size() / 2) {
      throw InputError(
          text("v_", static_cast<std::ptrdiff_t>(n), " was not computed; Options::harmonics is ", order()));
    }
    return value() != 0 ? sums[2 * n - 1 + sine] / value() : 0;
  }
};

/// A yield, integrated over all pT.
struct Yield : Harmonics {
  double pt_sum = 0;  ///< value() times mean_pt(), in GeV

  /// <pT> in GeV; 0 where value() is.
  [[nodiscard]] double mean_pt() const { return value() != 0 ? pt_sum / value() : 0; }

  /// Adds `weight` times another one.
  void add(const Yield& other, double weight = 1) {
    Harmonics::add(other, weight);
    pt_sum += weight * other.pt_sum;
  }
};

namespace detail {

/// Adds values that go by species and then by point, with so many `points` for each species.
template <class Value>
std::vector<Value> summed_over_species(const std::vector<Value>& values, std::size_t points) {
  std::vector<Value> sums(points);
  for (std::size_t i = 0; i < values.size(); ++i) sums[i % points].add(values[i]);
  return sums;
}

/// Adds each value of `part` to that of `total` in the same place.
template <class Value>
void accumulate(std::vector<Value>& total, const std::vector<Value>& part) {
  for (std::size_t t = 0; t < part.size(); ++t) total[t].add(part[t]);
}

}  // namespace detail

}  // namespace particlize
