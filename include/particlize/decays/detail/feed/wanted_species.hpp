#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/masses/over_widths.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/decays/detail/laws/descents.hpp"

namespace particlize::detail {

/// Final species at one mass each.
class WantedSpecies {
 public:
  WantedSpecies(ThermalEmission emission, const Descents& descents, std::vector<MassState> states,
                double tolerance)
      : emission_(std::move(emission)),
        tolerance_(tolerance),
        descents_(descents),
        states_(std::move(states)),
        makeup_(states_.size()) {
    std::map<std::pair<int, double>, std::size_t> places;  // in thermal_
    for (std::size_t s = 0; s < states_.size(); ++s) {
      const int pdg = states_[s].pdg;
      for (const Hadron& hadron : emission_.hadrons()) {
        const double factor = descents.direct(hadron.pdg, pdg);
        if (factor == 0) continue;
        const double mass = hadron.line_shape ? states_[s].mass : hadron.mass;
        const auto [place, is_new] = places.insert({{hadron.pdg, mass}, places.size()});
        if (is_new) thermal_.push_back(hadron.at_mass(mass));
        makeup_[s].emplace_back(place->second, factor);
      }
    }
  }

  /// From now on only their sum is wanted. Those of one mass then count as one species.
  void sum_up() {
    is_summed_ = true;
    for (std::size_t s = 0; s < states_.size(); ++s) {
      for (std::size_t twin = states_.size() - 1; twin > s; --twin) {
        if (states_[twin].mass != states_[s].mass) continue;
        twins_.emplace(s, states_[twin]);
        makeup_[s].insert(makeup_[s].end(), makeup_[twin].begin(), makeup_[twin].end());
        states_.erase(states_.begin() + static_cast<std::ptrdiff_t>(twin));
        makeup_.erase(makeup_.begin() + static_cast<std::ptrdiff_t>(twin));
      }
    }
  }
  [[nodiscard]] bool is_summed() const { return is_summed_; }

  /// What the decays give of one species; see Descents::parents().
  [[nodiscard]] std::vector<Parent> parents(std::size_t s, Fineness fineness) const {
    const auto of = [&](const MassState& final) -> const std::vector<Parent>& {
      return descents_.parents(emission_.hadrons(), emission_.surface().distinctions, final, fineness,
                               emission_.options().checkpoint);
    };
    std::vector<Parent> sum = of(states_[s]);
    for (auto twin = twins_.lower_bound(s); twin != twins_.upper_bound(s); ++twin) {
      const std::vector<Parent>& further = of(twin->second);
      for (std::size_t p = 0; p < sum.size(); ++p) add_to(sum[p].counts, 1, further[p].counts);
    }
    return sum;
  }

  [[nodiscard]] const ThermalEmission& emission() const { return emission_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const Descents& descents() const { return descents_; }
  [[nodiscard]] const std::vector<MassState>& states() const { return states_; }
  [[nodiscard]] std::size_t size() const { return states_.size(); }
  [[nodiscard]] double mass(std::size_t s) const { return states_[s].mass; }

  /// The hadrons of the gas that are among them without any decay.
  [[nodiscard]] const std::vector<Hadron>& thermal() const { return thermal_; }

  /// The places in thermal() of those that count as one species, and with what factor.
  [[nodiscard]] const std::vector<std::pair<std::size_t, double>>& makeup(std::size_t s) const {
    return makeup_[s];
  }

  /// Their thermal parts, or that of their sum, from so many `points` for each species of thermal().
  template <class Value>
  [[nodiscard]] std::vector<Value> thermal_parts(const std::vector<Value>& values, std::size_t points) const {
    Value zero;
    zero.sums.resize(Columns{emission_.options().harmonics}.harmonics());
    std::vector<Value> parts((is_summed_ ? 1 : size()) * points, zero);
    for (std::size_t i = 0; i < size() * points; ++i) {
      for (const auto& [index, factor] : makeup_[i / points])
        parts[i % parts.size()].add(values[index * points + i % points], factor);
    }
    return parts;
  }

 private:
  ThermalEmission emission_;
  double tolerance_;
  const Descents& descents_;
  std::vector<MassState> states_;
  std::vector<Hadron> thermal_;
  bool is_summed_ = false;
  std::multimap<std::size_t, MassState> twins_;                      // that count as a species, beside itself
  std::vector<std::vector<std::pair<std::size_t, double>>> makeup_;  // of each species, from thermal_
};

/// The species that a user asks for. Throws InputError on all members of the team for one that is unknown.
inline std::vector<Hadron> final_species(const ThermalEmission& emission, const Descents& descents,
                                         const std::vector<int>& codes) {
  return species_of(codes, *emission.options().team, [&](int pdg) {
    const Hadron& final = descents.channels().particle(pdg);
    return descents.channels().is_stable(pdg) ? final : final.at_mass(final.mass);
  });
}

/// Their results, averaged over their line shapes. `solve` gives so many points for each of some
/// WantedSpecies.
template <class Value, class Solve>
std::vector<Value> solve_for_species(const ThermalEmission& emission, const Descents& descents,
                                     const std::vector<int>& codes, std::size_t points, const Solve& solve) {
  const std::vector<Hadron> species = final_species(emission, descents, codes);
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    return solve(WantedSpecies(emission, descents, states, tolerance));
  };
  return OverWidths<Value>::solve(species, points, emission.options().tolerance, solver);
}

}  // namespace particlize::detail
