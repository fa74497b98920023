#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "particlize/io/detail/surfaces/companion_files.hpp"
#include "particlize/io/detail/surfaces/music_input.hpp"
#include "particlize/surface/surface.hpp"

// Finds out, for SurfaceStream, whether a surface is from a run in partial chemical equilibrium. CLVisc and
// VISH2+1 write the potentials into a file beside it, and MUSIC's parameter file names the equation of state.
// See "A hydro code's own table" in docs/chemistry.md.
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

inline std::optional<ExpectedPotentials> potentials_of_music(const Input& surface) {
  const std::optional<std::string> path = file_beside(surface, "music_input");
  if (!path) return std::nullopt;
  double eos = 0;
  try {
    eos = music_parameter(read_word_lines(*path), "EOS_to_use").value_or(0);
  } catch (const InputError&) {  // then it is no parameter file, and the surface does not need one
    return std::nullopt;
  }
  if (!(eos >= 3 && eos <= 6)) return std::nullopt;
  return ExpectedPotentials{
      "", text("EOS_to_use is ", eos, " in ", *path,
               ", which is in partial chemical equilibrium: each yield lacks its factor exp(mu/T); give that "
               "equation of state's *pichem1.dat to --chemical-potentials (tabulated_potentials)")};
}

/// Nothing for a surface of this family that needs no potentials.
inline std::optional<ExpectedPotentials> expected_potentials(const Input& surface,
                                                             const std::string& format) {
  if (format.rfind("music", 0) == 0) return potentials_of_music(surface);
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
  return ExpectedPotentials{
      *path, text(*path, " holds potentials of partial chemical equilibrium, ", size,
                  ", which this gas does not have: each yield lacks its factor exp(mu/T); make the gas with "
                  "tabulated_potentials() of that file")};
}

}  // namespace particlize::detail
