#pragma once

#include <memory>
#include <vector>

#include "particlize/cooper_frye/detail/cells/momentum_block.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/vectors.hpp"

// The few steps that need to know the type of the policy, as function pointers. A PreparedSurface carries
// them, so that the solvers and samplers are plain code, compiled once for all policies. steps.hpp fills them
// in. An *envelope* is the thermal distribution that bounds a policy's f, a *kind* is a set of species with
// the same f/g, and a *panel* is 16 momenta with their sums over cells.
// See "From a request to the kernel" in docs/architecture.md.
namespace particlize::detail {

struct CellEnvelopes;
class CellSum;
struct EmittingCell;
class KeptCells;
struct Kinds;
class Panel;
struct PreparedSurface;
class RandomSphere;
class SpeciesQuadrature;

/// Integral_p p^mu f in the first 4 entries, and then the upper triangle of Integral_p p^mu p^nu f, row by
/// row.
using SpeciesMomentSums = Array<14>;

/// What flows through a cell, in its rest frame: the number of hadrons, and their four-momentum in GeV.
using CellFluxes = Array<5>;

struct PolicySteps {
  /// For spectra and yields: sets each panel's sums to the Cooper-Frye sum over the cells, with the policy's
  /// distribution or in local equilibrium. Both are null if the cells were prepared without_spectra().
  using SumCells = void (*)(const CellSum&, const std::vector<Panel*>&);
  SumCells sum_cells;
  SumCells sum_in_equilibrium;

  /// For moments and conservation: the moments of one species, by a product rule. With `outflow`, a normal in
  /// the rest frame, only momenta with p.dsigma > 0 count.
  SpeciesMomentSums (*moments)(const EmittingCell&, const Hadron&, const SpeciesQuadrature&,
                               const FourVector* outflow);
  /// For conservation and the canonical sampler: what each kind carries through the cell, by a random rule.
  void (*fluxes)(const EmittingCell&, const std::vector<const Hadron*>& kinds, const RandomSphere&,
                 bool outflow_only, std::vector<CellFluxes>&);

  /// For weighted integrals: sets f at the momenta of whichever block is not null; and gives a bound on f.
  void (*occupy)(const EmittingCell&, const Hadron&, MomentumBlock<float>*, MomentumBlock<double>*);
  BoundOfSpecies (*bound)(const EmittingCell&, const Hadron&);

  /// For the samplers: the envelopes of all kinds in a cell; and the part of the distributions that sampling
  /// needs. `keep` leaves the surface without cells, and the surface must outlive what it returns.
  void (*envelopes)(const EmittingCell&, const Kinds&, CellEnvelopes&);
  std::shared_ptr<const KeptCells> (*keep)(PreparedSurface&, bool for_net_flux);
};

}  // namespace particlize::detail
