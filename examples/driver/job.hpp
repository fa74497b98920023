#pragma once

#include <functional>
#include <string>
#include <vector>

#include "console.hpp"
#include "output.hpp"
#include "selection.hpp"
#include "settings.hpp"
#include "table.hpp"

namespace driver {

/// What was found while reading a surface.
struct Origin {
  std::string format;
  bool boost_invariant = true;
  bool lacks_temperature = false;
  pz::SurfaceSummary summary{};
};

/// One run of a command, with the steps that the commands share.
struct Job {
  const Settings& settings;
  const pz::Team& team;
  Console& console;
  Output& output;  ///< only the first member of a team writes to it
  Hadrons hadrons;
  pz::Model model;
  pz::SamplingOptions options;

  /// Passes a surface to the action in batches, and shows the reader's warnings.
  Origin stream(const std::vector<std::string>& files,
                const std::function<void(const pz::Surface&)>& action) const;

  void note_gas(Table& table) const;
  void note_model(Table& table) const;
  void note_surface(Table& table, const Origin& origin) const;
  /// Also shows the report's warnings.
  void note_cells(Table& table, const pz::CellReport& report) const;
};

void spectra(const Job& job);
void yields(const Job& job);
void sample(const Job& job);
void info(const Job& job);
void conservation(const Job& job);
void coefficients(const Job& job);
void moments(const Job& job);

}  // namespace driver
