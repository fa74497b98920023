#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "particlize/hadrons/detail/long_lived.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/hadrons/pdg_code.hpp"

// Finds the slips in a hand-edited list that leave every row well-formed: a mass in MeV, quantum numbers that
// contradict the PDG code, and an antiparticle that does not mirror its particle. read_hadrons() gives a
// warning for each kind of slip, and uses the species as they are. See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

inline auto quantum_numbers(const Hadron& h) {
  return std::tuple(h.degeneracy, h.baryon, h.strangeness, h.charge);
}

/// Whether the degeneracy, B, S or Q differs from what the PDG code says. Only codes of up to four digits are
/// checked: longer ones are often made up, and their digits then mean nothing.
inline bool contradicts_its_code(const Hadron& hadron) {
  const int code = std::abs(hadron.pdg);
  if (code >= 10000 || code == short_kaon || code == long_kaon || !is_hadron_or_nucleus(code)) return false;
  Hadron decoded{code, "", hadron.mass, 1};
  decode_hadron(code, decoded);
  return quantum_numbers(hadron.pdg > 0 ? decoded : conjugate(decoded)) != quantum_numbers(hadron);
}

inline void audit_species(const HadronList& list, std::vector<std::string>& warnings) {
  const auto warn_of = [&](const char* fault, const auto& has_it) {
    const auto first = std::find_if(list.begin(), list.end(), has_it);
    if (first == list.end()) return;
    warnings.push_back(text(std::count_if(first, list.end(), has_it), " species ", fault, ", such as the ",
                            first->name, " (", first->pdg, "); they are used as they are"));
  };
  constexpr double pion_in_mev = 130;
  warn_of("have a mass that looks like MeV, expected GeV",
          [](const Hadron& h) { return h.mass > pion_in_mev && !is_nucleus(h.pdg); });
  warn_of("have another spin, B, S or Q than their code says", contradicts_its_code);
  warn_of("do not mirror their antiparticle", [&](const Hadron& h) {
    constexpr double rounding = 1e-3;  // GeV
    if (h.pdg < 0 || !list.contains(-h.pdg)) return false;
    const Hadron& anti = list.at(-h.pdg);
    return std::abs(anti.mass - h.mass) > rounding || quantum_numbers(conjugate(anti)) != quantum_numbers(h);
  });
}

}  // namespace particlize::detail
