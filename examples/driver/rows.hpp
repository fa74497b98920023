#pragma once

#include <string>
#include <utility>
#include <vector>

#include "settings.hpp"

// The numbers of some commands' rows, apart from how they are shown.
namespace driver {

/// Values with the titles of their columns.
using Row = std::vector<std::pair<std::string, double>>;

/// In equilibrium, by T and then by muB.
std::vector<pz::FluidState> states_of(const Settings& settings);

Row coefficients_row(const pz::HadronGas& gas, const pz::FluidState& state);

/// For the state with the stresses of Settings::cell. It adds to the report.
Row moments_row(const pz::HadronGas& gas, const pz::FluidState& state, const Settings& settings,
                pz::CellReport& report);

/// The mean event, and then the statistics with their errors.
Row statistics_row(const pz::EventStatistics& statistics, const Warn& warn);

/// Why some terms of these have no value.
std::vector<std::string> empty_term_warnings(const std::vector<pz::Polarization>& values);

}  // namespace driver
