#pragma once

#include <vector>

#include "particlize/core/detail/numerics/gauss_legendre.hpp"

// Condenses many weighted points, a *measure*, into a few that give the same sum for every polynomial of low
// degree. mass_states.hpp uses it to replace the line shapes of resonances by a few sharp masses.
// See "Widths" in docs/numerics.md.
namespace particlize::detail {

/// The Gauss rule of a measure on x >= 0: at most `size` nodes with positive weights, which keep its first
/// 2 size moments. Lanczos's recurrence gives the Jacobi matrix, whose eigenvalues are the nodes (Golub and
/// Welsch 1969).
PARTICLIZE_INLINE std::vector<QuadratureNode> gauss_rule(const std::vector<QuadratureNode>& measure,
                                                         int size);

}  // namespace particlize::detail

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/core/detail/numerics/gauss_rule_impl.hpp"
#endif
