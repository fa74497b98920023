#pragma once

#include <algorithm>
#include <array>

#include "particlize/distributions/detail/local_properties.hpp"

namespace particlize::detail {

/// Rest-frame momenta in GeV, and the f of one species at them.
template <class Scalar>
struct MomentumBlock {
  static constexpr int capacity = 240;  // a weight's columns then fit in a cache of 32 kB
  struct alignas(widest_register_bytes) Column : std::array<Scalar, capacity> {};

  int size = 0;  // the columns are filled up to a whole register
  Column x, y, z, f;

  template <class Distribution>
  void occupy(const Distribution& distribution) {
    fill_f([&](int i) { return distribution(momentum(i)); });
  }

  /// Two short loops overlap better than a long one.
  void occupy(const Deformed& thermal) {
    fill_f([&](int i) { return thermal.map->thermal_energy(momentum(i), thermal.mass, thermal.baryon); });
    fill_f([&](int i) { return thermal.at_thermal_energy(Real::load(&f[i])); });
  }

 private:
  using Real = Batch<Scalar>;

  [[nodiscard]] Momentum<Real> momentum(int i) const {
    return {Real::load(&x[i]), Real::load(&y[i]), Real::load(&z[i])};
  }

  template <class Value>
  [[gnu::flatten]] void fill_f(const Value& value) {
    Column values;  // no pointer can reach it, so the distribution's numbers stay in registers
    int i = 0;
    for (; i < size; i += Real::size) value(i).store(&values[i]);
    std::copy_n(values.begin(), i, f.begin());
  }
};

/// The envelope of a species in a cell, and whether the rounding of its f in floats is known.
struct BoundOfSpecies {
  Envelope envelope;
  bool is_built_in;
};

}  // namespace particlize::detail
