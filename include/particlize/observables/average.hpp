#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch_math.hpp"

namespace particlize {

/// The Cooper-Frye integral with and without a weight W. At a point value() is E dN/d^3p, in 1/GeV^2; in a
/// window it is the number of hadrons. All members add over batches of cells.
struct Average : Harmonics {
  std::vector<double> weighted{};  ///< the `sums` with each component of W in turn
  /// For each component, the integral with |W|, or with the weight's `typical`. The error of a component's
  /// sum is relative_error() times its size.
  std::vector<double> sizes{};

  [[nodiscard]] std::size_t components() const { return sizes.size(); }

  /// The integral of a component of W, and its mean <W>. Where nothing is emitted, a mean throws ModelError.
  [[nodiscard]] double sum(Index component = 0) const { return entry(component, 0); }
  [[nodiscard]] double mean(Index component = 0) const { return sum(component) / emitted(); }

  /// <W cos n phi> and <W sin n phi> in a window, for n from 1 to Options::harmonics.
  [[nodiscard]] double mean_cos(Index component, Index n) const {
    return entry(component, cosine(n)) / emitted();
  }
  [[nodiscard]] double mean_sin(Index component, Index n) const {
    return entry(component, cosine(n) + 1) / emitted();
  }

  /// Adds `weight` times another one.
  void add(const Average& other, double weight = 1) {
    if (sums.empty()) {
      weighted.resize(other.weighted.size());
      sizes.resize(other.sizes.size());
    }
    if (other.components() != components()) throw InputError("averages of different weights do not add");
    Harmonics::add(other, weight);
    for (std::size_t k = 0; k < weighted.size(); ++k) weighted[k] += weight * other.weighted[k];
    for (std::size_t k = 0; k < sizes.size(); ++k) sizes[k] += std::abs(weight) * other.sizes[k];
  }

  /// The largest difference between the sums of this and of `other`, in the units of value(). A difference of
  /// weighted sums is converted with scale.scale() over the component's size in `scale`, and counts as at
  /// most scale.scale().
  [[nodiscard]] double change_from(const Average& other, const Average& scale) const {
    double largest = 0;
    for (std::size_t k = 0; k < sums.size(); ++k) largest = max(largest, std::abs(sums[k] - other.sums[k]));
    const double number = scale.scale();
    for (std::size_t k = 0; k < weighted.size(); ++k) {
      const double change = std::abs(weighted[k] - other.weighted[k]);
      if (change != 0) largest = max(largest, number * (change / max(scale.sizes[k / sums.size()], change)));
    }
    return largest;
  }
  friend double change_between(const Average& a, const Average& b) { return a.change_from(b, a); }

 private:
  [[nodiscard]] double emitted() const {
    if (value() == 0)
      throw ModelError("no hadron is emitted at this point or in this window, so there is no mean");
    return value();
  }

  /// The place of cos n phi among the `sums`; sin n phi follows it.
  [[nodiscard]] std::size_t cosine(Index n) const {
    static_cast<void>(vn(n));  // refuses an order that was not computed
    return 2 * n - 1;
  }

  [[nodiscard]] double entry(std::size_t component, std::size_t harmonic) const {
    if (component >= components())
      throw InputError(text("component ", component, " was asked for, but the weight has ", components()));
    return weighted[component * sums.size() + harmonic];
  }
};

}  // namespace particlize
