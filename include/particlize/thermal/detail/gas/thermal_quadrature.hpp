#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/core/detail/array.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/core/units.hpp"
#include "particlize/surface/cell.hpp"

// The momentum integral of one species in equilibrium, f = 1/(e^(E/T - alpha) + Theta), times any function of
// E, p and fbar = 1 - Theta f. It fills the tables of species_tables.hpp, and serves ThermalIntegrals
// directly. The rule is the trapezoid rule in t, with p = scale sinh t. Its step is halved until the result
// changes by less than 1e-9; since each halving squares the error, the result is then far better than that.
// See "Conventions" in docs/physics.md.
namespace particlize::detail {

/// One species in equilibrium. Theta = 0 stands for Boltzmann statistics.
struct ThermalState {
  double mass;         // GeV
  double theta;        // +1 for a fermion, -1 for a boson
  double temperature;  // GeV
  double alpha;        // mu / T

  /// (m - mu)/T; a boson condenses where it reaches 0.
  [[nodiscard]] double gap() const { return mass / temperature - alpha; }
};

/// Throws InputError unless m and T are positive and finite, and mu_n is one that check(mu) allows.
inline void check_species_state(const Hadron& hadron, double temperature, double alpha) {
  if (!(temperature > 0 && std::isfinite(temperature)))
    throw InputError(text("a thermal integral needs T > 0, not ", temperature, " GeV"));
  if (!(hadron.mass > 0 && std::isfinite(hadron.mass)))
    throw InputError(text("a thermal integral needs a positive mass, not ", hadron.mass, " GeV"));
  const int charges = std::abs(hadron.baryon) + std::abs(hadron.strangeness) + std::abs(hadron.charge);
  const double limit = largest_potential * std::max(charges, 1);
  if (!(std::abs(alpha * temperature) <= limit)) {
    throw InputError(text("species ", hadron.pdg, " has mu = ", alpha * temperature,
                          " GeV, expected a finite number, at most ", limit, " in modulus"));
  }
}

/// e^gap Integral d^3p / ((2 pi hbar c)^3 E) f integrand(E, p, fbar), for g = 1 and to about 1e-14. The
/// factor keeps cold and heavy species from underflowing. The integrand returns an array and is even in p.
template <int N, class Integrand>
Array<N> scaled_thermal_integral(const ThermalState& s, const Integrand& integrand) {
  using Values = Array<N>;
  const double z = s.mass / s.temperature;
  const double gap = s.gap();
  if (s.theta < 0 && !(gap > 0)) {
    throw ModelError(
        text("a boson of mass ", s.mass, " GeV condenses at mu = ", s.alpha * s.temperature, " GeV"));
  }
  // The trapezoid rule in t, where p = scale sinh t, converges exponentially. The scale follows the Bose
  // pole.
  const double scale = s.mass * std::sqrt(std::fmin(1.0, 2 * (s.theta < 0 ? std::fmin(gap, 8.0) : 8.0) / z));
  const double last_kinetic = (55 + std::fmax(0.0, -gap)) * s.temperature;
  const double end = std::asinh(std::sqrt(last_kinetic * (last_kinetic + 2 * s.mass)) / scale);
  const auto point = [&](double t) -> Values {
    const double p = scale * std::sinh(t);
    const double energy = std::sqrt(p * p + s.mass * s.mass);
    const double kinetic = p * p / ((energy + s.mass) * s.temperature);
    const double fbar =
        s.theta < 0 ? -1 / std::expm1(-kinetic - gap) : 1 / (1 + s.theta * std::exp(-kinetic - gap));
    const double measure = radial_phase_space * p * p / energy * std::sqrt(scale * scale + p * p);
    return measure * std::exp(-kinetic) * fbar * integrand(energy, p, fbar);
  };
  Values sum;  // the point t = 0 has no measure
  Values coarse;
  constexpr int most_points = 1 << 20;
  for (int points = 2; points <= most_points; points *= 2) {
    for (int j = 1; j < points; j += 2) sum += point(end * j / points);
    const Values fine = end / points * sum;
    if (points >= 32 && ((fine - coarse).moduli() - 1e-9 * fine.moduli()).largest() <= 0) return fine;
    coarse = fine;
  }
  throw ConvergenceError(text("a thermal integral did not converge for m = ", s.mass,
                              " GeV, T = ", s.temperature, " GeV, alpha = ", s.alpha));
}

}  // namespace particlize::detail
