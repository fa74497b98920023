#pragma once

#include "particlize/core/vectors.hpp"
#include "particlize/hadrons/hadron.hpp"

namespace particlize {

/// L_{mu nu} p^mu p^nu + b a_mu p^mu in the rest frame, optionally divided by E: the momentum dependence of
/// every linear correction in the paper, and of the maximum-entropy exponent.
struct MomentumForm {
  bool over_energy = false;
  double energy_squared = 0;                   ///< multiplies E^2
  Vector3 energy_momentum = Vector3::Zero();   ///< multiplies E p_i
  Matrix3 momentum_squared = Matrix3::Zero();  ///< multiplies p_i p_j; symmetric
  double baryon_energy = 0;                    ///< multiplies b E
  Vector3 baryon_momentum = Vector3::Zero();   ///< multiplies b p_i

  /// The value for a hadron of energy E and momentum p, both in GeV.
  template <class Real>
  Real operator()(const Hadron& hadron, const Real& E, const Momentum<Real>& p) const {
    const double b = hadron.baryon;
    const Matrix3& Q = momentum_squared;
    const Real with_energy = b * baryon_energy + energy_squared * E + dot(energy_momentum, p);
    const Real without_energy =
        p.x * (b * baryon_momentum.x() + 2 * Q(0, 2) * p.z + 2 * Q(0, 1) * p.y + Q(0, 0) * p.x) +
        p.y * (b * baryon_momentum.y() + 2 * Q(1, 2) * p.z + Q(1, 1) * p.y) +
        p.z * (b * baryon_momentum.z() + Q(2, 2) * p.z);
    return over_energy ? with_energy + without_energy / E : with_energy * E + without_energy;
  }

  /// A number c with |value| <= c (1 + E/T)^2 wherever |p| <= stretch E.
  [[nodiscard]] double bound(const Hadron& hadron, double temperature, double stretch) const {
    const double quadratic =
        std::abs(energy_squared) +
        stretch * (energy_momentum.norm() + stretch * detail::sum_of_moduli(momentum_squared));
    const double linear =
        std::abs(hadron.baryon) * (std::abs(baryon_energy) + stretch * baryon_momentum.norm());
    return (quadratic * temperature + linear) * (over_energy ? 1 : temperature);
  }
};

}  // namespace particlize
