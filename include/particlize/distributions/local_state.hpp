#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <variant>

#include "particlize/core/errors.hpp"
#include "particlize/surface/surface.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// All that a policy may ask about one cell: its state in the rest frame, and the gas at its T and mu.
struct LocalState : FluidState {
  /// Throws InputError for a state that is not valid, and ModelError if a boson condenses. The gas must
  /// outlive this object and the distributions prepared from it.
  LocalState(const HadronGas& hadron_gas, const FluidState& state,
             Geometry cell_geometry = Geometry::boost_invariant, double wanted_tolerance = 1e-8)
      : FluidState(state),
        gas(hadron_gas),
        alpha(state.mu / state.temperature),
        coefficients(hadron_gas.coefficients(state.temperature, state.mu)),
        geometry(cell_geometry),
        tolerance(wanted_tolerance) {
    check(state);
    if (coefficients.M10 == 0 && !detail::is_zero(diffusion)) {
      throw ModelError(
          "a gas without baryons cannot carry a diffusion current; switch it off with --no-diffusion "
          "(Options::diffusion)");
    }
  }

  const HadronGas& gas;
  Potentials alpha;           ///< mu/T
  Coefficients coefficients;  ///< of the gas at T and mu
  Geometry geometry;          ///< for is_regular()
  double tolerance;           ///< of the final spectra; solvers may stop well below it

  /// a = V/beta_V, dimensionless.
  [[nodiscard]] Vector3 scaled_diffusion() const {
    return detail::is_zero(diffusion) ? diffusion : Vector3(diffusion / coefficients.beta_V);
  }

  /// For a model that is defined at mu = 0: the same state with |mu|/T and |V|/beta_V up to 0.01 taken as
  /// zero. Throws ModelError, naming the model and the switch, for more.
  [[nodiscard]] LocalState at_zero_mu(std::string_view model) const {
    if (mu.is_zero() && detail::is_zero(diffusion)) return *this;
    const double largest =
        std::max({std::abs(alpha.baryon), std::abs(alpha.strangeness), std::abs(alpha.charge)});
    if (largest > 0.01 || scaled_diffusion().norm() > 0.01) {
      throw ModelError(
          text(model, " is defined at mu = 0, but |mu|/T = ", largest,
               " and |V|/beta_V = ", scaled_diffusion().norm(),
               " (at most 0.01 counts as zero); choose another model, "
               "or switch the chemical potentials off with --no-mu (Options::chemical_potentials)"));
    }
    FluidState neutral = static_cast<const FluidState&>(*this);
    neutral.mu = {};
    neutral.diffusion.setZero();
    return {gas, neutral, geometry, tolerance};
  }
};

/// Why a policy has no distribution for a cell. Results count cells by this text, which must be a literal.
struct Breakdown {
  std::string_view reason;
};

/// What `prepare` returns in a policy that can break down.
template <class Local>
using OrBreakdown = std::variant<Local, Breakdown>;

namespace detail {

/// Whether the matchings may settle for 1e-8. A spectrum feels that times its exponent, which is up to 700.
inline bool coarse_matching_suffices(const LocalState& cell) { return cell.tolerance >= 1e-4; }

}  // namespace detail
}  // namespace particlize
