#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "settings.hpp"

// The numbers of some commands' rows, apart from how they are shown.
namespace driver {

/// Values with the titles of their columns.
using Row = std::vector<std::pair<std::string, double>>;

/// A mean over the hadrons of a result, or NaN if it has none.
inline double if_emitted(const pz::Harmonics& result, double mean) {
  return result.value() != 0 ? mean : std::nan("");
}

/// The invariant spectra if there are azimuths.
pz::Spectra spectra_on(const pz::Axes& axes, const pz::Emission& emission);

/// At the settings' rapidities or pseudorapidities. A total is the one species 0.
pz::Yields yields_on(const Settings& settings, const std::vector<int>& species, const pz::Emission& emission);

/// In the settings' window. A total is the one species 0.
pz::Observables observables_on(const Settings& settings, const std::vector<int>& species,
                               const pz::Emission& emission);

/// What the command `conservation` compares. Those of batches add.
struct Balance {
  static Balance of(const pz::Emission& thermal, const Settings& settings);
  Balance& operator+=(const Balance& other);

  /// For the energy, each momentum and charge, and the hadrons: the surface's, the fluid's, the emitted and
  /// the sampled flux.
  [[nodiscard]] std::vector<std::pair<std::string, Row>> rows() const;

  pz::Conservation plain;
  pz::Flux sampled;  ///< emitted with the sampler's cuts
};

/// In equilibrium, by T and then by muB.
std::vector<pz::FluidState> states_of(const Settings& settings);

Row coefficients_row(const pz::HadronGas& gas, const pz::FluidState& state);

/// For the state with the stresses of Settings::cell. It adds to the report.
Row moments_row(const pz::HadronGas& gas, const pz::FluidState& state, const Settings& settings,
                pz::CellReport& report);

/// The mean event, and then the statistics with their errors. What the events do not define is NaN.
Row statistics_row(const pz::EventStatistics& statistics, const Warn& warn);

/// One if some of the events have no particles.
std::vector<std::string> empty_event_warnings(std::size_t empty, std::size_t events);

/// Why some terms of these have no value.
std::vector<std::string> empty_term_warnings(const std::vector<pz::Polarization>& values);

}  // namespace driver
