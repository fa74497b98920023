#pragma once

#include <string>
#include <vector>

#include "particlize/cooper_frye/emission.hpp"
#include "particlize/cooper_frye/flux.hpp"
#include "particlize/cooper_frye/moments.hpp"

namespace particlize {

/// What a policy emits, beside what hydrodynamics sends through the same cells. Reports of batches add.
struct Conservation {
  Flux surface;  ///< with the surface's own e, P and nB where it has them, and the gas's otherwise
  Flux fluid;    ///< with the gas's e, P and densities: what the policy aims at
  Flux emitted;  ///< with Options::outflow_only and Options::regulate as they are set
  CellReport report;
  MatchedCharges matched = MatchedCharges::B;  ///< by the gas

  /// The report's warnings, and one for each of B, S and Q whose emitted flux is visibly not the fluid's.
  [[nodiscard]] PARTICLIZE_INLINE std::vector<std::string> warnings() const;

  Conservation& operator+=(const Conservation& other) {
    report += other.report;  // first, since it refuses another geometry
    matched = other.matched;
    surface += other.surface;
    fluid += other.fluid;
    emitted += other.emitted;
    return *this;
  }
};

namespace detail {
/// Computes conservation(). It prepares the cells for one process alone, since the solver of the fluxes knows
/// no team.
PARTICLIZE_INLINE Conservation balance(const HadronGas& gas, const Surface& surface, Options options,
                                       const Prepare& prepare);
}  // namespace detail

/// The energy, momentum and charges that the thermal hadrons carry away, and the hydrodynamic fluxes. The
/// tolerance is relative to the emitted energy and to the number of hadrons; docs/numerics.md says how it is
/// verified. Each member of a team computes the whole result. Throws InputError for an emission after the
/// decays.
PARTICLIZE_INLINE Conservation conservation(const Emission& thermal);

// As conservation(thermal), straight from a gas, a surface and a policy. This is the form of release 1.0.
template <class Policy>
Conservation conservation(const HadronGas& gas, const Surface& surface, const Options& options = {},
                          const Policy& policy = {}) {
  return detail::balance(gas, surface, options, detail::Preparation<Policy>::without_spectra(policy));
}

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/cooper_frye/detail/fluxes/conservation_impl.hpp"
#endif
