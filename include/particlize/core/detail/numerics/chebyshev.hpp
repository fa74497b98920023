#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "particlize/core/batch_math.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/units.hpp"

// Approximates a function on [-1, 1] by the series Sum c_k T_k(x) of Chebyshev polynomials that passes
// through its values at N nodes. The series gives the function between the nodes and its integral, and the
// last c_k give an estimate of the error. It serves the spectra in pT, the line shapes and the thermal
// tables. See "The rule in pT" in docs/numerics.md.
namespace particlize::detail {

/// Interpolation and Clenshaw-Curtis quadrature on N Chebyshev-Lobatto nodes in [-1, 1]. Both ends are
/// nodes, so no feature can hide between two neighbouring intervals.
template <int N>
struct Chebyshev {
  using Values = Array<N>;

  Values nodes;                          // rising
  Values weights;                        // of the integral over [-1, 1]
  std::array<Values, N> to_coefficient;  // from the values at the nodes to the coefficient of T_k
  std::array<Values, N> at_node;         // T_0 ... T_(N-1) at each node

  static const Chebyshev& rule() {
    static const Chebyshev instance;
    return instance;
  }

  /// T_0(x) ... T_(N-1)(x).
  static Values polynomials(double x) {
    Values T{1, x};
    for (int k = 2; k < N; ++k) T[k] = 2 * x * T[k - 1] - T[k - 2];
    return T;
  }

  /// The sum of a series at x, by Clenshaw's recurrence.
  static double value(const Values& series, double x) {
    double last = 0;
    double before = 0;
    for (int k = N - 1; k > 0; --k) before = std::exchange(last, series[k] - before + 2 * x * last);
    return series[0] - before + x * last;
  }

  /// The coefficients from the values at the nodes, and back.
  [[nodiscard]] Values series(const Values& values) const {
    Values result;
    for (int j = 0; j < N; ++j) result.add(values[j], from_node_[j]);
    return result;
  }
  [[nodiscard]] Values at_nodes(const Values& series) const {
    return Values::generate([&](int j) { return at_node[j].dot(series); });
  }

  /// The weights of the nodes in the value at x.
  [[nodiscard]] Values interpolation_weights(double x) const {
    const Values T = polynomials(x);
    Values result;
    for (int k = 0; k < N; ++k) result.add(T[k], to_coefficient[k]);
    return result;
  }

  /// The nodes moved to [from, to].
  [[nodiscard]] Values nodes_in(double from, double to) const {
    return Values::generate([&](int j) { return (from * (1 - nodes[j]) + to * (1 + nodes[j])) / 2; });
  }

  /// An estimate of the interpolation error: twice what the series would add if it went on falling as its
  /// last coefficients do, at a rate between 0.5 and 0.85 a term.
  [[nodiscard]] double tail(const Values& values) const {
    // The highest coefficient, the next, and so on. They are even and odd in the values in turn.
    static_assert(N % 2 == 0);
    Array<4> odd;
    Array<4> even;
#pragma GCC unroll 8
    for (int j = 0; j < N / 2; ++j) {
      odd.add(values[j] - values[N - 1 - j], to_last_[0][j]);
      even.add(values[j] + values[N - 1 - j], to_last_[1][j]);
    }
    odd = odd.moduli();
    even = even.moduli();
    const Array<6> last{odd[0], even[0], odd[1], even[1], odd[2], even[2]};
    const double fall = (last[0] + last[1] + last[2]) / (last[3] + last[4] + last[5] + 1e-300);
    const double rate = std::clamp(0.44 + 0.55 * fall, 0.5, 0.85);  // about the cube root
    return 4 *
           std::max({last[0], rate * last[1], rate * rate * last[2], 0.5 * rate * rate * rate * last[3]}) *
           rate / (1 - rate);
  }

  /// The estimate of the interpolation error for a function with weak kinks, whose coefficients fall as a
  /// power and may dip near the end.
  [[nodiscard]] double tail_with_kinks(const Values& values) const {
    constexpr double terms_that_count = 6;  // of the order of N/(power - 1), and a half for the aliasing
    double largest = 0;
    for (int k = N - 4; k < N; ++k) largest = max(largest, std::abs(to_coefficient[k].dot(values)));
    return max(tail(values), terms_that_count * largest);
  }

 private:
  Chebyshev() {
    const auto halved_at_ends = [](int i) { return i == 0 || i == N - 1 ? 0.5 : 1.0; };
    for (int j = 0; j < N; ++j) {
      const double angle = pi * (N - 1 - j) / (N - 1);
      nodes[j] = std::cos(angle);
      for (int k = 0; k < N; ++k) {
        to_coefficient[k][j] = 2 * halved_at_ends(j) * halved_at_ends(k) * std::cos(k * angle) / (N - 1);
        from_node_[j][k] = to_coefficient[k][j];
        at_node[j][k] = std::cos(k * angle);
        if (k % 2 == 0) weights[j] += to_coefficient[k][j] * 2 / (1 - k * k);
        if (k >= N - 8) to_last_[(N - 1 - k) % 2][j][(N - 1 - k) / 2] = to_coefficient[k][j];
      }
    }
  }

  std::array<Values, N> from_node_;
  std::array<std::array<Array<4>, N>, 2>
      to_last_;  // from one value to the highest odd, and even, coefficients
};

}  // namespace particlize::detail
