#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/cooper_frye/detail/emission.hpp"
#include "particlize/decays/detail/descents.hpp"

namespace particlize::detail {

/// The species that a user asks for, before the decays or, with `descents`, after them.
class WantedSpecies {
 public:
  WantedSpecies(const Emission& emission, const Descents* descents, std::vector<int> codes)
      : emission_(emission), descents_(descents), codes_(std::move(codes)), makeup_(codes_.size()) {
    emission.options().team->all_or_none([&] {
      if (descents != nullptr) descents->channels().check(emission.hadrons());
      for (std::size_t s = 0; s < codes_.size(); ++s) look_up(s);
    });
  }

  [[nodiscard]] const Emission& emission() const { return emission_; }
  [[nodiscard]] const Descents* descents() const { return descents_; }
  [[nodiscard]] const std::vector<int>& codes() const { return codes_; }
  [[nodiscard]] double mass(std::size_t s) const { return masses_[s]; }

  /// The hadrons of the gas that are among them without any decay.
  [[nodiscard]] const std::vector<int>& thermal() const { return thermal_; }

  /// Their thermal parts on these axes, by species. `compute` takes axes with the species of thermal().
  template <class Value, class Compute>
  [[nodiscard]] std::vector<Value> thermal_parts(Axes axes, const Compute& compute) const {
    axes.species = {0};
    const std::size_t points = axes.size();
    axes.species = thermal_;
    const std::vector<Value> values = thermal_.empty() ? std::vector<Value>() : compute(axes);
    Value zero;
    zero.sums.resize(Columns{emission_.options().harmonics}.harmonics());
    std::vector<Value> parts(codes_.size() * points, zero);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (const auto& [index, factor] : makeup_[i / points])
        parts[i].add(values[index * points + i % points], factor);
    }
    return parts;
  }

  /// That of the cells, with what the user should know about the decays.
  [[nodiscard]] CellReport report() const {
    CellReport result = emission_.surface().report;
    if (descents_ == nullptr) return result;
    const OpenChannels& channels = descents_->channels();
    result.decays = {channels.label()};
    result.decay_warnings.insert(channels.warnings().begin(), channels.warnings().end());
    for (const int pdg : codes_) {
      if (!channels.is_stable(pdg))
        result.decay_warnings.insert(
            text("the ", channels.particle(pdg).name, " (", pdg,
                 ") decays, so none is left; keep it with --stable (DecayOptions::stable)"));
    }
    const std::map<int, double> parents = channels.ever_present(rough_numbers());
    for (const ClosedChannel& closed : channels.closed_channels()) {
      if (closed.is_left_out && parents.count(closed.parent) != 0)
        result.closed_channels[channels.describe(closed.parent, closed.channel)] +=
            closed.channel.branching * parents.at(closed.parent);
    }
    return result;
  }

 private:
  void look_up(std::size_t s) {
    const int pdg = codes_[s];
    if (std::count(codes_.begin(), codes_.end(), pdg) > 1)
      throw InputError(text("species ", pdg, " was asked for twice"));
    masses_.push_back(
        (descents_ != nullptr ? descents_->channels().particle(pdg) : emission_.hadrons().at(pdg)).mass);
    for (const Hadron& hadron : emission_.hadrons()) {
      const double factor = descents_ != nullptr ? descents_->direct(hadron.pdg, pdg)
                            : hadron.pdg == pdg  ? 1
                                                 : 0;
      if (factor == 0) continue;
      const std::size_t index = std::find(thermal_.begin(), thermal_.end(), hadron.pdg) - thermal_.begin();
      if (index == thermal_.size()) thermal_.push_back(hadron.pdg);
      makeup_[s].emplace_back(index, factor);
    }
  }

  /// Of each hadron of the gas, in equilibrium at the mean T and mu/T of the surface.
  [[nodiscard]] std::map<int, double> rough_numbers() const {
    std::vector<double> sums(5);
    for (const EmittingCell* cell : emission_.surface().cells) {
      const std::array<double, 5> state{1, cell->temperature, cell->alpha.baryon, cell->alpha.strangeness,
                                        cell->alpha.charge};
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += std::abs(cell->dsigma[0]) * state[k];
    }
    emission_.options().team->sum(sums);
    const double volume = sums[0];
    std::map<int, double> numbers;
    if (volume == 0) return numbers;
    const double T = sums[1] / volume;
    const Potentials alpha = Potentials{sums[2], sums[3], sums[4]} / volume;
    for (const Hadron& hadron : emission_.hadrons()) {
      if (hadron.theta() > 0 || alpha.of(hadron) < hadron.mass / T)
        numbers[hadron.pdg] = volume * emission_.surface().gas.density(hadron, T, alpha.of(hadron)).n();
    }
    return numbers;
  }

  Emission emission_;
  const Descents* descents_;
  std::vector<int> codes_;
  std::vector<double> masses_;
  std::vector<int> thermal_;
  std::vector<std::vector<std::pair<std::size_t, double>>> makeup_;  // of each species, from thermal_
};

}  // namespace particlize::detail
