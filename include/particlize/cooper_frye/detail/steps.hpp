#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "particlize/cooper_frye/detail/angles/panel_summation.hpp"
#include "particlize/cooper_frye/detail/cells/cell_envelopes.hpp"
#include "particlize/cooper_frye/detail/cells/kept_cells.hpp"
#include "particlize/cooper_frye/detail/fluxes/random_sphere.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"

// The boundary between code that knows the type of the policy and code that does not. Steps<Policy> has the
// few functions that depend on that type. Most fetch a cell's *local distribution*, which the policy made and
// whose of(hadron) is the f of a species, and hand it to a kernel. A prepared surface keeps them as the
// function pointers of a PolicySteps. A Prepare hides even the preparation, so that Emission, Model and the
// samplers are the same code for every policy. See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

/// The functions behind a PolicySteps; cells/policy_steps.hpp says what each does. The compiled target has
/// them ready for the built-in policies.
template <class Policy>
struct Steps {
  /// Calls the policy for each cell. The result has all steps but those of spectra.
  static std::shared_ptr<PreparedSurface> prepare(const HadronGas& gas, const Surface& surface,
                                                  const Options& options, const Policy& policy);
  /// Kept apart from prepare(), since naming these steps compiles the kernels of spectra.
  static void add_steps_of_spectra(PolicySteps& steps);

 private:
  static void sum_cells(const CellSum& cells, const std::vector<Panel*>& panels);
  static SpeciesMomentSums moments(const EmittingCell& cell, const Hadron& hadron,
                                   const SpeciesQuadrature& rule, const FourVector* outflow);
  static void fluxes(const EmittingCell& cell, const std::vector<const Hadron*>& kinds,
                     const RandomSphere& rule, bool outflow_only, std::vector<CellFluxes>& result);
  static void occupy(const EmittingCell& cell, const Hadron& hadron, MomentumBlock<float>* floats,
                     MomentumBlock<double>* doubles);
  static BoundOfSpecies bound(const EmittingCell& cell, const Hadron& hadron);
  static void envelopes(const EmittingCell& cell, const Kinds& kinds, CellEnvelopes& result);
  static std::shared_ptr<const KeptCells> keep(PreparedSurface& surface, bool for_net_flux);
};

/// Prepares the cells of any surface with one policy, of which it keeps a copy.
using Prepare =
    std::function<std::shared_ptr<PreparedSurface>(const HadronGas&, const Surface&, const Options&)>;

/// Makes the Prepare of a policy. model.hpp specializes it for a Model.
template <class Policy>
struct Preparation {
  using Checked = typename RequirePolicy<Policy>::Type;

  static Prepare of(const Checked& policy) {
    return [policy](const HadronGas& gas, const Surface& surface, const Options& options) {
      std::shared_ptr<PreparedSurface> prepared = Steps<Checked>::prepare(gas, surface, options, policy);
      Steps<Checked>::add_steps_of_spectra(prepared->steps);
      return prepared;
    };
  }

  /// As of(), but without the steps of spectra. A program that only samples or takes moments then does not
  /// compile the kernels of spectra.
  static Prepare without_spectra(const Checked& policy) {
    return [policy](const HadronGas& gas, const Surface& surface, const Options& options) {
      return Steps<Checked>::prepare(gas, surface, options, policy);
    };
  }
};

template <class Policy>
std::shared_ptr<PreparedSurface> Steps<Policy>::prepare(const HadronGas& gas, const Surface& surface,
                                                        const Options& options, const Policy& policy) {
  std::shared_ptr<PreparedSurface> prepared =
      std::make_shared<Emitters<Policy>>(gas, surface, options, policy);
  prepared->steps = {nullptr, nullptr, moments, fluxes, occupy, bound, envelopes, keep};
  return prepared;
}

template <class Policy>
void Steps<Policy>::add_steps_of_spectra(PolicySteps& steps) {
  steps.sum_cells = sum_cells;
  steps.sum_in_equilibrium = sum_in_equilibrium;
}

template <class Policy>
void Steps<Policy>::sum_cells(const CellSum& cells, const std::vector<Panel*>& panels) {
  const auto add_cell = [](const EmittingCell& cell, CellIntegrator& integrator) {
    Emitters<Policy>::visit(cell,
                            [&](const auto& local) { integrator.add(cell, local, cell.is_even_in_pz); });
  };
  PanelSummation(cells, add_cell).sum_into(panels);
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
                           const RandomSphere& rule, bool outflow_only, std::vector<CellFluxes>& result) {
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
    // A policy's own formula is evaluated only in doubles, since its rounding in floats is not known.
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
std::shared_ptr<const KeptCells> Steps<Policy>::keep(PreparedSurface& surface, bool for_net_flux) {
  return std::make_shared<const KeptCellsOf<Policy>>(static_cast<Emitters<Policy>&>(surface), for_net_flux);
}

}  // namespace particlize::detail

#if defined(PARTICLIZE_COMPILED)
#include "particlize/cooper_frye/detail/built_in.hpp"

#define PARTICLIZE_DECLARE_STEPS(Policy, name) \
  extern template struct particlize::detail::Steps<particlize::Policy>;
PARTICLIZE_FOR_EACH_POLICY(PARTICLIZE_DECLARE_STEPS)
#undef PARTICLIZE_DECLARE_STEPS
#endif
