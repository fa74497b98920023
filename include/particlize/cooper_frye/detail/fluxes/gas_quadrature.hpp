#pragma once

#include <array>
#include <vector>

#include "particlize/cooper_frye/cell_moments.hpp"
#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/cooper_frye/detail/cells/prepared_surface.hpp"
#include "particlize/cooper_frye/detail/fluxes/species_quadrature.hpp"
#include "particlize/hadrons/hadron_list.hpp"

// The stress tensor T^{mu nu} and the currents of a whole hadron gas in one cell, in its rest frame: the sums
// over species of Integral_p p^mu p^nu f and of charge times Integral_p p^mu f, where Integral_p = Integral
// d^3p/((2 pi hbar c)^3 E). moments() calls it with rising orders until the result stands.
// A *state* is a species, or one mass of a Gauss rule over the line shapes of broad resonances. States that
// have the same f/g in the cell form a *kind*, which is integrated only once.
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// It cannot be copied, since kinds_ points into states_.
class GasQuadrature {
 public:
  /// `order` is that of the SpeciesQuadrature in momentum. The rules in the mass grow with it too.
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

  /// The moments of the distribution that the policy, behind `steps`, gives this cell.
  Moments operator()(const EmittingCell& cell, const PolicySteps& steps) const {
    Moments m;
    for (std::size_t kind = 0; kind < charges_.size(); ++kind) {
      const Hadron& hadron = *kinds_.representatives[kind];
      add(m, charges_[kind], 1.0 / hadron.degeneracy * steps.moments(cell, hadron, quadrature_, nullptr));
    }
    return m;
  }

 private:
  // The rules in the mass integrate exp(-m/T) down to this temperature, with a relative error of
  // exp(-e_folds_per_order order). Both are fitted, so that the error in the mass falls about as that in the
  // momentum does. A wrong value costs time, since the change between two orders shows both errors.
  static constexpr double usual_temperature = 0.1;
  static constexpr double e_folds_per_order = 3;

  /// Adds one kind, whose `sums` are per unit of degeneracy.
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
  std::vector<Array<4>> charges_;  // by kind: the sums over its states of g B, g S, g Q and g
  SpeciesQuadrature quadrature_;
};

}  // namespace particlize::detail
