#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// Tools for the estimate of CellReport::regulated_hadrons. Regulation holds a linear delta f within -f0 and
// f0, and so adds or removes
//     Sum over cells and species of |u.dsigma| Integral d^3p/(2 pi hbar c)^3 |f_regulated - f|
// hadrons. Emitters::estimate_regulation takes this sum by quasi-random draws of a cell, a species and some
// momenta, so that the cost does not grow with the surface.
// See "What regulation changed" in docs/numerics.md.
namespace particlize::detail {

// Empirical: these set the cost and the precision of the estimate, which enters no spectrum or yield.
inline constexpr int regulation_draws = 128;    // of a cell and a species
inline constexpr int regulation_points = 96;    // momenta in each draw
inline constexpr double regulation_reach = 16;  // the largest kinetic energy, above any Fermi energy, over T

/// Term n of the evenly spread sequence frac((n + 1/2) sqrt(prime)) in [0, 1). The sequences of different
/// primes are independent, so each random variable has its own prime.
inline double quasi_random(int n, int prime) {
  const double x = (n + 0.5) * std::sqrt(prime);
  return x - std::floor(x);
}

/// Inverts a discrete distribution: the index of the item at this fraction of the total weight. `cumulated`
/// holds the running sums of the weights.
inline std::size_t item_at(const std::vector<double>& cumulated, double fraction) {
  return static_cast<std::size_t>(
      std::upper_bound(cumulated.begin(), cumulated.end() - 1, fraction * cumulated.back()) -
      cumulated.begin());
}

/// The species for draw number `draw`, chosen roughly in proportion to its density, and the chance of that
/// choice. T is in GeV, and alpha is mu/T.
inline std::pair<const Hadron*, double> draw_species(const HadronList& list, double T,
                                                     const SpeciesPotentials& alpha, int draw) {
  std::vector<double> cumulated;
  cumulated.reserve(list.size());
  double total = 0;
  for (const Hadron& h : list) cumulated.push_back(total += rough_abundance(h, T, alpha));
  const std::size_t i = item_at(cumulated, quasi_random(draw, 2));
  return {&list[i], total > 0 ? (cumulated[i] - (i > 0 ? cumulated[i - 1] : 0)) / total : 1};
}

/// Integral d^3p/(2 pi hbar c)^3 |difference(p)| in 1/fm^3, from points that differ from draw to draw. They
/// are evenly spaced in the modulus of the thermal momentum p' and have quasi-random directions. `envelope`,
/// the deformed thermal distribution that bounds f, gives the range and the map from p' to p.
inline double rough_density(const std::function<double(const Momentum<double>&)>& difference,
                            const Deformed& envelope, int draw) {
  const double kinetic = envelope.temperature * (regulation_reach + max(-envelope.gap(), 0.0));
  const double step = std::sqrt(kinetic * (kinetic + 2 * envelope.mass)) / regulation_points;
  double sum = 0;
  for (int j = 0; j < regulation_points; ++j) {
    const double radius = step * (j + quasi_random(draw, 3));
    const double z = 2 * quasi_random(draw * regulation_points + j, 5) - 1;
    const double phi = 2 * pi * quasi_random(draw * regulation_points + j, 7);
    const double across = radius * std::sqrt(1 - z * z);
    const Momentum<double> thermal{across * std::cos(phi), across * std::sin(phi), radius * z};
    const double energy = on_shell_energy(envelope.mass, thermal);
    sum += radius * radius * envelope.map->jacobian(thermal, energy) *
           std::abs(difference((*envelope.map)(thermal, energy, envelope.charges())));
  }
  return radial_phase_space * step * sum;
}

}  // namespace particlize::detail
