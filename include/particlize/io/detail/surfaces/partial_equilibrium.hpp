#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "particlize/io/detail/surfaces/companion_files.hpp"
#include "particlize/io/detail/text/word_lines.hpp"

// CLVisc and VISH2+1 write the potentials of partial chemical equilibrium into a file beside the surface. The
// library does not use them, so SurfaceStream warns unless they vanish. See "Warnings" in docs/formats.md.
namespace particlize::detail {

/// The largest |mu| of such a file, in GeV. Each row starts with a label, which is a PDG code (CLVisc) or the
/// energy density (VISH2+1), and the potentials follow.
inline double largest_potential_in(const Input& file) {
  double largest = 0;
  for_each_word_line(read_word_lines(file), [&](const WordLine& line) {
    for (std::size_t i = 1; i < line.words.size(); ++i)
      largest = max(largest, std::abs(line.real(i, "potential")));
  });
  return largest;
}

/// The warning for a surface of this family, if it needs one.
inline std::optional<std::string> unused_potentials(const Input& surface, const std::string& format) {
  const char* name = format == "vish"     ? "decdat_mu.dat"
                     : format == "clvisc" ? "chemical_potential.dat"
                                          : nullptr;
  const std::optional<std::string> path = name != nullptr ? file_beside(surface, name) : std::nullopt;
  if (!path) return std::nullopt;
  std::string size;
  try {
    const double largest = largest_potential_in(*path);
    constexpr double noise = 1e-5;  // GeV; it changes a yield by less than the default tolerance
    if (largest < noise) return std::nullopt;
    size = text("up to ", largest, " GeV");
  } catch (const InputError& error) {
    size = text("of unknown size (", error.what(), ")");
  }
  return text(*path, " holds potentials of partial chemical equilibrium, ", size,
              ", which are not used: each yield lacks its factor exp(mu/T); for the right yields, run the "
              "hydro code with an equation of state in full equilibrium");
}

}  // namespace particlize::detail
