#pragma once

#include <string>
#include <vector>

namespace particlize {

/// The potentials of partial chemical equilibrium that a hydro code has used. read_potentials() gives one,
/// and tabulated_potentials() extends it to all species of a list.
struct PotentialTable {
  std::vector<int> codes;                 ///< of the columns
  std::vector<std::vector<double>> rows;  ///< mu in GeV, by row and column
  /// The e of each row in GeV/fm^3, rising. If empty, row i is for cell i, and the last for all further
  /// cells.
  std::vector<double> energy_densities{};
  std::string name = "a table";  ///< for messages
};

}  // namespace particlize
