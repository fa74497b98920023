#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// Estimates the hadrons that regulation adds or removes, Sum |u.dsigma| Integral d^3p |f_regulated - f|, by
// quasi-random draws of a cell, a species and some momenta. Its cost does not grow with the surface.
namespace particlize::detail {

inline constexpr int regulation_draws = 128;

/// Number n of an evenly spread sequence in [0, 1). Those of different primes are independent.
inline double spread_number(int n, int prime) {
  const double x = (n + 0.5) * std::sqrt(prime);
  return x - std::floor(x);
}

/// The item into whose weight this fraction of the total falls.
inline std::size_t item_at(const std::vector<double>& cumulated, double fraction) {
  return static_cast<std::size_t>(
      std::upper_bound(cumulated.begin(), cumulated.end() - 1, fraction * cumulated.back()) -
      cumulated.begin());
}

/// A species, drawn roughly by its density, and the chance of that.
inline std::pair<const Hadron*, double> draw_species(const HadronList& list, double T,
                                                     const Potentials& alpha, int draw) {
  std::vector<double> cumulated;
  cumulated.reserve(list.size());
  double total = 0;
  for (const Hadron& h : list) cumulated.push_back(total += rough_abundance(h, T, alpha));
  const std::size_t i = item_at(cumulated, spread_number(draw, 2));
  return {&list[i], total > 0 ? (cumulated[i] - (i > 0 ? cumulated[i - 1] : 0)) / total : 1};
}

/// Integral d^3p/(2 pi hbar c)^3 |difference(p)| in 1/fm^3, from points that differ from draw to draw.
inline double rough_density(const std::function<double(const Momentum<double>&)>& difference,
                            const Deformed& envelope, int draw) {
  constexpr int points = 96;
  constexpr double reach = 16;  // of the kinetic energy, in units of T
  const double kinetic = envelope.temperature * (reach + max(-envelope.gap(), 0.0));
  const double step = std::sqrt(kinetic * (kinetic + 2 * envelope.mass)) / points;
  double sum = 0;
  for (int j = 0; j < points; ++j) {
    const double radius = step * (j + spread_number(draw, 3));
    const double z = 2 * spread_number(draw * points + j, 5) - 1;
    const double phi = 2 * pi * spread_number(draw * points + j, 7);
    const double across = radius * std::sqrt(1 - z * z);
    const Momentum<double> thermal{across * std::cos(phi), across * std::sin(phi), radius * z};
    const double energy = on_shell_energy(envelope.mass, thermal);
    sum += radius * radius * envelope.map->jacobian(thermal, energy) *
           std::abs(difference((*envelope.map)(thermal, energy, envelope.baryon)));
  }
  return radial_phase_space * step * sum;
}

}  // namespace particlize::detail
