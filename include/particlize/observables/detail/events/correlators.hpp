#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstdlib>
#include <utility>
#include <vector>

#include "particlize/observables/event_row.hpp"

// The correlations of up to four particles within one event, for analyze(). Each particle comes from a
// window, and has a factor pT^p exp(i n phi). The product of the factors is summed over all tuples of
// *different* particles:
//
//     S(1, ..., k) = S(1, ..., k - 1) S(k) - (1/M) Sum_j S(1, ..., j merged with k, ..., k - 1).
//
// The first term lets particle k be any; the others take out the tuples in which it is one of those before. A
// merged particle has both factors and lies in both windows. All sums are per sample, whence the 1/M for M
// pooled samples. A smooth event has 1/M = 0, and the formula is then a plain product. See "From particles"
// in docs/analysis.md.
namespace particlize::detail {

/// One particle of a tuple.
struct Factor {
  std::size_t window;
  int harmonic = 0;        // n
  int pt_power = 0;        // p
  bool is_in_gap = false;  // it is merged with a particle of the window "gap"
};

/// Two windows in one tuple are always some window and then "gap", since a WindowRow has no other overlap.
using Tuple = std::vector<Factor>;

/// S of one particle.
inline std::complex<double> single_sum(const EventRow& event, const Factor& factor) {
  const WindowRow& row = event.windows[factor.window];
  const auto n = static_cast<std::size_t>(std::abs(factor.harmonic));
  const auto p = static_cast<std::size_t>(factor.pt_power);
  if (n == 0)
    return factor.is_in_gap ? row.in_gap.at(p) : std::array{row.number, row.pt, row.pt_squared}.at(p);
  const std::complex<double> sum = p == 0 ? row.flow.at(n - 1) : row.pt_flow.at(n - 2);
  return factor.harmonic > 0 ? sum : std::conj(sum);
}

/// S of the first `count` particles of a tuple, which is changed meanwhile.
inline std::complex<double> tuple_sum(const EventRow& event, Tuple& tuple, std::size_t count) {
  if (count == 0) return 1;
  const Factor last = tuple[count - 1];
  std::complex<double> sum = tuple_sum(event, tuple, count - 1) * single_sum(event, last);
  for (std::size_t j = 0; event.samples > 0 && j + 1 < count; ++j) {
    const Factor alone = tuple[j];
    tuple[j] = {alone.window, alone.harmonic + last.harmonic, alone.pt_power + last.pt_power,
                alone.window != last.window};
    sum -= tuple_sum(event, tuple, count - 1) / static_cast<double>(event.samples);
    tuple[j] = alone;
  }
  return sum;
}

/// The number of tuples with these windows, over M^k; for a smooth event the product of the windows' numbers.
/// It is 0 if there is no tuple, or if a smooth number is not positive.
inline double tuple_count(const EventRow& event, Tuple windows) {
  for (Factor& factor : windows) {
    if (!(event.windows[factor.window].number > 0)) return 0;
    factor = {factor.window};
  }
  const double count = tuple_sum(event, windows, windows.size()).real();
  const double half_a_tuple = event.samples > 0 ? 0.5 / std::pow(static_cast<double>(event.samples),
                                                                 static_cast<double>(windows.size()))
                                                : 0;
  return count > half_a_tuple ? count : 0;  // less is the rounding of terms that cancel
}

}  // namespace particlize::detail
