#pragma once

#include <cmath>
#include <particlize.hpp>
#include <vector>

#include "plain_integrator.hpp"

namespace support {

/// The textbook route for one cell in equilibrium, whose normal is its flow. In its rest frame all is
/// isotropic, and a decay M -> m + W with the momentum q gives
///
///     F_daughter(E) = b M/(2 q p) Integral dE' F_parent(E'),   E' within M (E E* -+ p q)/m^2.
///
/// It follows the chains one step at a time, and knows two and three daughters.
class IsotropicDecays {
 public:
  IsotropicDecays(pz::OpenChannels channels, pz::HadronList gas, pz::Cell cell, int masses)
      : channels_(std::move(channels)), gas_(std::move(gas)), cell_(std::move(cell)), masses_(masses) {
    for (const auto& [pdg, h] : channels_.particles())
      species_[pdg] = {
          &h, gas_.contains(pdg) ? h.degeneracy * cell_.volume() / std::pow(2 * pi * 0.1973269804, 3) : 0,
          cell_.state.mu.of(h)};
    for (const int pdg : channels_.descendants(gas_)) {
      if (channels_.is_stable(pdg)) continue;
      for (const pz::DecayChannel& channel : channels_.channels().at(pdg)) add_steps(pdg, channel);
    }
  }

  /// With harmonics up to 2.
  [[nodiscard]] pz::Harmonics spectrum(int pdg, double pt, double y) const {
    const pz::RestFrame& u = cell_.frame;
    const int azimuths = u.ux == 0 && u.uy == 0 ? 3 : 64;
    pz::Harmonics result{std::vector<double>(5)};
    for (int k = 0; k < azimuths; ++k) {
      const double phi = 2 * pi * k / azimuths;
      const double E = u.transverse_gamma() * std::hypot(pt, mass(pdg)) * std::cosh(y - u.rapidity) -
                       pt * (u.ux * std::cos(phi) + u.uy * std::sin(phi));
      result.add({{1, std::cos(phi), std::sin(phi), std::cos(2 * phi), std::sin(2 * phi)}},
                 at(species_.at(pdg), E) / azimuths);
    }
    return result;
  }

 private:
  struct Species;
  struct Step {
    const Species* parent;
    double momentum, count;
  };
  struct Species {
    const pz::Hadron* hadron;
    double height, mu;  // of its thermal spectrum
    std::vector<Step> steps{};
  };

  static double momentum(double M, double a, double b) {
    return std::sqrt((M * M - std::pow(a + b, 2)) * (M * M - std::pow(a - b, 2))) / (2 * M);
  }

  [[nodiscard]] double mass(int pdg) const { return channels_.particle(pdg).mass; }

  void add_steps(int parent, const pz::DecayChannel& channel) {
    const std::vector<int>& daughters = channel.daughters;
    if (daughters.size() > 3) throw std::logic_error("too many daughters");
    for (std::size_t i = 0; i < daughters.size(); ++i) {
      const auto m = [&](std::size_t k) { return mass(daughters[(i + k) % daughters.size()]); };
      std::vector<Step>& steps = species_.at(daughters[i]).steps;
      if (daughters.size() == 2) {
        steps.push_back({&species_.at(parent), momentum(mass(parent), m(0), m(1)), channel.branching});
        continue;
      }
      const std::size_t first = steps.size();
      double sum = 0;
      for (const auto& [x, weight] : gauss_legendre(masses_)) {
        const double angle = pi / 4 * (1 + x);
        const double W = m(1) + m(2) + (mass(parent) - m(0) - m(1) - m(2)) * std::pow(std::sin(angle), 2);
        const double q = momentum(mass(parent), m(0), W);
        steps.push_back(
            {&species_.at(parent), q, weight * std::sin(2 * angle) * q * momentum(W, m(1), m(2))});
        sum += steps.back().count;
      }
      for (std::size_t k = first; k < steps.size(); ++k) steps[k].count *= channel.branching / sum;
    }
  }

  /// E dN/d^3p at an energy in the cell's frame.
  [[nodiscard]] double at(const Species& species,
                          double E) const {  // NOLINT(misc-no-recursion): along a chain
    const double T = cell_.state.temperature;
    const double m = species.hadron->mass;
    double sum = species.height * E / (std::exp((E - species.mu) / T) + species.hadron->theta());
    const double p = std::sqrt(E * E - m * m);
    for (const auto& [parent, q, count] : species.steps) {
      const double M = parent->hadron->mass;
      const double both = E * std::sqrt(q * q + m * m) + p * q;
      const double from = M * (q * q + E * E) / both;
      const double half = (std::min(M * both / (m * m), from + 30 * T) - from) / 2;
      for (const auto& [x, weight] : rule_)
        sum += count * M / (2 * q * p) * half * weight * at(*parent, from + half * (1 + x));
    }
    return sum;
  }

  pz::OpenChannels channels_;
  pz::HadronList gas_;
  pz::Cell cell_;
  int masses_;  // the nodes in W
  std::map<int, Species> species_;
  std::vector<std::pair<double, double>> rule_ = gauss_legendre(24);
};

}  // namespace support
