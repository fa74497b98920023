#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron.hpp"

// What the digits of a PDG code say: ... q1 q2 q3 (2J + 1) for a hadron, 10LZZZAAAI for a nucleus.
namespace particlize {
namespace detail {

inline constexpr int photon = 22;

/// Below it are the leptons and the photon.
inline constexpr int first_hadron_code = 100;

inline bool is_nucleus(int pdg) { return std::abs(pdg) >= 1000000000; }

/// q1, q2, q3, where 1 to 5 are d, u, s, c, b. A meson has q1 = 0.
inline std::array<int, 3> quarks(int pdg) {
  const int code = std::abs(pdg);
  return {code / 1000 % 10, code / 100 % 10, code / 10 % 10};
}

/// False for leptons and the photon.
inline bool is_hadron_or_nucleus(int pdg) {
  return is_nucleus(pdg) || (quarks(pdg)[1] != 0 && quarks(pdg)[2] != 0);
}

inline bool has_antiparticle(int pdg) {
  const auto q = quarks(pdg);
  return is_nucleus(pdg) || q[0] != 0 || q[1] != q[2];
}

inline void decode_nucleus(int code, Hadron& nucleus) {
  nucleus.baryon = code / 10 % 1000;
  nucleus.charge = code / 10000 % 1000;
  nucleus.strangeness = -(code / 10000000 % 10);
  if (nucleus.baryon < 2 || nucleus.baryon > 4) {
    throw InputError(
        text("the code ", code, " does not give the spin of a nucleus with A = ", nucleus.baryon));
  }
  nucleus.degeneracy = 5 - nucleus.baryon;
}

inline void decode_hadron(int code, Hadron& hadron) {
  const auto q = quarks(code);
  // In a meson the heavier flavour is a quark if it is up-type, and an antiquark otherwise.
  const int sign = q[1] % 2 == 0 ? 1 : -1;
  const std::array<int, 3> count = q[0] != 0 ? std::array{1, 1, 1} : std::array{0, sign, -sign};
  int thirds = 0;
  for (int i = 0; i < 3; ++i) {
    thirds += count[i] * (q[i] % 2 == 0 ? 2 : -1);
    hadron.strangeness -= q[i] == 3 ? count[i] : 0;
  }
  hadron.baryon = q[0] != 0 ? 1 : 0;
  hadron.charge = thirds / 3;
  // Spin 9/2 is written as a last digit 0, or as a 9 with 1 in an eighth digit.
  hadron.degeneracy = code % 10 == 0 ? 10 : code % 10 + code / 10000000;
}

/// The same state with its code and charges negated; the name is the caller's to set.
inline Hadron conjugate(Hadron hadron) {
  for (int* number : {&hadron.pdg, &hadron.baryon, &hadron.strangeness, &hadron.charge}) *number = -*number;
  return hadron;
}

inline std::string state_name(const Hadron& state, bool show_zero) {
  const std::string anti = state.baryon < 0 || (state.pdg < 0 && state.charge == 0) ? "anti-" : "";
  if (std::abs(state.pdg) == 2212) return anti + "p";
  if (std::abs(state.pdg) == 2112) return anti + "n";
  const std::string signs(static_cast<std::size_t>(std::abs(state.charge)), state.charge > 0 ? '+' : '-');
  return anti + state.multiplet + (state.charge == 0 && show_zero ? "0" : signs);
}

}  // namespace detail

/// Whether the code is that of a hadron with a charm or bottom quark, open or hidden.
inline bool has_heavy_flavour(int pdg) {
  const auto q = detail::quarks(pdg);
  return !detail::is_nucleus(pdg) && *std::max_element(q.begin(), q.end()) > 3;
}

/// An isospin multiplet. Degeneracy, B, S and Q follow from the codes, and antiparticles are implied.
struct Multiplet {
  std::string name;
  double mass;             ///< GeV
  double width;            ///< GeV
  std::vector<int> codes;  ///< positive PDG codes

  /// Its states, each followed by its antiparticle.
  [[nodiscard]] std::vector<Hadron> states() const {
    std::vector<Hadron> result;
    for (const int code : codes) {
      if (code <= 0 || !detail::is_hadron_or_nucleus(code)) {
        throw InputError(text(name, ": ", code, " is not the positive code of a hadron or nucleus"));
      }
      Hadron state{code, "", mass, 1, 0, 0, 0, width, name};
      detail::is_nucleus(code) ? detail::decode_nucleus(code, state) : detail::decode_hadron(code, state);
      result.push_back(state);
      if (detail::has_antiparticle(code)) result.push_back(detail::conjugate(state));
    }
    for (Hadron& state : result) state.name = detail::state_name(state, codes.size() > 1);
    return result;
  }
};

}  // namespace particlize
