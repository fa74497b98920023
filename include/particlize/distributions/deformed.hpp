#pragma once

#include <type_traits>
#include <utility>

#include "particlize/distributions/deformation.hpp"
#include "particlize/hadrons/species_potentials.hpp"

// The first of the two shapes: a thermal distribution in deformed momenta.
namespace particlize {

struct Envelope;

/// f(p) = Z g / (exp(E'/T - alpha) + Theta) for one species. It refers to a map that must outlive it.
struct Deformed {
  const Deformation* map;
  double mass;   ///< GeV
  double theta;  ///< Theta
  int baryon;
  double weight;       ///< Z g
  double temperature;  ///< GeV
  double alpha;
  int strangeness = 0;
  int charge = 0;

  [[nodiscard]] QuantumNumbers charges() const { return {1.0 * baryon, 1.0 * strangeness, 1.0 * charge}; }

  /// f at the rest-frame momentum p (GeV).
  template <class Real>
  Real operator()(const Momentum<Real>& p) const {
    return at_thermal_energy(map->thermal_energy(p, mass, charges()));
  }

  /// f as a function of E' (GeV).
  template <class Real>
  [[nodiscard]] Real at_thermal_energy(const Real& energy) const {
    const Real boltzmann = detail::fast_exp(alpha - energy * (1 / temperature));
    return weight * boltzmann / (1 + theta * boltzmann);
  }

  /// (m - mu)/T, the least value of the exponent.
  [[nodiscard]] double gap() const { return mass / temperature - alpha; }

  [[nodiscard]] Envelope envelope() const;
};

/// What a distribution promises about itself: |f(p)| <= (1 + growth (1 + E'/T)^2) thermal(p). The integrator
/// places its points and skips cells by it, and the sampler rejects against it.
struct Envelope {
  Deformed thermal;
  double growth = 0;     ///< infinite if no bound is known; sampling needs 0
  bool analytic = true;  ///< false if f has kinks, where quadratures converge slowly
  /// With kinks: the growth that f would have without them. It says how narrow a feature between two kinks
  /// can be.
  double growth_between_kinks = 1;
};

inline Envelope Deformed::envelope() const { return {*this}; }

namespace detail {

template <class Normalization>
double normalization_of(const Normalization& Z, [[maybe_unused]] const Hadron& hadron) {
  if constexpr (std::is_arithmetic_v<Normalization>) {
    return Z;
  } else {
    return Z(hadron);
  }
}

}  // namespace detail

/// The deformed distributions of all species in a cell. The normalization Z is a number, or a function of
/// the hadron.
template <class Normalization = double>
class DeformedLocal {
 public:
  /// The temperature is in GeV.
  DeformedLocal(Deformation map, double temperature, const SpeciesPotentials& alpha,
                Normalization normalization)
      : temperature_(temperature),
        alpha_(alpha),
        normalization_(std::move(normalization)),
        map_(std::move(map)) {}

  /// mu/T.
  [[nodiscard]] const SpeciesPotentials& alpha() const& { return alpha_; }
  [[nodiscard]] SpeciesPotentials alpha() const&& { return alpha_; }

  /// Z, and the map, which all species share.
  [[nodiscard]] Normalization normalization() const { return normalization_; }
  [[nodiscard]] const Deformation& map() const& { return map_; }
  [[nodiscard]] Deformation map() const&& { return map_; }

  /// The distribution of one species.
  [[nodiscard]] Deformed of(const Hadron& hadron) const& {
    return with(detail::normalization_of(normalization_, hadron), hadron);
  }

  /// The same with another Z.
  [[nodiscard]] Deformed with(double Z, const Hadron& hadron) const& {
    return {&map_,        hadron.mass,       hadron.theta(),     hadron.baryon, Z * hadron.degeneracy,
            temperature_, alpha_.of(hadron), hadron.strangeness, hadron.charge};
  }
  void of(const Hadron&) const&& = delete;  // the result would refer to a temporary

 private:
  double temperature_;
  SpeciesPotentials alpha_;
  Normalization normalization_;
  Deformation map_;
};

}  // namespace particlize
