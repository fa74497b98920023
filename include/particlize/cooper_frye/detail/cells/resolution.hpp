#pragma once

#include <array>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/surface/surface.hpp"

// Says when the peak of a cell is too thin for the usual nodes, or has kinks, and so needs a slower method.
// The solvers in pT, the lattice and the weighted integrals all take their limits from here.
// In the transverse rapidity rho = asinh(pT/m), and in y, the spectrum of a cell is a peak of the width
// w/sqrt(m). Its w comes from the cell's Extent. It is in sqrt(GeV), and is sqrt(T) in equilibrium: 0.39 at
// 150 MeV. A *track* is a species at one y or eta, along which pT varies, and a *panel* is 16 nodes on a
// track. See "What is assumed of a distribution" in docs/numerics.md.
namespace particlize::detail {

/// A cell is *narrow* if its w is below this, a quarter of that in equilibrium. Its peak could then fall
/// between the nodes of an interpolation in pT or in the mass.
inline constexpr double narrow_width = 0.1;

/// The weighted integrals sum cells on one grid, and put those below each of these w on a finer one. They are
/// fitted: they change the time, and not the accuracy.
inline constexpr std::array squeezed_widths{0.2, 0.07, 0.02};

/// Whether the momenta of a track pass through the cells' peaks in y too, as at a fixed pseudorapidity. A
/// boost-invariant cell has no peak in y.
inline bool crosses_rapidities(bool is_pseudorapidity, Geometry geometry) {
  return is_pseudorapidity && geometry != Geometry::boost_invariant;
}

/// The w of a cell's peak on a track, in sqrt(GeV). `across_rapidities` comes from crosses_rapidities().
inline double peak_width(const EmittingCell& cell, bool across_rapidities) {
  return across_rapidities ? min(cell.extent.width, cell.extent.thinnest) : cell.extent.width;
}

inline bool is_narrow(const EmittingCell& cell, bool across_rapidities = false) {
  return peak_width(cell, across_rapidities) < narrow_width;
}

/// Whether a cell puts so fine a structure into the spectra that the lattice sums it apart from the others. A
/// narrow cell does, and in (3+1)d also one whose policy broke down or that is strongly deformed. The limits
/// on the deformation are fitted: they change the time, and not the accuracy.
inline bool is_rough(const EmittingCell& cell, Geometry geometry) {
  constexpr double least_width = 0.55;  // over the width in equilibrium
  constexpr double largest_stretch = 1.25;
  constexpr double largest_drift = 0.2;
  constexpr double largest_shift = 0.6;  // GeV
  if (is_narrow(cell)) return true;
  const Extent& e = cell.extent;
  return geometry != Geometry::boost_invariant &&
         (cell.has_fallen_back || min(e.width, e.along) < least_width * std::sqrt(cell.temperature) ||
          e.stretch > largest_stretch || e.drift > largest_drift || e.shift > largest_shift);
}

/// The longest panel in rho. The widest gap between its 16 nodes is 0.104 of its length, so that a node lies
/// within one width of the peak of any cell that is no narrower than `width`.
inline double longest_panel(double mass, double width = narrow_width) {
  constexpr double length_in_widths = 19.4;  // derived: about 2/0.104
  return length_in_widths * width / std::sqrt(mass);
}

/// How the spectra of a group of cells depend on pT.
enum class Texture {
  smooth,
  kinked,  ///< where a cut sets in
  narrow   ///< a peak could fall between the nodes of a panel
};

/// A kink comes from f itself, as with regulation, or from a cut on p.dsigma that removes some of the
/// momenta.
inline bool has_kinks_in_pt(const EmittingCell& cell, bool outflow_only) {
  return !cell.is_analytic || (outflow_only && cell.has_inflow_and_outflow());
}

inline Texture texture_of(const EmittingCell& cell, bool outflow_only, bool across_rapidities) {
  if (is_narrow(cell, across_rapidities)) return Texture::narrow;
  return has_kinks_in_pt(cell, outflow_only) ? Texture::kinked : Texture::smooth;
}

}  // namespace particlize::detail
