#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "particlize/hadrons/pdg_code.hpp"
#include "particlize/sampling/particle.hpp"

// What the parsers of particle files have in common: the interface through which EventReader calls them, and
// the checks of a particle's numbers. See "Particle files" in docs/formats.md.
namespace particlize::detail {

/// The parser of one format. Its errors give only the cause; the caller adds the file's name and place().
class EventLayout {
 public:
  virtual ~EventLayout() = default;

  /// Puts the final particles of the next event into `event`, which comes empty. Returns false at the end.
  virtual bool next(Event& event) = 0;

  /// The line or byte that is being read, such as "line 7".
  [[nodiscard]] virtual std::string place() const = 0;
};

/// A field that must hold an integer.
inline int whole_field(double value, const char* quantity) {
  if (std::abs(value) <= std::numeric_limits<int>::max() && value == static_cast<int>(value))
    return static_cast<int>(value);
  throw InputError(text("the ", quantity, " is ", value, ", expected a whole number that fits 32 bits"));
}

/// The electric charge in units of e, for files that have no column for it.
inline int charge_of_code(int pdg) {
  const int code = std::abs(pdg);
  const int sign = pdg < 0 ? -1 : 1;
  if (code == 11 || code == 13 || code == 15) return -sign;
  if (code == 12 || code == 14 || code == 16 || code == 22 || code == 130 || code == 310) return 0;
  if (code / 100000000 == 10) return sign * (code / 10000 % 1000);  // a nucleus, 10LZZZAAAI
  const auto flavours = quarks(code);
  if (is_nucleus(code) || !is_hadron_or_nucleus(code) ||
      *std::max_element(flavours.begin(), flavours.end()) > 5)
    throw InputError(text("the charge does not follow from the PDG code ", pdg));
  Hadron hadron{};
  decode_hadron(code, hadron);
  return sign * hadron.charge;
}

/// Throws unless the particle has a code, finite numbers, a mass of at least 0 and a positive energy.
inline void check_read_particle(const Particle& p) {
  if (p.pdg == 0 || p.pdg == std::numeric_limits<int>::min())
    throw InputError(text("the PDG code is ", p.pdg, ", which names no particle"));
  if (!std::isfinite(p.mass + p.position.sum() + p.momentum.squaredNorm()))
    throw InputError("the mass, the position or the momentum is not finite");
  if (p.mass < 0) throw InputError(text("the mass is ", p.mass, " GeV, expected at least 0"));
  if (p.momentum[0] <= 0)
    throw InputError(text("the energy is ", p.momentum[0], " GeV, expected more than 0"));
}

/// Throws if the mass or |p| exceeds the energy by more than rounding explains, as when columns are swapped.
inline void check_energy_suffices(const Particle& p) {
  constexpr double rounding = 1e-4;
  const double momentum = p.momentum.tail<3>().norm();
  if (std::max(p.mass, momentum) > (1 + rounding) * p.momentum[0]) {
    throw InputError(text("the energy of ", p.momentum[0], " GeV is too small for the mass of ", p.mass,
                          " GeV and the momentum of ", momentum, " GeV"));
  }
}

}  // namespace particlize::detail
