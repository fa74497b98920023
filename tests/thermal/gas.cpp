#include <boost/math/special_functions/bessel.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using support::urqmd;

TEST_CASE("the coefficients meet the reference", "[thermal]") {
  const std::map<std::string, double pz::Coefficients::*> columns{{"n", &pz::Coefficients::n},
                                                                  {"e", &pz::Coefficients::e},
                                                                  {"P", &pz::Coefficients::P},
                                                                  {"nB", &pz::Coefficients::nB},
                                                                  {"F", &pz::Coefficients::F},
                                                                  {"G", &pz::Coefficients::G},
                                                                  {"beta_Pi", &pz::Coefficients::beta_Pi},
                                                                  {"beta_V", &pz::Coefficients::beta_V},
                                                                  {"beta_pi", &pz::Coefficients::beta_pi},
                                                                  {"c_T", &pz::Coefficients::c_T},
                                                                  {"c_B", &pz::Coefficients::c_B},
                                                                  {"c_E", &pz::Coefficients::c_E},
                                                                  {"c_V", &pz::Coefficients::c_V},
                                                                  {"c_Q", &pz::Coefficients::c_Q},
                                                                  {"c_pi", &pz::Coefficients::c_pi}};
  for (const auto& row : support::read_csv("coefficients.csv")) {
    const pz::Coefficients c = urqmd().coefficients(row["T"], {row["muB"]});
    for (const auto& [name, member] : columns) {
      INFO(name << " at T = " << row["T"] << ", muB = " << row["muB"]);
      CHECK(relative(c.*member, row[name]) < 1e-9);
    }
  }
}

TEST_CASE("densities and pressure are the Bessel series", "[thermal]") {
  for (const double T : {0.011, 0.06, 0.15, 0.4}) {
    const pz::Potentials mu{0.3, 0.08, -0.02};
    std::array<double, 5> sums{};  // n, e, P, nS, nQ
    for (const pz::Hadron& h : urqmd().hadrons()) {
      for (int k = 1; k * (h.mass - mu.of(h)) / T < 40 + h.mass / T && k * h.mass / T < 650; ++k) {
        const double z = k * h.mass / T;
        const double weight = h.degeneracy * std::pow(-h.theta(), k - 1) * std::exp(k * mu.of(h) / T) *
                              h.mass * h.mass * T /
                              (2 * support::pi * support::pi * std::pow(pz::hbarc, 3) * k);
        const double n = weight * boost::math::cyl_bessel_k(2, z);
        sums = {sums[0] + n, sums[1] + 3 * n * T / k + weight * h.mass * boost::math::cyl_bessel_k(1, z),
                sums[2] + n * T / k, sums[3] + h.strangeness * n, sums[4] + h.charge * n};
      }
    }
    const pz::Coefficients c = urqmd().coefficients(T, mu);
    const std::array<double, 5> found{c.n, c.e, c.P, c.nS, c.nQ};
    for (std::size_t i = 0; i < found.size(); ++i) CHECK(relative(found[i], sums[i]) < 1e-9);
  }
}

TEST_CASE("the tables agree with direct integrals, which obey J31 = (e + P) T", "[thermal]") {
  // The last two are a degenerate Fermi gas, and pions a part in 10^6 from condensing.
  for (const auto& [T, mu] : {std::pair{0.15, pz::Potentials{}},
                              {0.16, {0.24, 0.05, -0.01}},
                              {0.03, {1.1}},
                              {0.12, {0, 0, 0.1379999}}}) {
    const pz::Coefficients c = urqmd().coefficients(T, mu);
    const pz::ThermalIntegrals integrals(urqmd().hadrons(), T, mu);
    CHECK(relative(integrals.J(3, 1), (c.e + c.P) * T) < 1e-9);
    CHECK(std::abs(integrals.N(2, 1) - c.nB * T) < 1e-9 * c.n * T);
    CHECK(relative(integrals.J(3, 2), c.beta_pi * T) < 1e-9);
    CHECK(relative(integrals.M(1, 0), c.M10) < 1e-9);
    CHECK(relative(integrals.A(2, 0), integrals.J(4, 0) - 3 * integrals.J(4, 1)) < 1e-9);
    CHECK(std::abs(integrals.B(1, 0) - integrals.N(3, 0) + 3 * integrals.N(3, 1)) < 1e-9 * integrals.J(3, 0));
    const pz::Hadron& pion = urqmd().hadrons().at(211);
    const pz::SpeciesDensity d = urqmd().density(pion, T, mu.of(pion) / T);
    CHECK(relative(d.n() * d.J20_per_n, pz::species_integral(2, 0, pion, T, mu.of(pion) / T)) < 1e-9);
  }
}

TEST_CASE("a condensing boson or a bad temperature is named", "[thermal]") {
  CHECK_SAYS(message_of<pz::ModelError>([] {
               return urqmd().coefficients(0.15, {0, 0, 0.15});
             }),
             "pi+ (211) condenses");
  CHECK_SAYS(message_of([] { return urqmd().coefficients(0); }), "T > 0");
}

TEST_CASE("a gas without baryons has coefficients, and its linear models close", "[thermal]") {
  const pz::HadronGas pions(pz::hadrons::urqmd().only({211, 111, -211}));
  const pz::Coefficients c = pions.coefficients(0.14);
  CHECK(c.G == 0);
  pz::FluidState state{{0.14, {}, -0.01 * c.P}};
  for (const pz::Moments& m :
       {pz::Moments(pz::moments<pz::ChapmanEnskog>(pions, state, support::with_tolerance(1e-9))),
        pz::Moments(pz::moments<pz::Grad14>(pions, state, support::with_tolerance(1e-9))),
        pz::Moments(pz::moments<pz::MaxEntropy>(pions, state, support::with_tolerance(1e-9)))}) {
    CHECK(relative(m.stress(0, 0), c.e) < 1e-8);
    CHECK(relative(m.stress(1, 1), 0.99 * c.P) < 1e-8);
  }
  state.diffusion.x() = 0.001;
  CHECK_SAYS(message_of<pz::ModelError>([&] { return pz::moments<pz::PTM>(pions, state); }),
             "without baryons");
}

TEST_CASE("rematching finds the T and muB of a cell's own densities", "[thermal]") {
  const pz::Potentials mu{0.31, 0.06, -0.01};
  const pz::Coefficients c = urqmd().coefficients(0.137, mu);
  const pz::FluidState found = pz::rematched(urqmd(), {{0.15, {0.2, 0.06, -0.01}, 0, c.e, c.P, c.nB}});
  CHECK(relative(found.temperature, 0.137) < 1e-9);
  CHECK(relative(found.mu.baryon, 0.31) < 1e-9);
  CHECK_SAYS(message_of([] { return pz::rematched(urqmd(), {{0.15}}); }), "energy density");
  CHECK_SAYS(message_of<pz::ModelError>([] {
               return pz::rematched(urqmd(), {{0.15, {0.2}, 0, 0.1, 0, 0.2}});
             }),
             "found no T and muB");
}
