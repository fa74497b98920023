#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/smash.hpp"
#include "particlize/hadrons/urqmd.hpp"

namespace particlize {

/// The hadronic transport code that is to read the events.
enum class Afterburner {
  smash,
  urqmd,            ///< through the converter of urqmd-afterburner
  urqmd_oscar1997,  ///< through the original osc2u, which has older codes
  urqmd_iebe        ///< through the osc2u of iEBE, which has those codes and more
};

namespace detail {

struct AfterburnerTraits {
  const char* program;
  HadronList (*hadrons)();
  bool refuses_clashes;
  // What it knows beyond that list.
  bool knows_heavy_flavour;
  std::vector<int> further_codes;
};

inline AfterburnerTraits traits_of(Afterburner afterburner) {
  // The further codes are the charged leptons; and N(1990), f1(1420), and three more Xi.
  const std::map<Afterburner, AfterburnerTraits> table{
      {Afterburner::smash, {"SMASH", hadrons::smash, false, true, {11, 13, 15}}},
      {Afterburner::urqmd,
       {"UrQMD's osc2u",
        hadrons::urqmd_afterburner,
        true,
        false,
        {1218, 2128, 40223, 103316, 103326, 203312, 203316, 203322, 203326}}},
      {Afterburner::urqmd_oscar1997,
       {"the original osc2u", hadrons::urqmd_osc2u, false, false, {1218, 2128, 40223}}},
      {Afterburner::urqmd_iebe, {"iEBE's osc2u", hadrons::urqmd_iebe, false, false, {40223}}}};
  return table.at(afterburner);
}

/// The species that the afterburner would lose or change, whatever its settings.
inline std::vector<std::string> flaws_of_list(const HadronList& list, Afterburner afterburner) {
  const AfterburnerTraits traits = traits_of(afterburner);
  const HadronList known = traits.hadrons();
  const char* program = traits.program;
  const std::string advice = list.name() == known.name()
                                 ? "choose another final state, or write fewer species"
                                 : text("use the hadron list '", known.name(), "'");
  const auto is_known_otherwise = [&](int pdg) {
    return (traits.knows_heavy_flavour && has_heavy_flavour(pdg)) ||
           (afterburner == Afterburner::smash && is_nucleus(pdg)) ||
           std::count(traits.further_codes.begin(), traits.further_codes.end(), std::abs(pdg)) > 0;
  };
  std::vector<std::string> warnings;
  std::vector<int> unknown;
  for (const Hadron& hadron : list) {
    if (!known.contains(hadron.pdg)) {
      if (!is_known_otherwise(hadron.pdg)) unknown.push_back(hadron.pdg);
    } else if (const Hadron& theirs = known.at(hadron.pdg); std::abs(theirs.mass - hadron.mass) > 0.2) {
      const std::string clash =
          text("the code ", hadron.pdg, " has ", hadron.mass, " GeV in the list ", list.name(), ", but ",
               program, " takes it for the ", theirs.name, " of ", theirs.mass, " GeV; ", advice);
      if (traits.refuses_clashes) throw InputError(clash);
      if (warnings.empty()) warnings.push_back(clash);
    }
  }
  if (!unknown.empty()) {
    warnings.push_back(text(program, " does not know ", unknown.size(), " species of the list ", list.name(),
                            ", such as ", unknown[0], "; ", advice));
  }
  return warnings;
}

}  // namespace detail

/// Warnings about species that the afterburner does not know, or knows as another hadron, naming the list to
/// use. For urqmd-afterburner the second case throws InputError, because it would silently change the hadron.
/// OSCAR1997A has readers with other tables, so there it stays a warning. SMASH knows nuclei if it is told.
inline std::vector<std::string> check_list(const HadronList& list, Afterburner afterburner) {
  std::vector<std::string> warnings = detail::flaws_of_list(list, afterburner);
  const HadronList nuclei = list.where([](const Hadron& h) { return detail::is_nucleus(h.pdg); });
  if (afterburner == Afterburner::smash && nuclei.size() > 0) {
    warnings.push_back(text("the list has ", nuclei.size(), " nuclei, such as ", nuclei[0].pdg,
                            ", which SMASH drops unless its particle file has them; give it one with nuclei, "
                            "such as input/light_nuclei/particles.txt"));
  }
  return warnings;
}

/// Throws InputError if the afterburner would lose or change a hadron, whatever its settings.
inline void require_list(const HadronList& list, Afterburner afterburner) {
  const std::vector<std::string> flaws = detail::flaws_of_list(list, afterburner);
  if (!flaws.empty()) throw InputError(flaws[0]);
}

}  // namespace particlize
