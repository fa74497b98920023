#pragma once

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <utility>

#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/thermal/detail/thermal_quadrature.hpp"

// The integrals of the paper's first appendix for any indices, by direct quadrature, to about 1e-12. Their
// unit is GeV^(k-1)/fm^3, times GeV^2 for A and B and GeV^s for J_krqs. HadronGas has the fast route to
// those that the models need.
namespace particlize {
namespace detail {

inline double double_factorial(int n) {
  double product = 1;
  for (; n > 1; n -= 2) product *= n;
  return product;
}

/// g Integral_p f integrand(E, p, fbar) for one species in equilibrium.
template <class Integrand>
double thermal_integral(const Hadron& hadron, double temperature, double alpha, const Integrand& integrand) {
  if (!(temperature > 0)) throw InputError(text("a thermal integral needs T > 0, not ", temperature, " GeV"));
  const ThermalState state{hadron.mass, hadron.theta(), temperature, alpha};
  const auto as_array = [&](double e, double p, double fbar) { return Array<1>{integrand(e, p, fbar)}; };
  return hadron.degeneracy * std::exp(-state.gap()) * scaled_thermal_integral<1>(state, as_array)[0];
}

}  // namespace detail

/// J_kq,n of one species at T (GeV) and alpha_n = mu_n/T.
inline double species_integral(int k, int q, const Hadron& hadron, double temperature, double alpha) {
  const auto integrand = [&](double e, double p, double fbar) {
    return std::pow(e, k - 2 * q) * std::pow(p, 2 * q) * fbar;
  };
  return detail::thermal_integral(hadron, temperature, alpha, integrand) /
         detail::double_factorial(2 * q + 1);
}

/// The thermal integrals of a gas at one temperature and set of chemical potentials (both in GeV).
class ThermalIntegrals {
 public:
  ThermalIntegrals(HadronList list, double temperature, const Potentials& mu = {})
      : list_(std::move(list)), temperature_(temperature), alpha_(mu / temperature) {}

  /// The sums of J_kq,n with the weights 1, b, b^2, m^2 and b m^2.
  [[nodiscard]] double J(int k, int q) const { return sum(k, q, 0, 0); }
  [[nodiscard]] double N(int k, int q) const { return sum(k, q, 1, 0); }
  [[nodiscard]] double M(int k, int q) const { return sum(k, q, 2, 0); }
  [[nodiscard]] double A(int k, int q) const { return sum(k, q, 0, 2); }
  [[nodiscard]] double B(int k, int q) const { return sum(k, q, 1, 2); }

  /// L_kq: the moment of the PTB distribution whose momenta are scaled by 1 + lambda, for z = 1.
  [[nodiscard]] double L(int k, int q, double lambda) const {
    double total = 0;
    for (const Hadron& hadron : list_) {
      total +=
          detail::thermal_integral(hadron, temperature_, alpha_.of(hadron), [&](double e, double p, double) {
            const double scaled = (1 + lambda) * p;
            return e * std::pow(std::hypot(hadron.mass, scaled), k - 2 * q - 1) * std::pow(scaled, 2 * q);
          });
    }
    return total / detail::double_factorial(2 * q + 1);
  }

  /// J_krqs: a moment of f_a fbar_a, where the temperature is Lambda. The last factor is E_a^s.
  [[nodiscard]] double J(int k, int r, int q, int s, double alpha_perp, double alpha_L) const {
    if (r % 2 != 0) return 0;
    double total = 0;
    for (const Hadron& hadron : list_) {
      total += detail::thermal_integral(
          hadron, temperature_, alpha_.of(hadron), [&](double e, double p, double fbar) {
            const auto at_angle = [&](double c) {
              const double pz2 = detail::square(alpha_L * p * c);
              const double pt2 = detail::square(alpha_perp * p) * (1 - c * c);
              const double energy = std::sqrt(hadron.mass * hadron.mass + pz2 + pt2);
              return std::pow(energy, k - r - 2 * q - 1) * std::pow(pz2, r / 2) * std::pow(pt2, q);
            };
            using Rule = boost::math::quadrature::gauss_kronrod<double, 31>;
            return std::pow(e, s + 1) * fbar * Rule::integrate(at_angle, 0.0, 1.0, 20, 1e-12);
          });
    }
    return alpha_perp * alpha_perp * alpha_L * total / detail::double_factorial(2 * q);
  }

 private:
  [[nodiscard]] double sum(int k, int q, int baryon_power, int mass_power) const {
    double total = 0;
    for (const Hadron& hadron : list_) {
      const double weight = std::pow(hadron.baryon, baryon_power) * std::pow(hadron.mass, mass_power);
      if (weight != 0) total += weight * species_integral(k, q, hadron, temperature_, alpha_.of(hadron));
    }
    return total;
  }

  HadronList list_;
  double temperature_;
  Potentials alpha_;
};

}  // namespace particlize
