#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "particlize/cooper_frye/detail/lattice/lattice_columns.hpp"
#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch.hpp"
#include "particlize/core/detail/numerics/lagrange.hpp"

// Interpolates a spectrum f that falls by many decades and may change sign, for Interpolant. Lagrange's
// polynomial, with the weights w_k, is laid through the ratio of f to a smooth trend t:
//     f(x) = Sum_k w_k f(x_k) t(x)/t(x_k).
// Here ln t is a low-order fit to the column log_size = ln(gross + error), where the gross is the sum of the
// moduli of the terms of f. The last two terms of Newton's series, which are what the last two nodes have
// changed, give the error. All that depends only on the positions is set up once, and is then applied to SIMD
// registers of spectra. See "The lattice" in docs/numerics.md.
namespace particlize::detail {

/// The form of ln t. A least-squares cubic on all nodes allows the longest steps. A line through the first
/// two is safe where the far nodes may be mere noise.
enum class Trend { cubic, line };

/// One polynomial through the first few nodes of an Interpolant.
class PARTICLIZE_SIMD_TAG TrendPolynomial {
 public:
  using Real = Batch<double>;
  static constexpr int most_nodes = 16;
  using Numbers = std::array<double, most_nodes>;
  using Nodes = std::array<const double*, most_nodes>;  // where the columns of each node start

  /// One register of results.
  struct Value {
    std::array<Real, 2 * most_harmonics + 1> harmonics;
    Real gross;
    Real carried;  // the error that comes from those of the nodes
    Real own;      // the error of the interpolation itself
  };

  TrendPolynomial() = default;
  /// The offsets are x_k - x for the first `size` nodes. With `is_stencil` the nodes lie ever further out
  /// around x; otherwise they are spread over the whole range.
  TrendPolynomial(const Numbers& offsets, int size, Trend trend, bool is_stencil)
      : size_(size), is_stencil_(is_stencil) {
    set_weights(offsets);
    if (trend == Trend::cubic) {
      set_trend(offsets);
      return;
    }
    to_trend_[0][0] = 1 / (offsets[0] - offsets[1]);
    to_trend_[0][1] = -to_trend_[0][0];
    for (int k = 0; k < size_; ++k) rise_[0][k] = -log2_e * offsets[k];
  }

  /// Interpolates all columns, which are `stride` doubles apart at each node.
  void operator()(const Nodes& nodes, LatticeColumns columns, std::size_t stride, Value& value) const {
    const auto at = [&](int k, int column) { return Real::load(nodes[k] + column * stride); };
    // The coefficients of ln t. Its constant term cancels in t(x)/t(x_k).
    std::array<Real, 3> trend{0, 0, 0};
    for (int k = 0; k < size_; ++k) {
      const Real log_size = at(k, columns.log_size());
      trend = {trend[0] + to_trend_[0][k] * log_size, trend[1] + to_trend_[1][k] * log_size,
               trend[2] + to_trend_[2][k] * log_size};
    }
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): filled as far as it is used
    std::array<Real, most_nodes> ratios;  // t(x)/t(x_k)
    Real coherent = 0;                    // the carried error if the nodes' errors are alike
    Real largest = 0;                     // about the carried error if they are independent
    Real gross = 0;
    for (int k = 0; k < size_; ++k) {
      const Real rise = trend[0] * rise_[0][k] + trend[1] * rise_[1][k] + trend[2] * rise_[2][k];
      ratios[k] = power_of_two(fast_max(fast_min(rise, most_powers), -most_powers));
    }
    for (int k = 0; k < size_; ++k) {
      const Real carried = weights_[k] * ratios[k] * at(k, columns.error());
      coherent += carried;
      largest = fast_max(largest, abs(carried));
      gross += weights_[k] * ratios[k] * at(k, columns.gross());
    }
    std::array<Real, 2> terms{0,
                              0};  // Newton's last term and the one before, each the largest of any harmonic
    // Two harmonics at a time, whose additions the processor overlaps. The first has no partner.
    for (int c = -1; c < columns.harmonics(); c += 2) {
      std::array<Real, 6> sums{0, 0, 0, 0, 0, 0};
      for (int k = 0; k < size_; ++k) {
        const Real a = ratios[k] * at(k, std::max(c, 0));
        const Real b = ratios[k] * at(k, c + 1);
        sums = {sums[0] + weights_[k] * a, sums[1] + last_terms_[0][k] * a, sums[2] + last_terms_[1][k] * a,
                sums[3] + weights_[k] * b, sums[4] + last_terms_[0][k] * b, sums[5] + last_terms_[1][k] * b};
      }
      value.harmonics[std::max(c, 0)] = sums[0];
      value.harmonics[c + 1] = sums[3];
      terms = {fast_max(terms[0], fast_max(abs(sums[1]), abs(sums[4]))),
               fast_max(terms[1], fast_max(abs(sums[2]), abs(sums[5])))};
    }
    value.gross = gross;
    value.carried = fast_max(abs(coherent), largest);
    value.own = remainder(terms[0], terms[1]);
  }

 private:
  /// Fitted to the true errors of random surfaces; values that are too small cost accuracy. See remainder().
  static constexpr double terms_that_count = 3;
  static constexpr double least_ratio = 0.2;
  static constexpr double remainder_factor = 2.5;
  /// Safeguard against overflow: t(x)/t(x_k) stays within so many powers of two.
  static constexpr double most_powers = 300;

  /// Estimates the sum of the terms of Newton's series that would follow these two.
  [[nodiscard]] Real remainder(Real last, Real before) const {
    // Where a stencil barely resolves a spectrum, as it does the ripple in y, further terms are as large as
    // these.
    if (is_stencil_) return terms_that_count * fast_max(last, before);
    // On nodes that span the whole range the terms fall geometrically. The last may be small by accident, so
    // their ratio has a lower limit.
    const Real ratio = fast_min(fast_max(last / (before + 1e-300), least_ratio), 1.0);
    return remainder_factor * ratio * fast_max(last, least_ratio * before);
  }

  /// Builds Lagrange's weights node by node, and keeps the changes from the last two nodes.
  void set_weights(const Numbers& offsets) {
    for (int n = 0; n < size_; ++n) {
      const Numbers before = weights_;
      add_lagrange_node(offsets, n, weights_);
      for (int k = 0; n + 2 >= size_ && k <= n; ++k) last_terms_[size_ - 1 - n][k] = weights_[k] - before[k];
    }
  }

  /// Sets up ln t as a least-squares cubic, or a lower polynomial on fewer than six nodes. It is a sum of the
  /// polynomials P_m that are orthogonal on the nodes, from their three-term recurrence (Forsythe 1957).
  void set_trend(const Numbers& offsets) {
    std::array<double, most_nodes + 1> present{};  // P_m at the nodes, and then at the point
    std::array<double, most_nodes + 1> before{};
    present.fill(1);
    double norm = size_;
    double ratio = 0;  // of the last two norms
    for (int m = 0; m < std::clamp(size_ - 3, 1, 3); ++m) {
      double centre = 0;
      for (int k = 0; k < size_; ++k) centre += offsets[k] * square(present[k]);
      centre /= norm;
      double next_norm = 0;
      for (int k = 0; k <= size_; ++k) {
        before[k] = std::exchange(present[k],
                                  ((k < size_ ? offsets[k] : 0) - centre) * present[k] - ratio * before[k]);
        next_norm += k < size_ ? square(present[k]) : 0;
      }
      ratio = next_norm / norm;
      norm = next_norm;
      for (int k = 0; k < size_; ++k) {
        to_trend_[m][k] = present[k] * (1 / norm);
        rise_[m][k] = log2_e * (present[size_] - present[k]);
      }
    }
  }

  int size_ = 0;
  bool is_stencil_ = false;
  Numbers weights_{};                    // Lagrange's w_k
  std::array<Numbers, 2> last_terms_{};  // the weights of Newton's last term, and of the one before
  /// The coefficient of polynomial m of ln t is Sum_k to_trend_[m][k] log_size(x_k).
  std::array<Numbers, 3> to_trend_{};
  /// The change of polynomial m from node k to the point, times log2(e).
  std::array<Numbers, 3> rise_{};
};

}  // namespace particlize::detail
