#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/smash.hpp"
#include "particlize/hadrons/urqmd.hpp"

namespace particlize {

/// The hadronic transport code that is to read the events.
enum class Afterburner {
  smash,
  urqmd,           ///< through the converter of urqmd-afterburner
  urqmd_oscar1997  ///< through the original osc2u, which has older codes
};

/// Warnings about species that the afterburner does not know, or knows as another hadron, naming the list to
/// use. For urqmd-afterburner the second case throws InputError, because it would silently change the hadron.
/// OSCAR1997A has readers with other tables, so there it stays a warning.
inline std::vector<std::string> check_list(const HadronList& list, Afterburner afterburner) {
  const bool for_smash = afterburner == Afterburner::smash;
  const bool for_original = afterburner == Afterburner::urqmd_oscar1997;
  const HadronList known = for_smash      ? hadrons::smash()
                           : for_original ? hadrons::urqmd_osc2u()
                                          : hadrons::urqmd_afterburner();
  const char* program = for_smash ? "SMASH" : for_original ? "the original osc2u" : "UrQMD's osc2u";
  const std::string advice = detail::text("use the hadron list '", known.name(), "'");
  // What they know beyond the built-in lists: heavy flavour; N(1990) and f1(1420); and three more Xi.
  const auto is_known_otherwise = [&](int pdg) {
    const auto is_among = [&](std::initializer_list<int> codes) {
      return std::count(codes.begin(), codes.end(), std::abs(pdg)) > 0;
    };
    if (for_smash) return has_heavy_flavour(pdg);
    return is_among({1218, 2128, 40223}) ||
           (!for_original && is_among({103316, 103326, 203312, 203316, 203322, 203326}));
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
      if (afterburner == Afterburner::urqmd) throw InputError(clash);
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
