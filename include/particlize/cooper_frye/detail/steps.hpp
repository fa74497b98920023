#pragma once

#include <memory>
#include <vector>

#include "particlize/cooper_frye/detail/cells/cell_envelopes.hpp"
#include "particlize/cooper_frye/detail/cells/kept_cells.hpp"
#include "particlize/cooper_frye/detail/fluxes/random_sphere.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"
#include "particlize/cooper_frye/detail/pt/solvers.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"

namespace particlize::detail {

/// The steps of the integrator, the moments and the sampler that need the type of the policy. All the rest is
/// the same code for every policy. A Model holds them as pointers, and the compiled target has them ready.
template <class Policy>
struct Steps {
  explicit Steps(const Policy& /*policy*/) {}

  static std::shared_ptr<PreparedSurface> prepare(const HadronGas& gas, const Surface& surface,
                                                  const Options& options, const Policy& policy);

  /// With azimuths, the values are E dN/d^3p.
  static std::vector<Harmonics> spectra(const PreparedSurface& surface, const Query& query);
  static std::vector<WindowYield> yields(const PreparedSurface& surface, const Query& query);

  /// The moments of one species, by a product rule. With `outflow`, a normal in the rest frame, only momenta
  /// with p.dsigma > 0 count.
  static SpeciesMomentSums moments(const EmittingCell& cell, const Hadron& hadron,
                                   const SpeciesQuadrature& rule, const FourVector* outflow);

  /// What each kind carries through the cell, by a random rule.
  static void fluxes(const EmittingCell& cell, const std::vector<const Hadron*>& kinds,
                     const RandomSphere& rule, bool outflow_only, std::vector<RandomSphere::Fluxes>& result);

  static void envelopes(const EmittingCell& cell, const Kinds& kinds, CellEnvelopes& result);

  /// For weighted integrals: f at any momenta, which are in the block that is not null, and its bound.
  static void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<float>* floats,
                     MomentumBlock<double>* doubles);
  static BoundOfSpecies bound(const EmittingCell& cell, const Hadron& hadron);

  /// For a sampler. The surface is left without cells, and must outlive the result.
  static std::shared_ptr<const KeptCells> keep(PreparedSurface& surface);

  /// For the sums of the lattice.
  static void add_cell(const EmittingCell& cell, CellIntegrator& integrator);
};

using MomentsOfCell = SpeciesMomentSums (*)(const EmittingCell&, const Hadron&, const SpeciesQuadrature&,
                                            const FourVector*);
using EnvelopesOfCell = void (*)(const EmittingCell&, const Kinds&, CellEnvelopes&);
using FluxesOfCell = void (*)(const EmittingCell&, const std::vector<const Hadron*>&, const RandomSphere&,
                              bool, std::vector<RandomSphere::Fluxes>&);

/// The two ways to what flows through a cell.
struct FluxRules {
  FluxesOfCell random;
  MomentsOfCell product;
};

using KeepCells = std::shared_ptr<const KeptCells> (*)(PreparedSurface&);

template <class Policy>
using StepsOf = Steps<typename RequirePolicy<Policy>::Type>;

template <class Policy>
std::shared_ptr<PreparedSurface> Steps<Policy>::prepare(const HadronGas& gas, const Surface& surface,
                                                        const Options& options, const Policy& policy) {
  return std::make_shared<Emitters<Policy>>(gas, surface, options, policy);
}

template <class Policy>
void Steps<Policy>::add_cell(const EmittingCell& cell, CellIntegrator& integrator) {
  Emitters<Policy>::visit(cell, [&](const auto& local) { integrator.add(cell, local, cell.is_even_in_pz); });
}

template <class Policy>
std::vector<Harmonics> Steps<Policy>::spectra(const PreparedSurface& surface, const Query& query) {
  return solve_spectra(surface, query, add_cell);
}

template <class Policy>
std::vector<WindowYield> Steps<Policy>::yields(const PreparedSurface& surface, const Query& query) {
  return solve_yields(surface, query, add_cell);
}

template <class Policy>
SpeciesMomentSums Steps<Policy>::moments(const EmittingCell& cell, const Hadron& hadron,
                                         const SpeciesQuadrature& rule, const FourVector* outflow) {
  return Emitters<Policy>::visit(cell, [&](const auto& local) {
    const auto f = local.of(hadron);
    check_height(f.envelope(), hadron);
    const SpeciesMomentSums sums = rule(f, outflow);
    if (!std::isfinite(sums.sum())) refuse_non_finite(hadron.pdg);
    return sums;
  });
}

template <class Policy>
void Steps<Policy>::envelopes(const EmittingCell& cell, const Kinds& kinds, CellEnvelopes& result) {
  Emitters<Policy>::visit(cell, [&](const auto& local) { result.fill(cell, local, kinds); });
}

template <class Policy>
void Steps<Policy>::fluxes(const EmittingCell& cell, const std::vector<const Hadron*>& kinds,
                           const RandomSphere& rule, bool outflow_only,
                           std::vector<RandomSphere::Fluxes>& result) {
  Emitters<Policy>::visit(cell, [&](const auto& local) {
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      const auto f = local.of(*kinds[k]);
      check_height(f.envelope(), *kinds[k]);
      result[k] = rule(f, kinds[k]->mass, cell.dsigma, outflow_only);
    }
  });
}

template <class Policy>
void Steps<Policy>::occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<float>* floats,
                           MomentumBlock<double>* doubles) {
  Emitters<Policy>::visit(cell, [&](const auto& local) {
    const auto f = local.of(hadron);
    if constexpr (!is_own_formula<std::decay_t<decltype(f)>>) {
      if (floats != nullptr) return floats->occupy(f);
    }
    doubles->occupy(f);
  });
}

template <class Policy>
BoundOfSpecies Steps<Policy>::bound(const EmittingCell& cell, const Hadron& hadron) {
  return Emitters<Policy>::visit(cell, [&](const auto& local) {
    const auto f = local.of(hadron);
    check_height(f.envelope(), hadron);
    using Distribution = std::decay_t<decltype(f)>;
    return BoundOfSpecies{f.envelope(), !is_own_formula<Distribution>};
  });
}

template <class Policy>
std::shared_ptr<const KeptCells> Steps<Policy>::keep(PreparedSurface& surface) {
  return std::make_shared<const KeptCellsOf<Policy>>(static_cast<Emitters<Policy>&>(surface));
}

}  // namespace particlize::detail

#if defined(PARTICLIZE_COMPILED)
#include "particlize/cooper_frye/detail/built_in.hpp"

#define PARTICLIZE_DECLARE_STEPS(Policy, name) \
  extern template struct particlize::detail::Steps<particlize::Policy>;
PARTICLIZE_FOR_EACH_POLICY(PARTICLIZE_DECLARE_STEPS)
#undef PARTICLIZE_DECLARE_STEPS
#endif
