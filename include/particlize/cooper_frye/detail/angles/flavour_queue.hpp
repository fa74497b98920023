#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "particlize/cooper_frye/detail/angles/flavours.hpp"

// Tuned code: adds the rings that FamilyRings has integrated to the sums of all flavours. That is the matrix
// product sums[flavour][column] += Sum_ring factors[flavour][ring] rings[ring][column]. The sums do not fit
// the first cache, so rings wait here until there are enough to repay reading and writing them.
//   ring      the integral over phi of one cell, for one term of the series in the fugacity
//   column    one of a ring's results: a harmonic, the gross (the sum of moduli), the error or the variance
//   flavours  species of one mass and baryon number
//   bundle    the panels (sets of 16 momenta) of all flavours at the same momenta; they are its members
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// The rings that wait for one SIMD register of a Bundle's momenta.
class PARTICLIZE_SIMD_TAG FlavourQueue {
 public:
  [[nodiscard]] bool is_full() const { return size_ == capacity; }

  /// Appends a ring to a queue that is not full; `factors` is by flavour. Returns the place that the caller
  /// must fill with the ring's columns, in units of the bundle's typical gross, which is that of an average
  /// cell.
  Batch<float>* push(Columns columns, const std::vector<double>& factors) {
    if (size_ == 0) {
      rings_.resize(std::size_t{capacity} * columns.count());
      factors_.resize(factors.size());
    }
    for (std::size_t f = 0; f < factors.size(); ++f) factors_[f][size_] = factors[f];
    return &rings_[static_cast<std::size_t>(size_++) * columns.count()];
  }

  /// Empties the queue into the lanes from `first_lane` on of the jobs `members`, which go by the panel's
  /// place in its batch. The variance stays relative to the square of the bundle's typical gross. The sums
  /// are in doubles, so that the order of the cells, and their split among processes, show only in rounding.
  [[gnu::flatten, gnu::noinline]] void distribute(const Bundle& bundle, int first_lane, Columns columns,
                                                  std::vector<PanelJob>& members) {
    using Real = Batch<double>;
    if (size_ == 0) return;
    // The loops always run over the whole capacity. Empty places repeat the last ring, with the factor 0.
    for (auto& of_flavour : factors_) std::fill(of_flavour.begin() + size_, of_flavour.end(), 0);
    for (int lane = 0; lane < Batch<float>::size; lane += Real::size) {
      const Real typical = Real::load(&bundle.common.typical()[first_lane + lane]);
      for (int c = 0; c < columns.count(); ++c) {
        const bool is_variance = c == columns.variance();
        std::array<Real, capacity> rings;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled next
#pragma GCC unroll 12
        for (int k = 0; k < capacity; ++k)
          rings[k] = widened(rings_[std::min(k, size_ - 1) * columns.count() + c], lane);
        for (const auto [flavour, panel] : bundle.members) {
          const std::array<double, capacity>& factors = factors_[flavour];
          std::array<Real, 2> sums{0, 0};  // two chains of additions, which the processor overlaps
          if (is_variance) {
#pragma GCC unroll 12
            for (int k = 0; k < capacity; ++k) sums[k % 2] += square(factors[k]) * rings[k];
          } else {
#pragma GCC unroll 12
            for (int k = 0; k < capacity; ++k) sums[k % 2] += factors[k] * rings[k];
          }
          double* const to = &members[panel].sums[c][first_lane + lane];
          (Real::load(to) + (is_variance ? 1 : typical) * (sums[0] + sums[1])).store(to);
        }
      }
    }
    size_ = 0;
  }

 private:
  static constexpr int capacity = 12;  // so many rings stay in the processor's registers

  int size_ = 0;
  std::vector<Batch<float>> rings_;                    // by ring and column
  std::vector<std::array<double, capacity>> factors_;  // by flavour and ring
};

}  // namespace particlize::detail
