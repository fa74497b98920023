#pragma once

#include <array>

#include "particlize/core/detail/array.hpp"

// The sixteen equilibrium moments from which every coefficient follows, and their integrands. The tables of
// one species and of the gas hold them in one array, in which each moment has its *row*. n, e and P are the
// density, the energy density and the pressure. J_kq are the moments of f fbar, where fbar = 1 - Theta f/g is
// the factor of Bose enhancement or Pauli blocking, and A_kq is m^2 J_kq.
// See "Conventions" in docs/physics.md.
namespace particlize::detail {

namespace row {
enum Index { n, J10, J20, e, P, J11, J21, J30, J31, J32, J40, J41, J42, A10, A20, A21, count };
}
using MomentRows = Array<row::count>;

/// g/(2q + 1)!! Integral d^3p/((2 pi hbar c)^3 E) m^mass_power E^(k - 2q) p^(2q) f, or the same with f fbar.
struct MomentDefinition {
  row::Index row;
  int k, q, mass_power;
  bool has_fbar;
};

// clang-format off
inline constexpr std::array<MomentDefinition, row::count> moment_definitions{{
    // row     k  q  m  fbar
    {row::n,   1, 0, 0, false},
    {row::e,   2, 0, 0, false},
    {row::P,   2, 1, 0, false},
    {row::J10, 1, 0, 0, true},
    {row::J11, 1, 1, 0, true},
    {row::J20, 2, 0, 0, true},
    {row::J21, 2, 1, 0, true},
    {row::J30, 3, 0, 0, true},
    {row::J31, 3, 1, 0, true},
    {row::J32, 3, 2, 0, true},
    {row::J40, 4, 0, 0, true},
    {row::J41, 4, 1, 0, true},
    {row::J42, 4, 2, 0, true},
    {row::A10, 1, 0, 2, true},
    {row::A20, 2, 0, 2, true},
    {row::A21, 2, 1, 2, true}}};
// clang-format on

/// value(definition) in the row of each definition.
template <class Value>
[[gnu::always_inline]] constexpr MomentRows for_each_moment(const Value& value) {
  MomentRows rows;
#pragma GCC unroll 16
  for (const MomentDefinition& moment : moment_definitions) rows.values[moment.row] = value(moment);
  return rows;
}

/// `factor` in those of the first N rows that have fbar, and 1 in the others.
template <int N>
Array<N> where_fbar(double factor) {
  static constexpr MomentRows has_fbar =
      for_each_moment([](const MomentDefinition& m) { return m.has_fbar ? 1 : 0; });
  Array<N> factors;
#pragma GCC unroll 16
  for (int i = 0; i < N; ++i) factors[i] = 1 + (factor - 1) * has_fbar.values[i];
  return factors;
}

/// What multiplies f d^3p/E in each row, for g = 1 and m = 1 GeV.
inline MomentRows moment_integrands(double E, double p, double fbar) {
  const std::array<double, 6> energy_powers{1 / E, 1, E, E * E, E * E * E, E * E * E * E};  // from E^-1 on
  const std::array<double, 3> angular_means{1, p * p / 3, p * p * p * p / 15};  // p^(2q)/(2q + 1)!!
  return for_each_moment([&](const MomentDefinition& m) {
    return energy_powers[m.k - 2 * m.q + 1] * angular_means[m.q] * (m.has_fbar ? fbar : 1);
  });
}

/// What takes the moments from m = 1 GeV to this mass, at the same m/T: m^(k + 2 + mass_power).
inline MomentRows mass_scaling(double mass) {
  std::array<double, 7> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * mass;
  return for_each_moment([&](const MomentDefinition& m) { return powers[m.k + 2 + m.mass_power]; });
}

}  // namespace particlize::detail
