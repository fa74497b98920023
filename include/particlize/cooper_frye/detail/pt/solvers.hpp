#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/query.hpp"
#include "particlize/cooper_frye/harmonics.hpp"

// The way into this folder: the values on some axes, in the order of Results::values().
namespace particlize::detail {

PARTICLIZE_INLINE std::vector<Harmonics> solve_spectra(const PreparedSurface& surface, const Query& query);

PARTICLIZE_INLINE std::vector<WindowYield> solve_yields(const PreparedSurface& surface, const Query& query);

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/pt/request.hpp"
#endif
