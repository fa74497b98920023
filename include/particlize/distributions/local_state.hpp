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
      : LocalState(hadron_gas, state, {}, hadron_gas.potentials(state), cell_geometry, wanted_tolerance) {}

  /// The same with currents of S and Q, and with the result of HadronGas::potentials(). `known` may point to
  /// the gas's coefficients there.
  LocalState(const HadronGas& hadron_gas, const FluidState& state, const FlavourCurrents& flavour_currents,
             const SpeciesPotentials& potentials, Geometry cell_geometry, double wanted_tolerance,
             const Coefficients* known = nullptr)
      : FluidState(state),
        gas(hadron_gas),
        alpha(potentials / state.temperature),
        coefficients(known != nullptr ? *known : hadron_gas.coefficients(state.temperature, potentials)),
        geometry(cell_geometry),
        tolerance(wanted_tolerance) {
    check(state);
    mu = static_cast<const Potentials&>(potentials);
    currents.col(0) = diffusion;
    currents.col(1) = flavour_currents.strangeness;
    currents.col(2) = flavour_currents.charge;
    if (gas.chemistry().matched == MatchedCharges::B && coefficients.M10 == 0 &&
        !detail::is_zero(diffusion)) {
      throw ModelError(
          "a gas without baryons cannot carry a diffusion current; switch it off with --no-diffusion "
          "(Options::diffusion)");
    }
  }

  const HadronGas& gas;
  SpeciesPotentials alpha;    ///< mu/T of every species
  Coefficients coefficients;  ///< of the gas at T and mu
  Geometry geometry;          ///< for is_regular()
  double tolerance;           ///< of the final spectra; solvers may stop well below it
  Matrix3 currents;           ///< the columns are V of B, S and Q, in 1/fm^3

  /// a = V/beta_V, dimensionless, with a column for each of B, S and Q; and the column of B alone.
  [[nodiscard]] Matrix3 scaled_currents() const { return currents * coefficients.charges.inverse_beta_V; }
  [[nodiscard]] Vector3 scaled_diffusion() const {
    return detail::is_zero(diffusion) ? diffusion : Vector3(diffusion / coefficients.beta_V);
  }

  /// For a model that is defined at mu = 0: the same state with |mu|/T and |V|/beta_V up to 0.01 taken as
  /// zero. Throws ModelError, naming the model and the switch, for more.
  [[nodiscard]] LocalState at_zero_mu(std::string_view model) const {
    gas.tables().require_full_equilibrium("a model that is defined at mu = 0");
    if (mu.is_zero() && detail::is_zero(currents)) return *this;
    double current = 0;
    for (int k = 0; k < 3; ++k) {
      const double beta_V = coefficients.charges.beta_V(k, k);
      if (beta_V > 0) current = std::max(current, currents.col(k).norm() / beta_V);
    }
    const double largest =
        std::max({std::abs(alpha.baryon), std::abs(alpha.strangeness), std::abs(alpha.charge)});
    if (largest > 0.01 || current > 0.01) {
      throw ModelError(
          text(model, " is defined at mu = 0, but |mu|/T = ", largest, " and |V|/beta_V = ", current,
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
