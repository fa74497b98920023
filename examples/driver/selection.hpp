#pragma once

#include <optional>
#include <string>
#include <vector>

#include "console.hpp"
#include "settings.hpp"

namespace driver {

/// The pieces between the separators, without blanks at their ends.
std::vector<std::string> split(const std::string& text, char separator);

/// The codes that "211,K+,charged,@file" stands for in a list, each once.
std::vector<int> select_species(const std::string& selection, const pz::HadronList& list);

/// The gas and the decays that the command line asks for.
struct Hadrons {
  pz::HadronGas gas;
  pz::HadronList whole_list;  ///< before --drop and --only
  std::optional<pz::Decays> decays;
};

Hadrons load_hadrons(const Settings& settings, Console& console);

}  // namespace driver
