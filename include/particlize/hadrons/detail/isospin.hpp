#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "particlize/core/config.hpp"

// The share that isospin symmetry gives to each combination of charges in a decay between multiplets: for two
// daughters, the squared Clebsch-Gordan coefficient |<I1 m1, I2 m2 | I m>|^2. MultipletChannels and the
// reader of SHARE's decays use it. All isospins here are doubled, so that they are whole numbers.
// See "Built-in channels" in docs/decays.md.
namespace particlize::detail {

/// An isospin and its third component, both doubled.
struct Isospin {
  int total, third;
};

/// The square of the Clebsch-Gordan coefficient <a b | c>, by Racah's formula.
inline double clebsch_gordan_squared(Isospin a, Isospin b, Isospin c) {
  const int excess = a.total + b.total - c.total;
  if (a.third + b.third != c.third || std::abs(c.third) > c.total || excess < 0 || excess % 2 != 0 ||
      c.total < std::abs(a.total - b.total))
    return 0;
  const auto factorial = [](int twice) { return std::tgamma(twice / 2.0 + 1); };
  double sum = 0;
  for (int k = 0; k <= excess; k += 2) {
    const std::array<int, 6> terms{k,
                                   excess - k,
                                   a.total - a.third - k,
                                   b.total + b.third - k,
                                   c.total - b.total + a.third + k,
                                   c.total - a.total - b.third + k};
    if (*std::min_element(terms.begin(), terms.end()) < 0) continue;
    double term = k % 4 == 0 ? 1 : -1;
    for (const int twice : terms) term /= factorial(twice);
    sum += term;
  }
  double norm = (c.total + 1) * factorial(excess) * factorial(2 * a.total - excess) *
                factorial(2 * b.total - excess) / factorial(a.total + b.total + c.total + 2);
  for (const Isospin& i : {a, b, c}) norm *= factorial(i.total + i.third) * factorial(i.total - i.third);
  return norm * sum * sum;
}

/// The weight of one charge state of the daughters. With more than two, all isospins of the first two count
/// alike, and so on.
inline double isospin_weight(std::vector<Isospin> daughters, Isospin parent) {
  if (daughters.size() == 2) return clebsch_gordan_squared(daughters[0], daughters[1], parent);
  const Isospin first = daughters[0];
  const Isospin second = daughters[1];
  daughters.erase(daughters.begin());
  double sum = 0;
  for (int total = 0; total <= first.total + second.total; ++total) {
    daughters[0] = {total, first.third + second.third};
    const double pair = clebsch_gordan_squared(first, second, daughters[0]);
    sum += pair > 0 ? pair * isospin_weight(daughters, parent) : 0;
  }
  return sum;
}

}  // namespace particlize::detail
