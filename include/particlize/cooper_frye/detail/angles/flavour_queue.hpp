#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "particlize/cooper_frye/detail/angles/flavours.hpp"

// Tuned code: adds the rings of FamilyRings to the sums of all flavours. That is a matrix product, factors
// [flavour x ring] times harmonics [ring x column]. Rings wait here until there are enough to repay reading
// and writing those sums, which do not fit the first cache.
namespace particlize::detail {

/// The rings that wait for one register of a Bundle's momenta.
class PARTICLIZE_SIMD_TAG FlavourQueue {
 public:
  [[nodiscard]] bool is_full() const { return size_ == capacity; }

  /// Returns where the ring's columns go, in units of the bundle's typical gross. `factors` is by flavour.
  Batch<float>* push(Columns columns, const std::vector<double>& factors) {
    if (size_ == 0) {
      rings_.resize(std::size_t{capacity} * columns.count());
      factors_.resize(factors.size());
    }
    for (std::size_t f = 0; f < factors.size(); ++f) factors_[f][size_] = factors[f];
    return &rings_[static_cast<std::size_t>(size_++) * columns.count()];
  }

  /// Empties the queue into the members' jobs, whose variance stays in the units of the common panel. The
  /// sums are in doubles, so that the order of the cells, and a team's share of them, show only in rounding.
  [[gnu::flatten, gnu::noinline]] void deal_out(const Bundle& bundle, int first_lane, Columns columns,
                                                std::vector<PanelJob>& members) {
    using Real = Batch<double>;
    if (size_ == 0) return;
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
          std::array<Real, 2> sums{0, 0};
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
  static constexpr int capacity = 12;  // so many stay in registers

  int size_ = 0;
  std::vector<Batch<float>> rings_;                    // by ring and column
  std::vector<std::array<double, capacity>> factors_;  // by flavour and ring
};

}  // namespace particlize::detail
