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
  std::optional<double> eta_step{};  ///< over which the cells were spread
  std::string potentials{};          ///< the table beside the surface that was used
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

  /// Those of --species, or pi+, K+ and p; see Hadrons::select.
  [[nodiscard]] std::vector<int> species(bool with_unstable = false) const;

  /// Passes a surface to the action in batches, and shows the reader's warnings.
  Origin stream(const std::vector<std::string>& files,
                const std::function<void(const pz::Surface&)>& action) const;

  /// Passes each batch of a surface to the action as a thermal emission, which this team shares.
  Origin integrate(const std::vector<std::string>& files, const pz::Team& sharing,
                   const std::function<void(const pz::Emission&)>& action) const;

  /// Passes each file that falls to this process to the action, with its number. Returns the origin of all.
  Origin for_each_event(const std::function<Origin(std::size_t)>& action) const;

  /// Warns if the error of a sum over batches is above the tolerance.
  void check_error(double relative_error) const;

  /// A table with all the notes below.
  [[nodiscard]] Table start_table(const Origin& origin, const pz::CellReport& report) const;

  void note_gas(Table& table) const;
  void note_model(Table& table) const;
  void note_surface(Table& table, const Origin& origin) const;
  void note_window(Table& table) const;
  /// Also shows the report's warnings.
  void note_cells(Table& table, const pz::CellReport& report) const;
};

void spectra(const Job& job);
void yields(const Job& job);
void observables(const Job& job);
void analyze(const Job& job);
void polarization(const Job& job);
void emission(const Job& job);
void sample(const Job& job);
void info(const Job& job);
void conservation(const Job& job);
void coefficients(const Job& job);
void moments(const Job& job);

}  // namespace driver
