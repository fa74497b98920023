#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/smash.hpp"
#include "particlize/hadrons/urqmd.hpp"

namespace particlize {

/// The hadronic transport code that is to read the events.
enum class Afterburner { smash, urqmd };

/// Warnings about species that the afterburner does not know, or knows as another hadron, naming the list to
/// use. For UrQMD the second case throws InputError, because its converter would silently change the hadron.
inline std::vector<std::string> check_list(const HadronList& list, Afterburner afterburner) {
  const bool for_smash = afterburner == Afterburner::smash;
  const HadronList known = for_smash ? hadrons::smash() : hadrons::urqmd_afterburner();
  const char* program = for_smash ? "SMASH" : "UrQMD's osc2u";
  const std::string advice = detail::text("use the hadron list '", known.name(), "'");
  // Codes that the afterburners know beyond the built-in lists: heavy flavour, and six Xi and three more for
  // UrQMD.
  const auto is_known_otherwise = [&](int pdg) {
    const auto others = {1218, 2128, 40223, 103316, 103326, 203312, 203316, 203322, 203326};
    return for_smash ? has_heavy_flavour(pdg) : std::count(others.begin(), others.end(), std::abs(pdg)) > 0;
  };
  std::vector<std::string> warnings;
  std::vector<int> unknown;
  for (const Hadron& hadron : list) {
    if (!known.contains(hadron.pdg)) {
      if (!is_known_otherwise(hadron.pdg)) unknown.push_back(hadron.pdg);
    } else if (const Hadron& theirs = known.at(hadron.pdg); std::abs(theirs.mass - hadron.mass) > 0.2) {
      const std::string clash = detail::text(
          "the code ", hadron.pdg, " has ", hadron.mass, " GeV in the list ", list.name(), ", but ", program,
          " takes it for the ", theirs.name, " of ", theirs.mass, " GeV; ", advice);
      if (!for_smash) throw InputError(clash);
      if (warnings.empty()) warnings.push_back(clash);
    }
  }
  if (!unknown.empty()) {
    warnings.push_back(detail::text(program, " does not know ", unknown.size(), " species of the list ",
                                    list.name(), ", such as ", unknown[0], "; ", advice));
  }
  return warnings;
}

}  // namespace particlize
