#pragma once

#include <cmath>
#include <type_traits>

#include "particlize/distributions/chapman_enskog.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/local_state.hpp"
#include "particlize/distributions/momentum_form.hpp"
#include "particlize/thermal/max_entropy_matching.hpp"

namespace particlize {

/// The maximum-entropy distributions of all species in a cell.
class MaxEntropyLocal {
 public:
  /// f = g / (exp[E beta(v) - b alpha(v) - S alpha_S - Q alpha_Q] + Theta) for one species.
  struct Species {
    using BuiltIn = std::true_type;  // its rounding and its smoothness are known
    const MaxEntropyLocal* local;
    const Hadron* hadron;

    template <class Real>
    Real operator()(const Momentum<Real>& p) const {
      const Real exponent = local->form_(*hadron, detail::fast_energy(hadron->mass, p), p);
      const Real boltzmann = detail::fast_exp(local->alpha_.of(*hadron) - exponent);
      return 1.0 * hadron->degeneracy * boltzmann / (1 + hadron->theta() * boltzmann);
    }

    [[nodiscard]] Envelope envelope() const {
      const double alpha = local->alpha_.of(*hadron) + local->alpha_excess(*hadron);
      return {{&local->bound_map_, hadron->mass, hadron->theta(), 0, 1.0 * hadron->degeneracy,
               local->bound_temperature_, alpha}};
    }
  };

  /// From the multipliers that match the cell.
  MaxEntropyLocal(const Multipliers& m, const LocalState& cell)
      : alpha_{m.alpha, cell.alpha.strangeness, cell.alpha.charge},
        form_{true, m.beta, m.beta_vector, m.beta_tensor, 0, -1.0 * m.alpha_vector} {
    find_bound(m, isotropic(cell.coefficients.P + cell.bulk) + cell.shear, cell.coefficients.e);
  }

  /// The distribution of one species. It refers to this object and to the hadron.
  [[nodiscard]] Species of(const Hadron& hadron) const& { return {this, &hadron}; }
  void of(const Hadron&) const&& = delete;

 private:
  /// Finds a deformed exponent below E beta(v) - b alpha(v), on the principal axes of the tensor.
  PARTICLIZE_INLINE void find_bound(const Multipliers& m, const Matrix3& stress, double energy_density);

  /// What the bound adds to alpha for the term b a.v.
  [[nodiscard]] double alpha_excess(const Hadron& hadron) const {
    const double b = hadron.baryon;
    return std::abs(b) * plain_excess_ + b * (excess_per_baryon_ + b * excess_per_mass_ / hadron.mass);
  }

  double excess_per_mass_ = 0;  // GeV
  double excess_per_baryon_ = 0;
  double plain_excess_ = 0;
  Potentials alpha_;
  MomentumForm form_;
  double bound_temperature_ = 0;
  Deformation bound_map_;
};

/// The maximum-entropy distribution of Everett, Chattopadhyay and Heinz (arXiv:2101.01130): positive, and
/// exact in all 14 components of T^{mu nu} and J_B^mu.
struct MaxEntropy {
  static constexpr bool flavour_blind = true;
  static constexpr bool smooth_in_mass = true;
  static constexpr bool mirror_symmetric = true;
  using StandIn = ChapmanEnskog;

  static OrBreakdown<MaxEntropyLocal> prepare(const LocalState& cell) {
    if (!detail::stress_is_kinetic(cell, cell.coefficients)) return Breakdown{"a pressure is out of range"};
    // A spectrum at high pT feels the multipliers some 30 times more strongly than the moments do.
    const auto multipliers =
        detail::match_max_entropy(cell.gas, cell, cell.coefficients, max(cell.tolerance / 30, 1e-10));
    if (!multipliers) return Breakdown{"no multipliers give these moments"};
    return MaxEntropyLocal(*multipliers, cell);
  }
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/distributions/detail/max_entropy_bound.hpp"
#endif
