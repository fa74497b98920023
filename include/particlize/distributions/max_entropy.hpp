#pragma once

#include <algorithm>
#include <cmath>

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
    const MaxEntropyLocal* local;
    const Hadron* hadron;

    template <class Real>
    Real operator()(const Momentum<Real>& p) const {
      const Real exponent = local->form_(*hadron, on_shell_energy(hadron->mass, p), p);
      const Real boltzmann = exp(local->alpha_.of(*hadron) - exponent);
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
  ///
  /// Along each axis, (E d - b a) v >= -kappa E v^2 - (E d - b a)^2 / (4 kappa E) removes the two vectors.
  /// That leaves beta + s with s = C_k v_k^2, whose square lies above its tangent at a typical s0.
  void find_bound(const Multipliers& m, const Matrix3& stress, double energy_density) {
    constexpr double nucleon_mass = 0.94;  // GeV; it sets only how tight the bound is
    const detail::PrincipalAxes axes(m.beta_tensor);
    const detail::Array<3> d = axes.components(m.beta_vector);
    const detail::Array<3> a = axes.components(m.alpha_vector);
    detail::Array<3> C = axes.values();
    double beta = m.beta;
    double typical = 0;
    for (int k = 0; k < 3; ++k) {
      const Vector3 axis = axes.restore(Vector3(k == 0 ? 1 : 0, k == 1 ? 1 : 0, k == 2 ? 1 : 0));
      // The further the vectors move the peak, the more of the curvature is given up for them.
      const double curvature = (m.beta + C[k] + max(C[k], 0.0)) / 2;
      const double move =
          (nucleon_mass * std::abs(d[k]) + std::abs(a[k])) / std::sqrt(2 * nucleon_mass * curvature);
      if (move > 0) {
        const double kappa = curvature * (move + move * move) / (1 + move + move * move);
        C[k] -= kappa;
        beta -= d[k] * d[k] / (4 * kappa);
        excess_per_baryon_ -= a[k] * d[k] / (2 * kappa);
        excess_per_mass_ += a[k] * a[k] / (4 * kappa);
      }
      typical += C[k] * axis.dot(stress * axis) / energy_density;
    }
    const double least = std::min({C[0], C[1], C[2]});
    const double least_beta = detail::minimum_on_ball(m.beta, m.beta_vector, m.beta_tensor);
    if (!(beta + std::fmin(least, 0.0) > least_beta / 10)) {  // only an undeformed bound is left
      bound_temperature_ = 1 / least_beta;
      excess_per_mass_ = excess_per_baryon_ = 0;
      plain_excess_ = a.norm();
      return;
    }
    const double s0 = std::min({typical, beta / 2, (beta + 3 * least) / 2});
    const auto scale = [&](int k) { return 1 / std::sqrt(1 + 2 * C[k] / (beta - s0)); };
    bound_temperature_ = 1 / std::sqrt(beta * beta - s0 * s0);
    bound_map_ = Deformation(axes.restore(diagonal_matrix(scale(0), scale(1), scale(2))));
  }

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
