#pragma once

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/masses/over_widths.hpp"
#include "particlize/cooper_frye/detail/masses/species_series.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/decays/detail/laws/decay_laws.hpp"

// The final species of one question to the feed-down, and where each comes from: which hadrons of the gas
// count as it without a decay (its thermal part), and which parents feed it. FinalSpectra, WindowSums and
// FinalSolver work from this list. A final species with a line shape is split into states of one mass each,
// and solve_for_species() averages their results. The team is the processes that share the cells of a
// surface. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

/// Final species at one mass each, with the tolerance of their results. An index `s` is a place in states().
class WantedSpecies {
 public:
  WantedSpecies(ThermalEmission emission, const DecayLaws& laws, std::vector<MassState> states,
                double tolerance)
      : emission_(std::move(emission)),
        tolerance_(tolerance),
        laws_(laws),
        states_(std::move(states)),
        groups_(states_.size()),
        thermal_terms_(states_.size()) {
    std::iota(groups_.begin(), groups_.end(), 0);
    std::map<std::pair<int, double>, std::size_t> places;  // in thermal_
    for (std::size_t s = 0; s < states_.size(); ++s) {
      const int pdg = states_[s].pdg;
      for (const Hadron& hadron : emission_.hadrons()) {
        const double factor = laws.direct(hadron.pdg, pdg);
        if (factor == 0) continue;
        const double mass = hadron.line_shape ? states_[s].mass : hadron.mass;
        const auto [place, is_new] = places.insert({{hadron.pdg, mass}, places.size()});
        if (is_new) thermal_.push_back(hadron.at_mass(mass));
        thermal_terms_[s].emplace_back(place->second, factor);
      }
    }
    major_count_ = thermal_.size();
  }

  /// Declares that only sums are wanted. `groups` has the number of each species' sum, rising from 0. Species
  /// of one group and mass have the same kinematics, so they are merged into the first of them.
  void sum_up(std::vector<std::size_t> groups) {
    groups_ = std::move(groups);
    for (std::size_t s = 0; s < states_.size(); ++s) {
      for (std::size_t other = states_.size() - 1; other > s; --other) {
        if (states_[other].mass != states_[s].mass || groups_[other] != groups_[s]) continue;
        merged_.emplace(s, states_[other]);
        thermal_terms_[s].insert(thermal_terms_[s].end(), thermal_terms_[other].begin(),
                                 thermal_terms_[other].end());
        states_.erase(states_.begin() + static_cast<std::ptrdiff_t>(other));
        groups_.erase(groups_.begin() + static_cast<std::ptrdiff_t>(other));
        thermal_terms_.erase(thermal_terms_.begin() + static_cast<std::ptrdiff_t>(other));
      }
    }
    find_minor_hadrons();
  }

  /// The sum that a species is in. Without sum_up(), each species is a group of its own.
  [[nodiscard]] std::size_t group_of(std::size_t s) const { return groups_[s]; }

  /// What the decays give of one species and of those merged into it; see DecayLaws::parents().
  [[nodiscard]] const std::vector<Parent>& parents(std::size_t s, Fineness fineness) const {
    std::vector<MassState> finals{states_[s]};
    for (auto other = merged_.lower_bound(s); other != merged_.upper_bound(s); ++other)
      finals.push_back(other->second);
    return laws_.parents(emission_.hadrons(), emission_.surface().distinctions, finals, fineness,
                         emission_.options().checkpoint);
  }

  [[nodiscard]] const ThermalEmission& emission() const { return emission_; }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const DecayLaws& laws() const { return laws_; }
  [[nodiscard]] const std::vector<MassState>& states() const { return states_; }
  [[nodiscard]] std::size_t size() const { return states_.size(); }
  [[nodiscard]] double mass(std::size_t s) const { return states_[s].mass; }

  /// The hadrons of the gas that count as a wanted species without any decay.
  [[nodiscard]] const std::vector<Hadron>& thermal() const { return thermal_; }

  /// The first so many of thermal() are integrated by themselves. The others are minor: each is heavier than
  /// a pion, and only a part of sums that also have lighter hadrons. They are read from the lattice, which
  /// has their masses for the parents anyway.
  [[nodiscard]] std::size_t major_count() const { return major_count_; }
  [[nodiscard]] std::vector<Hadron> major() const {
    return {thermal_.begin(), thermal_.begin() + static_cast<std::ptrdiff_t>(major_count_)};
  }

  /// The thermal part of a species, as pairs of a place in thermal() and a factor.
  [[nodiscard]] const std::vector<std::pair<std::size_t, double>>& thermal_terms(std::size_t s) const {
    return thermal_terms_[s];
  }

  /// Turns results for the major() hadrons into the thermal parts of the groups. The lists are by
  /// hadron or group, and then by point.
  template <class Value>
  [[nodiscard]] std::vector<Value> thermal_parts(const std::vector<Value>& values, std::size_t points) const {
    Value zero;
    zero.sums.resize(Columns{emission_.options().harmonics}.harmonics());
    std::vector<Value> parts((groups_.empty() ? 0 : groups_.back() + 1) * points, zero);
    for (std::size_t i = 0; i < size() * points; ++i) {
      for (const auto& [index, factor] : thermal_terms_[i / points]) {
        if (index < major_count_)
          parts[groups_[i / points] * points + i % points].add(values[index * points + i % points], factor);
      }
    }
    return parts;
  }

 private:
  /// Moves the minor hadrons to the end of thermal_.
  void find_minor_hadrons() {
    std::map<std::size_t, double> lightest;  // by group
    for (std::size_t s = 0; s < size(); ++s) {
      if (thermal_terms_[s].empty()) continue;
      double& least = lightest.try_emplace(groups_[s], infinity).first->second;
      least = min(least, mass(s));
    }
    const auto is_major = [&](std::size_t index) {
      const double m = thermal_[index].mass;

      return m <= light_mass || std::any_of(lightest.begin(), lightest.end(),
                                            [&](const auto& group) { return group.second == m; });
    };
    std::vector<std::size_t> order(thermal_.size());
    std::iota(order.begin(), order.end(), 0);
    major_count_ = std::stable_partition(order.begin(), order.end(), is_major) - order.begin();
    const std::vector<Hadron> before = thermal_;
    for (std::size_t i = 0; i < order.size(); ++i) thermal_[i] = before[order[i]];
    for (auto& terms : thermal_terms_) {
      for (auto& term : terms) term.first = std::find(order.begin(), order.end(), term.first) - order.begin();
    }
  }

  ThermalEmission emission_;
  double tolerance_;
  const DecayLaws& laws_;
  std::vector<MassState> states_;
  std::vector<Hadron> thermal_;
  std::size_t major_count_ = 0;
  std::vector<std::size_t> groups_;               // by species
  std::multimap<std::size_t, MassState> merged_;  // the species that sum_up() has merged into each
  std::vector<std::vector<std::pair<std::size_t, double>>> thermal_terms_;  // by species
};

/// The species of these PDG codes; an unstable one, of which none is left, is taken at its pole mass. Throws
/// InputError on all members of the team for a code that is unknown.
inline std::vector<Hadron> final_species(const ThermalEmission& emission, const DecayLaws& laws,
                                         const std::vector<int>& codes) {
  return species_of(codes, *emission.options().team, [&](int pdg) {
    const Hadron& final = laws.channels().particle(pdg);
    return laws.channels().is_stable(pdg) ? final : final.at_mass(final.mass);
  });
}

/// The results for these PDG codes, averaged over their line shapes. solve(wanted) must return `points`
/// results for each species of a WantedSpecies.
template <class Value, class Solve>
std::vector<Value> solve_for_species(const ThermalEmission& emission, const DecayLaws& laws,
                                     const std::vector<int>& codes, std::size_t points, const Solve& solve) {
  const std::vector<Hadron> species = final_species(emission, laws, codes);
  const auto solver = [&](const std::vector<MassState>& states, double tolerance) {
    return solve(WantedSpecies(emission, laws, states, tolerance));
  };
  return OverWidths<Value>::solve(species, points, emission.options().tolerance, solver);
}

}  // namespace particlize::detail
