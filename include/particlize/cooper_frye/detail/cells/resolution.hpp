#pragma once

#include <cmath>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"

// What a panel can resolve. Its variable is the transverse rapidity rho = asinh(pT/m), in which the spectrum
// of a cell is a peak of width Extent::width/sqrt(m).
namespace particlize::detail {

/// In sqrt(GeV). It is a quarter of the width in equilibrium at T = 160 MeV.
inline constexpr double narrow_width = 0.1;

/// Whether the momenta of a track pass through the cells' peaks in y too, as at a fixed pseudorapidity. A
/// column has none.
inline bool crosses_rapidities(bool is_pseudorapidity, Geometry geometry) {
  return is_pseudorapidity && geometry != Geometry::boost_invariant;
}

/// The width of a cell's peak on a track, in sqrt(GeV).
inline double peak_width(const EmittingCell& cell, bool across_rapidities) {
  return across_rapidities ? min(cell.extent.width, cell.extent.thinnest) : cell.extent.width;
}

/// The longest panel in rho. The widest gap between its 16 nodes is 0.104 of its length, so that a node lies
/// within one width of the peak of any cell that is no narrower than `width`.
inline double longest_panel(double mass, double width = narrow_width) {
  constexpr double length_in_widths = 19.4;
  return length_in_widths * width / std::sqrt(mass);
}

/// How the spectra of a group of cells depend on pT.
enum class Texture {
  smooth,
  kinked,  ///< where a cut sets in
  narrow   ///< a peak could fall between the nodes of a panel
};

inline bool has_kinks_in_pt(const EmittingCell& cell, bool outflow_only) {
  return !cell.is_analytic || (outflow_only && cell.has_inflow_and_outflow());
}

inline Texture texture_of(const EmittingCell& cell, bool outflow_only, bool across_rapidities) {
  if (peak_width(cell, across_rapidities) < narrow_width) return Texture::narrow;
  return has_kinks_in_pt(cell, outflow_only) ? Texture::kinked : Texture::smooth;
}

}  // namespace particlize::detail
