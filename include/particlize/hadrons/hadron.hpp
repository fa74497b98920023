#pragma once

#include <string>

#include "particlize/core/config.hpp"

namespace particlize {

/// A hadron or nucleus at its pole mass.
struct Hadron {
  int pdg = 0;              ///< PDG code
  std::string name{};       ///< such as "pi+" or "anti-p"
  double mass = 0;          ///< GeV
  int degeneracy = 1;       ///< g = 2J + 1
  int baryon = 0;           ///< B
  int strangeness = 0;      ///< S; +1 for the K+
  int charge = 0;           ///< Q, in units of e
  double width = 0;         ///< GeV; only decays use it
  std::string multiplet{};  ///< the name of its isospin multiplet, where the list has one

  /// Theta of f = g/(exp(E/T - alpha) + Theta): +1 for a fermion (odd B), -1 for a boson.
  [[nodiscard]] double theta() const { return baryon % 2 != 0 ? 1 : -1; }
};

/// In GeV. A narrower hadron is no resonance, as in SMASH.
inline constexpr double least_resonance_width = 1e-5;

/// One number for each conserved charge: chemical potentials mu in GeV, or their ratios alpha = mu/T.
struct Potentials {
  double baryon = 0;
  double strangeness = 0;
  double charge = 0;

  /// B mu_B + S mu_S + Q mu_Q.
  [[nodiscard]] double of(const Hadron& hadron) const {
    return hadron.baryon * baryon + hadron.strangeness * strangeness + hadron.charge * charge;
  }

  /// Whether all three vanish.
  [[nodiscard]] bool is_zero() const { return baryon == 0 && strangeness == 0 && charge == 0; }

  friend Potentials operator/(const Potentials& mu, double temperature) {
    return {mu.baryon / temperature, mu.strangeness / temperature, mu.charge / temperature};
  }
};

}  // namespace particlize
