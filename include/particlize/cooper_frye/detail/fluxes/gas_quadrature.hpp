#pragma once

#include <array>
#include <vector>

#include "particlize/cooper_frye/cell_moments.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"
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

  Moments operator()(const EmittingCell& cell, MomentsOfCell moments_of) const {
    Moments m;
    for (std::size_t kind = 0; kind < charges_.size(); ++kind) {
      const Hadron& hadron = *kinds_.representatives[kind];
      add(m, charges_[kind], 1.0 / hadron.degeneracy * moments_of(cell, hadron, quadrature_, nullptr));
    }
    return m;
  }

 private:
  // Fitted: the error in the mass then falls about as that in the momentum does.
  static constexpr double usual_temperature = 0.1;  // GeV
  static constexpr double e_folds_per_order = 3;

  static void add(Moments& m, const Array<4>& charges, const SpeciesMomentSums& sums) {
    for (int mu = 0, k = 4; mu < 4; ++mu) {
      m.baryon_current[mu] += charges[0] * sums[mu];
      m.strangeness_current[mu] += charges[1] * sums[mu];
      m.charge_current[mu] += charges[2] * sums[mu];
      m.particle_current[mu] += charges[3] * sums[mu];
      for (int nu = mu; nu < 4; ++nu) m.stress(nu, mu) = m.stress(mu, nu) += charges[3] * sums[k++];
    }
  }

  std::vector<MassState> states_;
  Kinds kinds_;
  std::vector<Array<4>> charges_;  // of each kind: the sums of g B, g S, g Q and g
  SpeciesQuadrature quadrature_;
};

}  // namespace particlize::detail
