#pragma once

#include <vector>

#include "particlize/cooper_frye/detail/emission.hpp"

// The way into this folder.
namespace particlize::detail {

/// The sum of the yields of the query's species, at each of its rapidities.
PARTICLIZE_INLINE std::vector<Yield> solve_totals(const Emission& emission, const Query& query);

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/totals/total_solver.hpp"
#endif
