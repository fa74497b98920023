#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "particlize/hadrons/detail/isospin.hpp"
#include "particlize/io/detail/hadrons/table_builder.hpp"

// Reads the particles.data and decays.data of SHARE and THERMINATOR, for hadron_reader_impl.hpp. Both files
// list the antiparticles, and the decays go by name. B and S follow from a species' numbers of quarks, and
// the charge is Q = I3 + (B + S + C)/2. A two-body branching ratio that is given for whole multiplets is
// multiplied by the squared Clebsch-Gordan coefficient of its charge states.
// See "Hadron lists" in docs/formats.md.
namespace particlize::detail {

/// Whether a line is "name mass width spin I I3 q s aq as c ac code".
inline bool is_share_species(const WordLine& line) {
  return line.words.size() >= 13 && !line.is_number(0) && line.is_number(1) && line.is_number(3);
}

inline int whole(double value, const char* quantity) {
  if (!(std::abs(value - std::round(value)) < 1e-3 && std::abs(value) <= 300))
    throw InputError(text("the ", quantity, " comes out as ", value, ", expected a small whole number"));
  return static_cast<int>(std::lround(value));
}

/// Some codes of these files occur twice. The second one becomes the antiparticle's, or gets an eighth digit.
inline int free_code(const Hadron& hadron, const std::map<int, Hadron>& taken) {
  constexpr int eighth_digit = 10000000;
  const Hadron& first = taken.at(hadron.pdg);
  const bool is_anti = first.mass == hadron.mass && first.charge == -hadron.charge &&
                       first.baryon == -hadron.baryon && first.strangeness == -hadron.strangeness;
  if (is_anti && taken.count(-hadron.pdg) == 0) return -hadron.pdg;
  for (int k = 1; k < 10 && std::abs(hadron.pdg) < eighth_digit; ++k) {
    if (const int code = hadron.pdg + (hadron.pdg < 0 ? -k : k) * eighth_digit; taken.count(code) == 0)
      return code;
  }
  return hadron.pdg;
}

inline HadronFile read_share_list(const std::vector<WordLine>& lines, const std::string& name) {
  HadronFile file{HadronList({}, name), {}, {}};
  std::set<std::string> names;
  std::string recoded;
  for_each_word_line(lines, [&](const WordLine& line) {
    if (!is_share_species(line)) throw InputError("expected the 13 fields of a SHARE species");
    if (!names.insert(line.words[0]).second)
      throw InputError("the name " + quoted_token(line.words[0]) + " occurs twice");
    const auto net = [&](std::size_t quarks, std::size_t antiquarks) {
      return line.real(quarks, "number of quarks") - line.real(antiquarks, "number of antiquarks");
    };
    const double strangeness = -net(7, 9);
    const double charm = net(10, 11);
    const double baryon = (net(6, 8) - strangeness + charm) / 3;
    const double third = line.real(5, "I3");
    Hadron h{line.integer(12, "code"),
             line.words[0],
             line.real(1, "mass"),
             whole(2 * line.real(3, "spin") + 1, "degeneracy"),
             whole(baryon, "baryon number"),
             whole(strangeness, "strangeness"),
             whole(third + (baryon + strangeness + charm) / 2, "charge"),
             line.real(2, "width")};
    if (file.decays.particles.count(h.pdg) != 0) {
      h.pdg = free_code(h, file.decays.particles);
      recoded += text(recoded.empty() ? "" : ", ", h.name, " ", h.pdg);
    }
    add_species(file, h);
    file.isospins[h.pdg] = {whole(2 * line.real(4, "isospin"), "isospin"), whole(2 * third, "I3")};
  });
  if (!recoded.empty()) file.warnings.push_back("these species repeat a code, and get a new one: " + recoded);
  return file;
}

/// Whether a line is "parent daughter daughter [daughter] branching flag".
inline bool is_share_channel(const WordLine& line) {
  const std::size_t n = line.words.size();
  return n >= 5 && !line.is_number(0) && !line.is_number(1) && !line.is_number(2) && line.is_number(n - 2) &&
         line.is_number(n - 1);
}

/// The part of a two-body channel between multiplets that goes to these charge states, in either order.
inline double isospin_share(int parent, const std::vector<int>& daughters, const HadronFile& list) {
  const auto isospin = [&](int pdg) {
    const auto found = list.isospins.find(pdg);
    if (found == list.isospins.end() || std::abs(found->second[1]) > found->second[0] ||
        (found->second[0] - found->second[1]) % 2 != 0)
      throw InputError(text("the list gives no valid isospin for ", pdg));
    return Isospin{found->second[0], found->second[1]};
  };
  const Isospin a = isospin(daughters[0]);
  const Isospin b = isospin(daughters[1]);
  if (a.third + b.third != isospin(parent).third) throw InputError("the channel violates I3");
  constexpr double mass_splitting = 0.01;  // GeV
  const Hadron& first = list.decays.particles.at(daughters[0]);
  const Hadron& second = list.decays.particles.at(daughters[1]);
  const bool are_partners = std::abs(first.mass - second.mass) < mass_splitting &&
                            first.degeneracy == second.degeneracy &&
                            2 * first.charge - a.third == 2 * second.charge - b.third && a.third != b.third;
  return (are_partners ? 2 : 1) * clebsch_gordan_squared(a, b, isospin(parent));
}

/// A flag of 1 says that the branching ratio is that of whole multiplets.
inline DecayTable read_share_decays(const std::vector<WordLine>& lines, DecayTable table,
                                    const HadronFile& list) {
  if (list.isospins.empty())
    throw InputError(
        "these are decays of SHARE or THERMINATOR; give their particles.data with --hadrons (read_hadrons)");
  std::map<std::string, int> codes{{"gam000zer", photon}, {"gamma", photon}};
  for (const auto& [pdg, particle] : table.particles) codes[particle.name] = pdg;
  const auto code_of = [&](const std::string& name) {
    if (codes.count(name) == 0) throw InputError(quoted_token(name) + " is not in the list");
    return codes.at(name);
  };
  ChannelCollector channels;
  std::set<int> mentioned;
  for (const WordLine& line : lines) {
    channels.try_channel(line.number, [&] {
      const int parent = code_of(line.words[0]);
      mentioned.insert(parent);
      DecayChannel channel{0, {}};
      std::size_t i = 1;
      for (; i < line.words.size() && !line.is_number(i); ++i)
        channel.daughters.push_back(code_of(line.words[i]));
      if (i + 2 > line.words.size()) throw InputError("expected daughters, a branching ratio and a flag");
      channel.branching = line.real(i, "branching ratio");
      if (line.integer(i + 1, "flag") != 0 && channel.daughters.size() == 2)
        channel.branching *= isospin_share(parent, channel.daughters, list);
      channels.add_channel(line.number, parent, channel);
    });
  }
  channels.finish(table);
  check_coverage(table, list.hadrons, mentioned, "its particles.data");
  return table;
}

}  // namespace particlize::detail
