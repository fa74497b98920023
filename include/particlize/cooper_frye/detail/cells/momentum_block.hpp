#pragma once

#include <algorithm>
#include <array>

#include "particlize/distributions/detail/local_properties.hpp"

// Evaluates a policy's f at a block of momenta, with SIMD. The weighted integrals
// (observables/detail/weights/) write the momenta into a block, and Steps::occupy fills in f. So one indirect
// call serves up to 240 momenta, and a weight need not be compiled for each policy. These loops are tuned.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// Rest-frame momenta in GeV, and the f of one species at them.
template <class Scalar>
struct MomentumBlock {
  static constexpr int capacity = 240;  // fitted: a weight's columns then fit in a cache of 32 kB
  struct alignas(widest_register_bytes) Column : std::array<Scalar, capacity> {};

  int size = 0;  // the number of momenta; the columns must be padded to a whole SIMD register
  Column x, y, z, f;

  /// Sets the occupation numbers f to distribution(p).
  template <class Distribution>
  void occupy(const Distribution& distribution) {
    fill_f([&](int i) { return distribution(momentum(i)); });
  }

  /// Sets f for the deformed shape: first to the thermal energy E', and then to f(E'). The processor overlaps
  /// the iterations of two short loops better than those of a long one.
  void occupy(const Deformed& thermal) {
    fill_f([&](int i) { return thermal.map->thermal_energy(momentum(i), thermal.mass, thermal.charges()); });
    fill_f([&](int i) { return thermal.at_thermal_energy(Real::load(&f[i])); });
  }

 private:
  using Real = Batch<Scalar>;

  [[nodiscard]] Momentum<Real> momentum(int i) const {
    return {Real::load(&x[i]), Real::load(&y[i]), Real::load(&z[i])};
  }

  /// Sets f to value(i), for one register of momenta from index i on at a time.
  template <class Value>
  [[gnu::flatten]] void fill_f(const Value& value) {
    // No pointer can alias this local array, so the distribution's numbers stay in registers.
    Column values;
    int i = 0;
    for (; i < size; i += Real::size) value(i).store(&values[i]);
    std::copy_n(values.begin(), i, f.begin());
  }
};

/// What is known about the f of a species in a cell before it is evaluated.
struct BoundOfSpecies {
  Envelope envelope;  // the deformed thermal distribution that bounds f
  bool is_built_in;   // f runs only the library's code, whose rounding in floats is known
};

}  // namespace particlize::detail
