#pragma once

#include <optional>
#include <string>

#include "particlize/io/detail/text/word_lines.hpp"

// A MUSIC text surface with just one column after the shear stress pi does not show whether that column is
// the bulk pressure Pi or the baryon density nB. SurfaceFile settles this with the run's parameter file,
// music_input, if that lies beside the surface. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// The last value of a key in MUSIC's parameter file, if it has one that is a number.
inline std::optional<double> music_parameter(const std::vector<WordLine>& lines, const std::string& key) {
  std::optional<double> value;
  for (const WordLine& line : lines) {
    if (line.words[0] == "EndOfData") break;
    if (line.words[0] == key) value = line.words.size() > 1 ? parse_number(line.words[1]) : std::nullopt;
  }
  return value;
}

/// Whether the one column after pi is Pi or nB, by the switches of MUSIC's parameter file. Nothing if they
/// ask for both or for neither.
inline std::optional<bool> lone_column_is_bulk(const Input& music_input) {
  const std::vector<WordLine> lines = read_word_lines(music_input);
  const bool bulk = music_parameter(lines, "Include_Bulk_Visc_Yes_1_No_0") == 1;
  const bool baryons = music_parameter(lines, "Include_Rhob_Yes_1_No_0") == 1;
  return bulk != baryons ? std::optional(bulk) : std::nullopt;
}

}  // namespace particlize::detail
