#pragma once

#include <cmath>

#include "particlize/core/errors.hpp"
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
    const Real value = numerator(hadron.baryon, E, p);
    return over_energy ? value / E : value;
  }

  /// The same without the division by E, for the baryon number b.
  template <class Real>
  [[nodiscard]] Real numerator(double b, const Real& E, const Momentum<Real>& p) const {
    const Matrix3& Q = momentum_squared;
    return p.z * (b * baryon_momentum.z() + Q(2, 2) * p.z) +
           p.y * (b * baryon_momentum.y() + 2 * Q(1, 2) * p.z + Q(1, 1) * p.y) +
           p.x * (b * baryon_momentum.x() + 2 * Q(0, 2) * p.z + 2 * Q(0, 1) * p.y + Q(0, 0) * p.x) +
           E * (b * baryon_energy + energy_squared * E + dot(energy_momentum, p));
  }

  /// The slopes of the quadratic part in E and in p.
  struct Gradient {
    double energy;
    Momentum<double> momentum;
  };
  [[nodiscard]] Gradient gradient(double E, const Momentum<double>& p) const {
    return {2 * energy_squared * E + dot(energy_momentum, p),
            along(energy_momentum, E) + 2.0 * (momentum_squared * p)};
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

/// Throws ModelError unless the coefficients are finite and the matrix is symmetric.
inline void check(const MomentumForm& form) {
  if (!std::isfinite(form.energy_squared + form.energy_momentum.sum() + form.momentum_squared.sum() +
                     form.baryon_energy + form.baryon_momentum.sum()))
    throw ModelError("a coefficient of a MomentumForm is not finite");
  if (!detail::is_symmetric(form.momentum_squared))
    throw ModelError("MomentumForm::momentum_squared must be symmetric");
}

}  // namespace particlize
