#pragma once

#include <optional>
#include <string>

#include "particlize/io/detail/text/word_lines.hpp"

// A MUSIC text surface with just one column after the shear stress pi does not show whether that column is
// the bulk pressure Pi or the baryon density nB. SurfaceFile settles this with the run's parameter file,
// music_input, if that lies beside the surface. See "Surfaces" in docs/formats.md.
namespace particlize::detail {

/// Whether the one column after pi is Pi or nB, by the switches of MUSIC's parameter file. Nothing if they
/// ask for both or for neither.
inline std::optional<bool> lone_column_is_bulk(const Input& music_input) {
  bool bulk = false;
  bool baryons = false;
  for (const WordLine& line : read_word_lines(music_input)) {
    if (line.words[0] == "EndOfData") break;
    const bool is_on = line.words.size() > 1 && parse_number(line.words[1]) == 1;
    if (line.words[0] == "Include_Bulk_Visc_Yes_1_No_0") bulk = is_on;
    if (line.words[0] == "Include_Rhob_Yes_1_No_0") baryons = is_on;
  }
  return bulk != baryons ? std::optional(bulk) : std::nullopt;
}

}  // namespace particlize::detail
