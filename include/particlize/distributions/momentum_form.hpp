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
  double strangeness_energy = 0;               ///< these four are the same with S and Q in place of b
  Vector3 strangeness_momentum = Vector3::Zero();
  double charge_energy = 0;
  Vector3 charge_momentum = Vector3::Zero();

  /// Sets the six terms in B, S and Q, from a component of `energy` and a column of `momentum` for each.
  void set_charge_terms(const Vector3& energy, const Matrix3& momentum) {
    baryon_energy = energy[0];
    strangeness_energy = energy[1];
    charge_energy = energy[2];
    baryon_momentum = momentum.col(0);
    strangeness_momentum = momentum.col(1);
    charge_momentum = momentum.col(2);
  }

  /// What those terms give one species: the coefficients of E and of p_i.
  struct Linear {
    double energy = 0;
    Vector3 momentum = Vector3::Zero();
  };
  [[nodiscard]] Linear linear_part(const QuantumNumbers& b) const {
    return {b.baryon * baryon_energy + b.strangeness * strangeness_energy + b.charge * charge_energy,
            b.baryon * baryon_momentum + b.strangeness * strangeness_momentum + b.charge * charge_momentum};
  }

  /// The value for a hadron of energy E and momentum p, both in GeV.
  template <class Real>
  Real operator()(const Hadron& hadron, const Real& E, const Momentum<Real>& p) const {
    const Real value = numerator(hadron, E, p);
    return over_energy ? value / E : value;
  }

  /// The same without the division by E, for a baryon number or the charges b, or for their linear_part().
  template <class Real>
  [[nodiscard]] Real numerator(const QuantumNumbers& b, const Real& E, const Momentum<Real>& p) const {
    return numerator(linear_part(b), E, p);
  }
  template <class Real>
  [[nodiscard]] Real numerator(const Linear& linear, const Real& E, const Momentum<Real>& p) const {
    const Matrix3& Q = momentum_squared;
    return p.z * (linear.momentum.z() + Q(2, 2) * p.z) +
           p.y * (linear.momentum.y() + 2 * Q(1, 2) * p.z + Q(1, 1) * p.y) +
           p.x * (linear.momentum.x() + 2 * Q(0, 2) * p.z + 2 * Q(0, 1) * p.y + Q(0, 0) * p.x) +
           E * (linear.energy + energy_squared * E + dot(energy_momentum, p));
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
    const Linear own = linear_part(hadron);
    const double linear = std::abs(own.energy) + stretch * own.momentum.norm();
    return (quadratic * temperature + linear) * (over_energy ? 1 : temperature);
  }
};

/// Throws ModelError unless the coefficients are finite and the matrix is symmetric.
inline void check(const MomentumForm& form) {
  const MomentumForm::Linear linear = form.linear_part({1, 1, 1});
  if (!std::isfinite(form.energy_squared + form.energy_momentum.sum() + form.momentum_squared.sum() +
                     linear.energy + linear.momentum.sum()))
    throw ModelError("a coefficient of a MomentumForm is not finite");
  if (!detail::is_symmetric(form.momentum_squared))
    throw ModelError("MomentumForm::momentum_squared must be symmetric");
}

}  // namespace particlize
