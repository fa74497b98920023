#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/detail/emission.hpp"
#include "particlize/cooper_frye/detail/over_widths.hpp"
#include "particlize/decays/detail/descents.hpp"

namespace particlize::detail {

/// Species at one mass each, before the decays or, with `descents`, after them.
class WantedSpecies {
 public:
  WantedSpecies(Emission emission, const Descents* descents, std::vector<MassState> states)
      : emission_(std::move(emission)),
        descents_(descents),
        states_(std::move(states)),
        makeup_(states_.size()) {
    std::map<std::pair<int, double>, std::size_t> places;  // in thermal_
    for (std::size_t s = 0; s < states_.size(); ++s) {
      const int pdg = states_[s].pdg;
      for (const Hadron& hadron : emission_.hadrons()) {
        const double factor = descents != nullptr ? descents->direct(hadron.pdg, pdg)
                              : hadron.pdg == pdg ? 1
                                                  : 0;
        if (factor == 0) continue;
        const double mass = hadron.line_shape ? states_[s].mass : hadron.mass;
        const auto [place, is_new] = places.insert({{hadron.pdg, mass}, places.size()});
        if (is_new) thermal_.push_back(hadron.at_mass(mass));
        makeup_[s].emplace_back(place->second, factor);
      }
    }
  }

  [[nodiscard]] const Emission& emission() const { return emission_; }
  [[nodiscard]] const Descents* descents() const { return descents_; }
  [[nodiscard]] const std::vector<MassState>& states() const { return states_; }
  [[nodiscard]] std::size_t size() const { return states_.size(); }
  [[nodiscard]] double mass(std::size_t s) const { return states_[s].mass; }

  /// The hadrons of the gas that are among them without any decay.
  [[nodiscard]] const std::vector<Hadron>& thermal() const { return thermal_; }

  /// Their thermal parts on these axes, by species. `compute` answers a Query for the species of thermal().
  template <class Value, class Compute>
  [[nodiscard]] std::vector<Value> thermal_parts(const Axes& axes, Longitudinal longitudinal,
                                                 double tolerance, const Compute& compute) const {
    const Query query{thermal_, axes, longitudinal, tolerance};
    const std::size_t points = query.points();
    const std::vector<Value> values = thermal_.empty() ? std::vector<Value>() : compute(query);
    Value zero;
    zero.sums.resize(Columns{emission_.options().harmonics}.harmonics());
    std::vector<Value> parts(size() * points, zero);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (const auto& [index, factor] : makeup_[i / points])
        parts[i].add(values[index * points + i % points], factor);
    }
    return parts;
  }

 private:
  Emission emission_;
  const Descents* descents_;
  std::vector<MassState> states_;
  std::vector<Hadron> thermal_;
  std::vector<std::vector<std::pair<std::size_t, double>>> makeup_;  // of each species, from thermal_
};

/// The results of the species that a user asks for, averaged over their line shapes. `solve` gives so many
/// points for each of some WantedSpecies.
template <class Value, class Solve>
std::vector<Value> solve_for_species(const Emission& emission, const Descents* descents,
                                     const std::vector<int>& codes, std::size_t points, const Solve& solve) {
  const Team& team = *emission.options().team;
  if (descents != nullptr) team.all_or_none([&] { descents->channels().check(emission.hadrons()); });
  const std::vector<Hadron> species = species_of(codes, team, [&](int pdg) {
    if (descents == nullptr) return emission.hadrons().at(pdg);
    const Hadron& final = descents->channels().particle(pdg);
    return descents->channels().is_stable(pdg) ? final : final.at_mass(final.mass);
  });
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    return solve(WantedSpecies(emission.to_tolerance(tolerance), descents, states));
  };
  return OverWidths<Value>::solve(species, points, emission.options().tolerance, solver);
}

}  // namespace particlize::detail
