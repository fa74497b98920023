#pragma once

#include <cstddef>
#include <optional>

#include "particlize/surface/surface.hpp"

// A (3+1)d hydro code puts its cells on planes of eta. If the planes are further apart than the cells' peaks
// in y are wide, dN/dy shows the planes. See "A coarse lattice in eta" in docs/formats.md.
namespace particlize {

/// The distance between the planes of eta on which the cells crowd. Nothing for a boost-invariant surface,
/// for fewer than four planes, or for cells without a lattice, such as SPH particles.
PARTICLIZE_INLINE std::optional<double> eta_step(const Surface& surface);

/// The number of pieces into which spread_in_eta() cuts a cell: an even number from 4 on, at most 0.1 apart.
/// Throws InputError unless 0 < step <= 2.
PARTICLIZE_INLINE std::size_t pieces_in_eta(double step);

/// Spreads each cell evenly over eta +- step/2, as equal pieces that are boosted along the beam. The totals
/// over all rapidities stay. Reports count the pieces as cells. Throws InputError for a boost-invariant
/// surface.
PARTICLIZE_INLINE Surface spread_in_eta(const Surface& surface, double step);

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/surface/detail/eta_lattice_impl.hpp"
#endif
