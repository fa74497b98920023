#pragma once

#include <functional>

#include "particlize/core/detail/threads.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/core/team.hpp"
#include "particlize/surface/cell.hpp"
#include "particlize/thermal/rematch.hpp"

namespace particlize {

/// What to do with a cell in which the policy breaks down. Such cells are always counted.
enum class OnBreakdown {
  stand_in,     ///< use the policy's own stand-in, as the paper does
  equilibrium,  ///< use local equilibrium
  drop,         ///< emit nothing
  fail          ///< throw ModelError
};

/// The choices that the integrator, the moments and the sampler share.
struct Options {
  /// The error allowed in a spectrum or yield and in each of its harmonics, from 1e-9 to 0.1. It is relative
  /// to the largest of the result, a tenth of the equilibrium one, and 1e-3 of the moduli of its terms.
  double tolerance = 1e-4;
  int harmonics = 4;  ///< v_1 up to this order, at most 16
  int threads = 0;    ///< 0 means all; results do not depend on it

  bool shear = true;                ///< false sets pi to zero
  bool bulk = true;                 ///< false sets Pi to zero
  bool diffusion = true;            ///< false sets V to zero
  bool chemical_potentials = true;  ///< false sets muB, muS, muQ and V to zero
  bool rematch = false;             ///< re-solve T and muB from each cell's own e and nB

  bool skip_inflow_cells = false;     ///< leave out cells with u.dsigma <= 0
  bool skip_condensed_cells = false;  ///< leave out cells in which a boson's mu reaches its mass
  bool outflow_only = false;          ///< keep only p.dsigma > 0
  bool regulate = false;              ///< hold a linear delta f within -f0 and f0
  OnBreakdown on_breakdown = OnBreakdown::stand_in;

  /// The processes that share the cells of a CooperFrye. Each passes all cells and gets the whole result.
  const Team* team = &Team::alone();
  /// Is told the fraction that is done of each pass over the cells, on the calling thread.
  std::function<void(double)> progress{};
  /// Is called far more often than `progress`, between the cells of spectra, yields and fluxes, on any
  /// thread. Both functions may throw to stop the work.
  std::function<void()> checkpoint{};

  Rematching rematching{};  ///< what `rematch` holds, and its limits
};

/// The highest n of v_n that can be asked for.
inline constexpr int most_harmonics = 16;

namespace detail {

inline void check_harmonics(int order) {
  if (order < 0 || order > most_harmonics)
    throw InputError(text(order, " harmonics were asked for, expected 0 to ", most_harmonics));
}

}  // namespace detail

/// Throws InputError unless the options are within their ranges.
inline void check(const Options& options) {
  if (!(options.tolerance >= 1e-9 && options.tolerance <= 0.1)) {
    throw InputError(text("the tolerance is ", options.tolerance, ", expected 1e-9 to 0.1"));
  }
  if (options.team == nullptr) throw InputError("Options::team is null");
  if (!(options.rematching.largest_baryon_potential > 0 && options.rematching.largest_energy_density > 0))
    throw InputError("the limits of the rematching must be above 0");
  detail::check_harmonics(options.harmonics);
  if (options.threads < 0 || options.threads > detail::most_threads) {
    throw InputError(
        text(options.threads, " threads were asked for, expected 0 (all) to ", detail::most_threads));
  }
}

}  // namespace particlize
