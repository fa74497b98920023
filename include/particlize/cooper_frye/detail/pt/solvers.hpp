#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/query.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

// The two entry points of this folder, for ThermalEmission and total_yields(). They sum the Cooper-Frye
// formula over the cells of a prepared surface, to the tolerance of the query. Results are in the order of
// Results::values(): by species, y, phi and then pT or window. request.hpp has the definitions, which are
// left out for users of the compiled library. See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// dN/(2 pi pT dpT dy) and its harmonics at each pT, or E dN/d^3p if the query has azimuths; in 1/GeV^2.
PARTICLIZE_INLINE std::vector<Harmonics> solve_spectra(const PreparedSurface& surface, const Query& query);

/// Integrals over pT: dN/dy or dN/deta with harmonics and the sum of pT, or the sums in the query's windows.
PARTICLIZE_INLINE std::vector<WindowYield> solve_yields(const PreparedSurface& surface, const Query& query);

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/pt/request.hpp"
#endif
