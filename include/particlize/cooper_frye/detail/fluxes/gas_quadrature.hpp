#pragma once

#include <array>
#include <vector>

#include "particlize/cooper_frye/cell_moments.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize::detail {

/// Sums the moments of a local distribution over a gas, each kind of species once.
class GasQuadrature {
 public:
  /// The rules in the mass grow with the order too.
  GasQuadrature(const HadronList& list, const Distinctions& distinctions, int order)
      : states_(gas_states(list, distinctions.sharing(), usual_temperature, e_folds_per_order * order)),
        kinds_(states_, distinctions),
        charges_(kinds_.representatives.size()),
        quadrature_(order) {
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const MassState& h = states_[i];
      charges_[kinds_.kind_of[i]].add(h.weight(), {1.0 * h.baryon, 1.0 * h.strangeness, 1.0 * h.charge, 1});
    }
  }
  GasQuadrature(const GasQuadrature&) = delete;
  GasQuadrature& operator=(const GasQuadrature&) = delete;

  Moments operator()(const EmittingCell& cell, const PolicySteps& steps) const {
    Moments m;
    for (std::size_t kind = 0; kind < charges_.size(); ++kind) {
      const Hadron& hadron = *kinds_.representatives[kind];
      add(m, charges_[kind], 1.0 / hadron.degeneracy * steps.moments(cell, hadron, quadrature_, nullptr));
    }
    return m;
  }

 private:
  // Fitted: the error in the mass then falls about as that in the momentum does.
  static constexpr double usual_temperature = 0.1;  // GeV
  static constexpr double e_folds_per_order = 3;

  static void add(Moments& m, const Array<4>& charges, const SpeciesMomentSums& sums) {
    const auto [current, stress] = as_tensors(sums);
    m.baryon_current += charges[0] * current;
    m.strangeness_current += charges[1] * current;
    m.charge_current += charges[2] * current;
    m.particle_current += charges[3] * current;
    m.stress += charges[3] * stress;
  }

  std::vector<MassState> states_;
  Kinds kinds_;
  std::vector<Array<4>> charges_;  // of each kind: the sums of g B, g S, g Q and g
  SpeciesQuadrature quadrature_;
};

}  // namespace particlize::detail
