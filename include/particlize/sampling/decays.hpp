#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "particlize/decays/open_channels.hpp"
#include "particlize/sampling/detail/phase_space.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// Samples full decay chains with pure phase space. A daughter with a line shape gets a mass of its own.
class Decays : public OpenChannels {
 public:
  using OpenChannels::OpenChannels;

  /// Replaces the unstable particles of an event by their stable descendants. The result depends only on the
  /// arguments. Decays are immediate; each daughter is moved up to 0.1 fm/c along its path, so that no two
  /// particles share a point.
  void apply(Event& event, std::uint64_t seed, std::uint64_t event_number) const {
    detail::Random random(seed, event_number, detail::Random::Use::decays);
    std::vector<double> masses;
    std::vector<const SpectralFunction*> shapes;
    for (std::size_t i = 0; i < event.size();) {
      const Particle parent = event[i];
      if (is_stable(parent.pdg)) {
        ++i;
        continue;
      }
      const Hadron& species = particle(parent.pdg);
      constexpr double rounding = 1e-9;  // GeV
      if (!(parent.mass >= species.least_mass() - rounding &&
            parent.mass <= species.largest_mass() + rounding)) {
        throw InputError(text("particle ", parent.pdg, " has the mass ", parent.mass,
                              " GeV, which is not that of the decay table"));
      }
      const std::vector<int>& daughters = choose(species, parent.mass, random.uniform()).daughters;
      masses.clear();
      shapes.clear();
      for (const int pdg : daughters) {
        const Hadron& daughter = particle(pdg);
        masses.push_back(daughter.least_mass());
        shapes.push_back(daughter.line_shape.get());
      }
      const std::vector<FourVector> momenta =
          detail::sample_phase_space(parent.momentum, parent.mass, masses, random, shapes);
      for (std::size_t k = 0; k < daughters.size(); ++k) {
        Particle daughter{daughters[k], particle(daughters[k]).charge, masses[k], parent.position,
                          momenta[k]};
        const double flight = longest_flight * random.uniform() / momenta[k][0];
        for (int mu = 0; mu < 4; ++mu) daughter.position[mu] += flight * momenta[k][mu];
        // The first daughter takes its parent's place, and is looked at next.
        (k == 0 ? event[i] : event.emplace_back()) = daughter;
      }
    }
  }

  /// For an event of a boost-invariant surface that was sampled in |y| < rapidity. The daughters that leave
  /// this range stand for those that would enter it, and are boosted by its width, so that it stays flat.
  /// Pairs across its two ends are then correlated; sample a range that is wider by `margin`, and keep the
  /// inner one.
  void apply(Event& event, std::uint64_t seed, std::uint64_t event_number, double rapidity) const {
    if (!(rapidity > 0))
      throw InputError(text("the rapidity range is ", rapidity, ", expected a number above 0"));
    apply(event, seed, event_number);
    for (Particle& p : event) {
      const double y = p.rapidity();
      if (std::abs(y) < rapidity) continue;
      const double shift = std::remainder(y, 2 * rapidity) - y;
      const double mt = std::hypot(p.mass, p.pt());
      p.momentum = {mt * std::cosh(y + shift), p.momentum[1], p.momentum[2], mt * std::sinh(y + shift)};
      const double ahead = (p.position[0] + p.position[3]) * std::exp(shift);  // on the light cone
      const double behind = (p.position[0] - p.position[3]) * std::exp(-shift);
      p.position = {(ahead + behind) / 2, p.position[1], p.position[2], (ahead - behind) / 2};
    }
  }

  /// The units of rapidity to sample beyond each end of the wanted range. Hardly any two hadrons of one chain
  /// are twice as far apart.
  static constexpr double margin = 1.5;

 private:
  static constexpr double longest_flight = 0.1;  // of a daughter, in fm/c of lab time

  /// Picks one of the channels that are open at this mass, in proportion to their branching ratios. `uniform`
  /// is a random number in (0, 1).
  [[nodiscard]] const DecayChannel& choose(const Hadron& parent, double mass, double uniform) const {
    const std::vector<DecayChannel>& all = channels().at(parent.pdg);
    const std::vector<double>* thresholds = parent.line_shape ? &thresholds_.at(parent.pdg) : nullptr;
    const auto branching = [&](std::size_t k) {
      return thresholds == nullptr || (*thresholds)[k] <= std::max(mass, parent.least_mass())
                 ? all[k].branching
                 : 0;
    };
    if (thresholds != nullptr) {
      double total = 0;
      for (std::size_t k = 0; k < all.size(); ++k) total += branching(k);
      uniform *= total;
    }
    std::size_t chosen = 0;
    for (std::size_t k = 0; k < all.size() && uniform >= 0; ++k) {
      if (branching(k) > 0) uniform -= branching(chosen = k);
    }
    return all[chosen];
  }

  [[nodiscard]] std::map<int, std::vector<double>> all_thresholds() const {
    std::map<int, std::vector<double>> result;
    for (const auto& [pdg, all] : channels()) {
      for (const DecayChannel& channel : all) result[pdg].push_back(threshold(channel));
    }
    return result;
  }

  // The threshold masses in GeV, by the parent's PDG code and by channel.
  std::map<int, std::vector<double>> thresholds_ = all_thresholds();
};

}  // namespace particlize
