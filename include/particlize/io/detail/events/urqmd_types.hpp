#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string_view>
#include <utility>

#include "particlize/hadrons/urqmd.hpp"

// Turns UrQMD's particle type and isospin into a PDG code, for the parser of UrQMD's output. Light hadrons
// get the codes of hadrons::urqmd(). See "Particle files" in docs/formats.md.
namespace particlize::detail {

/// PDG codes by UrQMD's ityp and 2 I3. Antibaryons, antikaons and anticharmed mesons have a negative ityp.
inline std::map<std::pair<int, int>, int> urqmd_type_table() {
  // clang-format off
  constexpr std::array<std::string_view, 55> baryons_from_1{
      "N", "N(1440)", "N(1520)", "N(1535)", "N(1650)", "N(1675)", "N(1680)", "N(1700)", "N(1710)", "N(1720)",
      "N(1900)", "N(1990)", "N(2080)", "N(2190)", "N(2220)", "N(2250)", "Delta", "Delta(1600)", "Delta(1620)",
      "Delta(1700)", "Delta(1900)", "Delta(1905)", "Delta(1910)", "Delta(1920)", "Delta(1930)", "Delta(1950)",
      "Lambda", "Lambda(1405)", "Lambda(1520)", "Lambda(1600)", "Lambda(1670)", "Lambda(1690)",
      "Lambda(1800)", "Lambda(1810)", "Lambda(1820)", "Lambda(1830)", "Lambda(1890)", "Lambda(2100)",
      "Lambda(2110)", "Sigma", "Sigma(1385)", "Sigma(1660)", "Sigma(1670)", "Sigma(1750)", "Sigma(1775)",
      "Sigma(1915)", "Sigma(1940)", "Sigma(2030)", "Xi", "Xi(1530)", "Xi(1690)", "Xi(1820)", "Xi(1950)",
      "Xi(2030)", "Omega"};
  constexpr std::array<std::string_view, 32> mesons_from_101{
      "pi", "eta", "omega", "rho", "f0(980)", "K", "eta'", "K*(892)", "phi", "K*0(1430)", "a0(980)",
      "f0(1370)", "K1(1270)", "a1(1260)", "f1(1285)", "f1(1420)", "K*2(1430)", "a2(1320)", "f2(1270)",
      "f2'(1525)", "K1(1400)", "b1(1235)", "h1(1170)", "h1'(1380)", "K*(1410)", "rho(1450)", "omega(1420)",
      "phi(1680)", "K*(1680)", "rho(1700)", "omega(1650)", "phi3(1850)"};
  // The photon, and charm. The codes of 134 (D*), 136 (chi_c0) and 137 (psi(2S)) follow UrQMD's masses; its
  // own converter gives D* the code of a scalar, and swaps the other two.
  std::map<std::pair<int, int>, int> codes{
      {{100, 0}, 22}, {{135, 0}, 443}, {{136, 0}, 10441}, {{137, 0}, 100443}};
  constexpr std::array<std::array<int, 3>, 6> open_charm{
      {{133, -1, 421}, {133, 1, 411}, {134, -1, 423}, {134, 1, 413}, {138, 0, 431}, {139, 0, 433}}};
  // clang-format on
  for (const auto& [type, isospin, code] : open_charm) {
    codes[{type, isospin}] = code;
    codes[{-type, -isospin}] = -code;
  }
  for (const Hadron& hadron : hadrons::urqmd()) {
    const auto add = [&](const auto& multiplets, int first_type) {
      const auto found = std::find(multiplets.begin(), multiplets.end(), hadron.multiplet);
      if (found == multiplets.end()) return;
      const int type = first_type + static_cast<int>(found - multiplets.begin());
      const bool is_anti = (hadron.baryon != 0 ? hadron.baryon : hadron.strangeness) < 0;
      codes[{is_anti ? -type : type, 2 * hadron.charge - hadron.baryon - hadron.strangeness}] = hadron.pdg;
    };
    add(baryons_from_1, 1);
    add(mesons_from_101, 101);
  }
  return codes;
}

inline int code_of_urqmd_type(int type, int twice_isospin) {
  constexpr int pythia_offset = 1000;  // a particle that only PYTHIA knows has its PDG code plus this
  if (std::abs(type) > pythia_offset) return type > 0 ? type - pythia_offset : type + pythia_offset;
  static const auto codes = urqmd_type_table();
  if (const auto found = codes.find({type, twice_isospin}); found != codes.end()) return found->second;
  throw InputError(text("UrQMD 3.4 has no particle with ityp ", type, " and 2*I3 = ", twice_isospin));
}

}  // namespace particlize::detail
