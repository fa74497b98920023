#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/emission.hpp"

// Which cells get a table of the parents' spectra of their own. All limits are fitted: they change the time,
// and not the accuracy.
namespace particlize::detail {

/// Whether a cell is so deformed that it puts a fine structure into (3+1)d spectra.
inline bool is_rough(const EmittingCell& cell) {
  constexpr double least_width = 0.55;  // of the one in equilibrium
  constexpr double largest_stretch = 1.25;
  constexpr double largest_drift = 0.2;
  constexpr double largest_shift = 0.6;  // GeV
  const Extent& e = cell.extent;
  return min(e.width, e.along) < least_width * std::sqrt(cell.temperature) || e.stretch > largest_stretch ||
         e.drift > largest_drift || e.shift > largest_shift;
}

/// A few rough cells need many patches, which cost little without the other cells.
inline std::vector<Emission> groups_of(const Emission& emission) {
  constexpr double most_rough_cells = 0.3;
  constexpr double fewest_cells = 2000;
  const Emission rough = emission.where(is_rough);
  if (emission.is_boost_invariant() || emission.size() < fewest_cells || rough.size() == 0 ||
      rough.size() > most_rough_cells * emission.size())
    return {emission};
  return {emission.where(std::not_fn(is_rough)), rough};
}

}  // namespace particlize::detail
