#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/hadrons/detail/mass_states.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/thermal/detail/gas/thermal_quadrature.hpp"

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

/// g Integral_p f integrand(E, p, fbar) for one species at one mass, in equilibrium.
template <class Integrand>
double thermal_integral(const MassState& hadron, double temperature, double alpha,
                        const Integrand& integrand) {
  check_species_state(hadron, temperature, alpha);
  const ThermalState state{hadron.mass, hadron.theta(), temperature, alpha};
  const auto as_array = [&](double e, double p, double fbar) { return Array<1>{integrand(e, p, fbar)}; };
  const double result =
      hadron.weight() * std::exp(-state.gap()) * scaled_thermal_integral<1>(state, as_array)[0];
  if (!std::isfinite(result))
    throw ModelError(
        text("a thermal integral of ", hadron.pdg, " is not finite at T = ", temperature, " GeV"));
  return result;
}

inline double state_integral(int k, int q, const MassState& hadron, double temperature, double alpha) {
  const auto integrand = [&](double e, double p, double fbar) {
    return std::pow(e, k - 2 * q) * std::pow(p, 2 * q) * fbar;
  };
  return thermal_integral(hadron, temperature, alpha, integrand) / double_factorial(2 * q + 1);
}

}  // namespace detail

/// J_kq,n of one species at T (GeV) and alpha_n = mu_n/T.
inline double species_integral(int k, int q, const Hadron& hadron, double temperature, double alpha) {
  if (!hadron.line_shape) return detail::state_integral(k, q, {hadron}, temperature, alpha);
  double total = 0;
  for (const detail::MassState& state : detail::thermal_states({hadron}, detail::Sharing::species))
    total += detail::state_integral(k, q, state, temperature, alpha);
  return total;
}

/// The thermal integrals of a gas at one temperature and set of chemical potentials (both in GeV).
class ThermalIntegrals {
 public:
  ThermalIntegrals(const HadronList& list, double temperature, const Potentials& mu = {})
      : states_(detail::thermal_states(list, detail::Sharing::charges)),
        temperature_(temperature),
        alpha_(mu / temperature) {
    check(mu);
  }

  /// The sums of J_kq,n with the weights 1, b, b^2, m^2 and b m^2.
  [[nodiscard]] double J(int k, int q) const { return sum(k, q, 0, 0); }
  [[nodiscard]] double N(int k, int q) const { return sum(k, q, 1, 0); }
  [[nodiscard]] double M(int k, int q) const { return sum(k, q, 2, 0); }
  [[nodiscard]] double A(int k, int q) const { return sum(k, q, 0, 2); }
  [[nodiscard]] double B(int k, int q) const { return sum(k, q, 1, 2); }

  /// L_kq: the moment of the PTB distribution whose momenta are scaled by 1 + lambda, for z = 1.
  [[nodiscard]] double L(int k, int q, double lambda) const {
    if (!(lambda >= -1 && std::isfinite(lambda)))
      throw InputError(text("lambda is ", lambda, ", expected -1 or more"));
    double total = 0;
    for (const detail::MassState& hadron : states_) {
      total +=
          detail::thermal_integral(hadron, temperature_, alpha_.of(hadron), [&](double e, double p, double) {
            const double scaled = (1 + lambda) * p;
            return e * std::pow(std::hypot(hadron.mass, scaled), k - 2 * q - 1) * std::pow(scaled, 2 * q);
          });
    }
    return total / detail::double_factorial(2 * q + 1);
  }

  /// The mean of |p| over all hadrons, in GeV.
  [[nodiscard]] double mean_momentum() const {
    double momentum = 0;
    for (const detail::MassState& hadron : states_) {
      momentum += detail::thermal_integral(hadron, temperature_, alpha_.of(hadron),
                                           [](double e, double p, double) { return e * p; });
    }
    return momentum / L(1, 0, 0);
  }

  /// J_krqs: a moment of f_a fbar_a, where the temperature is Lambda. The last factor is E_a^s.
  [[nodiscard]] PARTICLIZE_INLINE double J(int k, int r, int q, int s, double alpha_perp,
                                           double alpha_L) const;

 private:
  [[nodiscard]] double sum(int k, int q, int baryon_power, int mass_power) const {
    double total = 0;
    for (const detail::MassState& hadron : states_) {
      const double weight = std::pow(hadron.baryon, baryon_power) * std::pow(hadron.mass, mass_power);
      if (weight != 0)
        total += weight * detail::state_integral(k, q, hadron, temperature_, alpha_.of(hadron));
    }
    return total;
  }

  std::vector<detail::MassState> states_;
  double temperature_;
  Potentials alpha_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/thermal/detail/matching/anisotropic_integral.hpp"
#endif
