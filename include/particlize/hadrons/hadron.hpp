#pragma once

#include <memory>
#include <string>

#include "particlize/core/config.hpp"
#include "particlize/hadrons/spectral_function.hpp"

namespace particlize {

/// A hadron or nucleus.
struct Hadron {
  int pdg = 0;              ///< PDG code
  std::string name{};       ///< such as "pi+" or "anti-p"
  double mass = 0;          ///< GeV; that of the pole
  int degeneracy = 1;       ///< g = 2J + 1
  int baryon = 0;           ///< B
  int strangeness = 0;      ///< S; +1 for the K+
  int charge = 0;           ///< Q, in units of e
  double width = 0;         ///< GeV; it matters only to decays and to with_widths()
  std::string multiplet{};  ///< the name of its isospin multiplet, where the list has one

  /// Empty unless with_widths() or you have set it. Results are then averaged over its masses.
  std::shared_ptr<const SpectralFunction> line_shape{};

  /// The range of its masses, in GeV.
  [[nodiscard]] double least_mass() const { return line_shape ? line_shape->least() : mass; }
  [[nodiscard]] double largest_mass() const { return line_shape ? line_shape->largest() : mass; }

  /// The same species at one mass, without a line shape. A policy sees a resonance in this form.
  [[nodiscard]] Hadron at_mass(double own_mass) const {
    return {pdg, name, own_mass, degeneracy, baryon, strangeness, charge, width, multiplet};
  }

  /// Theta of f = g/(exp(E/T - alpha) + Theta): +1 for a fermion (odd B), -1 for a boson.
  [[nodiscard]] double theta() const { return baryon % 2 != 0 ? 1 : -1; }
};

/// In GeV. A narrower hadron is no resonance, as in SMASH.
inline constexpr double least_resonance_width = 1e-5;

/// In GeV. A hadron that is no wider stays at its pole mass.
inline constexpr double largest_sharp_width = 1e-3;

/// The B, S and Q of a species, as factors. A single number is a baryon number.
struct QuantumNumbers {
  QuantumNumbers(double b, double s = 0, double q = 0) : baryon(b), strangeness(s), charge(q) {}
  QuantumNumbers(const Hadron& h) : baryon(h.baryon), strangeness(h.strangeness), charge(h.charge) {}

  double baryon, strangeness, charge;
};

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
