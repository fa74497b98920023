#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "particlize/hadrons/detail/multiplet_channels.hpp"
#include "particlize/io/detail/text/word_lines.hpp"
#include "particlize/io/hadron_file.hpp"

// Reads SMASH's particles.txt into a hadron list, for hadron_reader_impl.hpp. Each line is an isospin
// multiplet with the PDG codes of its states, from which their quantum numbers follow. Photons and leptons
// are left out. The file also turns SMASH's Unicode names into ASCII, for the list and for its decay modes.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// One of SMASH's names in ASCII, as the built-in lists spell it. An overbar marks an antiparticle, and
/// superscripts give the charge.
struct SmashName : StateName {
  explicit SmashName(std::string_view name) {
    static constexpr std::pair<std::string_view, std::string_view> letters[] = {
        // NOLINT(modernize-avoid-c-arrays)
        {"π", "pi"},    {"η", "eta"},   {"σ", "sigma"}, {"ρ", "rho"}, {"ω", "omega"},   {"φ", "phi"},
        {"χ", "chi"},   {"γ", "gamma"}, {"μ", "mu"},    {"τ", "tau"}, {"Δ", "Delta"},   {"Λ", "Lambda"},
        {"Σ", "Sigma"}, {"Ξ", "Xi"},    {"Ω", "Omega"}, {"Ψ", "Psi"}, {"Υ", "Upsilon"}, {"₀", "0"},
        {"₁", "1"},     {"₂", "2"},     {"₃", "3"},     {"₄", "4"}};
    const auto take = [&](std::string_view prefix) {
      const bool found = name.substr(0, prefix.size()) == prefix;
      if (found) name.remove_prefix(prefix.size());
      return found;
    };
    while (!name.empty()) {
      const auto* letter = std::find_if(std::begin(letters), std::end(letters),
                                        [&](const auto& entry) { return take(entry.first); });
      if (letter != std::end(letters)) {
        multiplet += letter->second;
      } else if (take("\xCC\x85")) {
        is_anti = true;
      } else if (const int sign = take("⁺") ? 1 : take("⁻") ? -1 : 0; sign != 0 || take("⁰")) {
        charge = charge.value_or(0) + sign;
      } else {
        multiplet += name.front();
        name.remove_prefix(1);
      }
    }
  }
};

/// Whether a line is "name mass width parity code ...".
inline bool is_smash_multiplet(const WordLine& line) {
  return line.words.size() >= 5 && (line.words[3] == "+" || line.words[3] == "-");
}

/// SMASH's particles.txt: a line for each isospin multiplet.
inline HadronFile read_smash_particles(const std::vector<WordLine>& lines, const std::string& name) {
  HadronFile file{HadronList({}, name), {}, {}};
  for_each_word_line(lines, [&](const WordLine& line) {
    if (!is_smash_multiplet(line))
      throw InputError("expected a name, a mass, a width, the parity + or -, and PDG codes");
    Multiplet multiplet{SmashName(line.words[0]).multiplet, line.real(1, "mass"), line.real(2, "width"), {}};
    for (std::size_t i = 4; i < line.words.size(); ++i) {
      if (const int code = line.integer(i, "code"); std::abs(code) >= first_hadron_code)
        multiplet.codes.push_back(code);
    }
    file.hadrons.add_multiplet(multiplet);
  });
  return file;
}

}  // namespace particlize::detail
