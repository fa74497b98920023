#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "particlize/core/batch.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/numerics/chebyshev.hpp"

// A table of expensive smooth functions of x > 0 that fills itself as it is used. The hadron gas keeps its
// thermal integrals in such tables (thermal/detail/gas/). A *piece* is a quarter of an octave in x, on which
// one polynomial is fitted at Chebyshev nodes. The leading bits of the double x are the index of its piece,
// and the other bits give its place t in [-1, 1) there, so a look-up needs no search and no logarithm. The
// *rows* are the components of a function's value. See "The hadron gas" in docs/models.md.
namespace particlize::detail {

/// Caches smooth functions of x > 0 as polynomials, four to an octave, each fitted when it is first needed.
/// There is thus no range to fall outside. For a function that is analytic in Re x > 0 the error is about
/// 1e-13 of its size. Values do not depend on the order of use, and threads may share a table.
template <int Rows>
class LazyTable {
 public:
  using Values = Array<Rows>;
  using Function = std::function<Values(double x, std::size_t which)>;

  /// A table of function(x, 0) ... function(x, functions - 1).
  LazyTable(std::size_t functions, Function function)
      : functions_(functions), function_(std::move(function)) {}

  Values operator()(double x, std::size_t which = 0) const { return head<Rows>(x, which); }

  /// Just the first N rows.
  template <int N>
  [[nodiscard, gnu::always_inline, gnu::flatten]] inline Array<N> head(double x,
                                                                       std::size_t which = 0) const {
    const auto bits = bit_cast<std::uint64_t>(x);
    const std::uint64_t index = (bits >> fraction_bits) % pieces_.size();
    const Polynomial* piece = pieces_[index].load(std::memory_order_acquire);
    const Polynomial& polynomial = (piece != nullptr ? piece : fit(index))[which];
    const double t = static_cast<double>(static_cast<std::int64_t>(bits % span)) * (2.0 / span) - 1;
    const double t2 = t * t;
    const double t4 = t2 * t2;
    constexpr int width = std::min<int>(N, Batch<double>::size);
    static_assert(N % width == 0);
    using Chunk = typename Packed<double, width * sizeof(double)>::Values;
    Array<N> result;
#pragma GCC unroll 8
    for (int row = 0; row < N; row += width) {
      const auto c = [&](int k) {
        Chunk coefficients;
        std::memcpy(&coefficients, &polynomial[k][row], sizeof(Chunk));
        return coefficients;
      };
      const auto cubic = [&](int k) { return c(k) + t * c(k + 1) + t2 * (c(k + 2) + t * c(k + 3)); };
      const Chunk values = cubic(0) + t4 * (cubic(4) + t4 * cubic(8));
      std::memcpy(&result[row], &values, sizeof values);
    }
    return result;
  }

 private:
  static constexpr int terms = 12;
  static constexpr int fraction_bits = 50;  // the rest of a double: sign, exponent and two more bits
  static constexpr std::uint64_t span = std::uint64_t{1} << fraction_bits;
  struct alignas(64) Polynomial : std::array<Values, terms> {};

  [[gnu::noinline]] const Polynomial* fit(std::uint64_t index) const {
    const auto& rule = Chebyshev<terms>::rule();
    const auto nodes = rule.nodes_in(bit_cast<double>(index * span), bit_cast<double>((index + 1) * span));
    auto piece = std::make_unique<std::vector<Polynomial>>(functions_);
    for (std::size_t which = 0; which < functions_; ++which) {
      Polynomial values;
      for (int j = 0; j < terms; ++j) values[j] = function_(nodes[j], which);
      (*piece)[which] = interpolate(values);
    }
    const std::lock_guard<std::mutex> lock(mutex_);
    if (pieces_[index] == nullptr) pieces_[index] = owned_.emplace_back(std::move(piece))->data();
    return pieces_[index];
  }

  /// The coefficients of 1, t, t^2, ... by way of the Chebyshev series, which keeps rounding errors small.
  static Polynomial interpolate(const Polynomial& values) {
    const auto& rule = Chebyshev<terms>::rule();
    Polynomial result;
    std::array<double, terms + 1> current{1};  // T_k in powers of t
    std::array<double, terms + 1> previous{0, 1};
    for (int k = 0; k < terms; ++k) {
      Values coefficient;
      for (int j = 0; j < terms; ++j) coefficient.add(rule.to_coefficient[k][j], values[j]);
      for (int j = 0; j <= k; ++j) result[j].add(current[j], coefficient);
      for (int j = 0; j <= terms; ++j) previous[j] = (j > 0 ? 2 * current[j - 1] : 0) - previous[j];
      std::swap(current, previous);
    }
    return result;
  }

  std::size_t functions_;
  Function function_;
  mutable std::array<std::atomic<const Polynomial*>, 1 << (63 - fraction_bits)> pieces_{};
  mutable std::vector<std::unique_ptr<std::vector<Polynomial>>> owned_;
  mutable std::mutex mutex_;
};

}  // namespace particlize::detail
