// Distributions whose tail, shape or rounding is unlike that of the built-in ones.

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/bessel.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

constexpr double cell_temperature = 0.15;

/// The correction is a function of x = E/T.
template <class Formula>
struct Isotropic {
  static constexpr bool smooth_correction = true;
  Formula formula;

  [[nodiscard]] auto prepare(const pz::LocalState& cell) const {
    return pz::LinearizedLocal(
        {cell.temperature, cell.alpha},
        [f = formula](const pz::Hadron&, auto energy, const auto&) { return f(energy / cell_temperature); });
  }
};

const pz::HadronGas& pion_gas() {
  static const pz::HadronGas gas(pz::hadrons::urqmd().only({211, 111, -211}));
  return gas;
}

/// Integral d^3p E^power f/(2 pi hbar c)^3 of one pion.
template <class Formula>
double radial_integral(const Formula& correction, int power) {
  const auto integrand = [&](double p) {
    const double energy = std::hypot(p, pion_gas().hadrons().at(211).mass);
    const double f = 1 / std::expm1(energy / cell_temperature);
    return 4 * support::pi * p * p * std::pow(energy, power) * f *
           (1 + (1 + f) * correction(energy / cell_temperature));
  };
  double sum = 0;
  for (int k = 0; k < 600; ++k)
    sum +=
        boost::math::quadrature::gauss_kronrod<double, 31>::integrate(integrand, 0.1 * k, 0.1 * (k + 1), 0);
  return sum / std::pow(2 * support::pi * pz::hbarc, 3);
}

template <class Formula>
void check_yield_and_energy(const Formula& formula) {
  const Isotropic<Formula> policy{formula};
  const pz::Options options;
  const pz::CooperFrye<Isotropic<Formula>> emission(pion_gas(), support::one_cell({{cell_temperature}}),
                                                    options, policy);
  CHECK(relative(emission.yields({211})(211).value(), radial_integral(formula, 0)) < 1e-4);
  CHECK(relative(pz::moments(pion_gas(), {{cell_temperature}}, options, policy).stress(0, 0),
                 3 * radial_integral(formula, 1)) < 1e-4);
}

/// Equilibrium with Boltzmann statistics, or with masses that are not those of the list.
struct OtherEnvelope {
  struct Local {
    double mass_factor;
    pz::Deformation map{};
    [[nodiscard]] pz::Deformed of(const pz::Hadron& h) const {
      return {&map, mass_factor * h.mass, 0, h.baryon, 1.0 * h.degeneracy, cell_temperature, 0};
    }
  };
  double mass_factor = 1;
  [[nodiscard]] Local prepare(const pz::LocalState& /*cell*/) const { return {mass_factor}; }
};

}  // namespace

TEST_CASE("a correction with a slow tail is followed to its end", "[regression]") {
  check_yield_and_energy([](auto x) { return 0.001 * pz::exp(0.9 * x); });
}

TEST_CASE("a bump in the energy is resolved", "[regression]") {
  for (const double peak : {6.0, 7.0, 8.0})
    check_yield_and_energy([peak](auto x) { return pz::exp(-(x - peak) * (x - peak)); });
}

TEST_CASE("so it is in a sum over many cells, whose errors average out", "[regression]") {
  constexpr int cells = 2000;
  const pz::Surface one = support::one_cell({{cell_temperature}});
  const pz::Surface many(one.geometry(), std::vector(cells, one[0]));
  const std::vector<double> pt = pz::linspace(0, 1.5, 16);
  const auto bump = [](auto x) { return pz::exp(-(x - 7) * (x - 7)); };
  const pz::Spectra found =
      pz::CooperFrye<Isotropic<decltype(bump)>>(pion_gas(), many, {}, {bump}).spectra({211}, pt);
  for (std::size_t i = 0; i < pt.size(); ++i) {
    const auto integrand = [&](double eta) {
      const double energy = std::hypot(pt[i], pion_gas().hadrons().at(211).mass) * std::cosh(eta);
      const double f = 1 / std::expm1(energy / cell_temperature);
      return 2 * energy * f * (1 + (1 + f) * bump(energy / cell_temperature)) /
             std::pow(2 * support::pi * pz::hbarc, 3);
    };
    CHECK(
        relative(found(211, i).value(), cells * boost::math::quadrature::gauss_kronrod<double, 31>::integrate(
                                                    integrand, 0.0, 5.0)) < 1e-4);
  }
}

TEST_CASE("a formula that cancels is not evaluated in floats", "[regression]") {
  check_yield_and_energy([](auto x) { return 0.3 * (pz::pow(x, 1e-8) - 1) / 1e-8; });
}

TEST_CASE("the sampler follows the statistics of the envelope, and refuses another mass", "[regression]") {
  pz::SamplingOptions options;
  options.rapidity = 0.5;
  const pz::Surface large =
      support::one_cell({{cell_temperature}}, pz::Geometry::boost_invariant, {}, {1e6, 0, 0, 0});
  const double m = pion_gas().hadrons().at(211).mass;
  const double expected = 3e6 * m * m * cell_temperature *
                          boost::math::cyl_bessel_k(2, m / cell_temperature) /
                          (2 * support::pi * support::pi * std::pow(pz::hbarc, 3));
  const auto count = [&](double mass_factor) {
    return static_cast<double>(
        pz::Sampler<OtherEnvelope>(pion_gas(), large, 1, options, {mass_factor}).event(0).size());
  };
  CHECK(std::abs(count(1) - expected) < 4 * std::sqrt(expected));
  CHECK_SAYS(message_of<pz::ModelError>([&] { return count(0.9); }), "mass");
}
