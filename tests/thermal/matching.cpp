#include <particlize/thermal/detail/gas/fugacity_series.hpp>
#include <particlize/thermal/detail/matching/anisotropic_moments.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using support::urqmd;

TEST_CASE("PTB's lambda and z meet the reference and return e and P + Pi", "[thermal]") {
  const pz::Coefficients c = urqmd().coefficients(0.15);
  const pz::ThermalIntegrals integrals(urqmd().hadrons(), 0.15);
  for (const auto& row : support::read_csv("ptb.csv")) {
    const pz::BulkScaling b = pz::match_bulk(urqmd(), row["T"], row["Pi_over_P"] * c.P).value();
    CHECK(relative(b.lambda, row["lambda"]) < 1e-9);
    CHECK(relative(b.z, row["z"]) < 1e-9);
    CHECK(relative(b.z * integrals.L(2, 1, b.lambda), (1 + row["Pi_over_P"]) * c.P) < 1e-9);
  }
  CHECK(pz::match_bulk(urqmd(), 0.15, -c.P * (1 - 1e-12)).value().lambda < -0.9999);
  CHECK(pz::match_bulk(urqmd(), 0.15, (c.e / 3 - c.P) * (1 - 1e-9)).value().z < 1e-3);
  CHECK_FALSE(pz::match_bulk(urqmd(), 0.15, -c.P));
  CHECK_FALSE(pz::match_bulk(urqmd(), 0.15, 1.0001 * (c.e / 3 - c.P)));
}

TEST_CASE("the anisotropic matching meets the reference and J_krqs", "[thermal]") {
  const double P = urqmd().coefficients(0.15).P;
  for (const auto& row : support::read_csv("anisotropic.csv")) {
    const pz::Anisotropy a =
        pz::match_anisotropy(urqmd(), row["T"], row["PL_over_P"] * P, row["Pperp_over_P"] * P).value();
    CHECK(relative(a.Lambda, row["Lambda"]) < 1e-9);
    CHECK(relative(a.alpha_perp, row["alpha_perp"]) < 1e-9);
    CHECK(relative(a.alpha_L, row["alpha_L"]) < 1e-9);
    CHECK(relative(a.beta_pi_perp, row["beta_pi_perp"]) < 1e-9);
    CHECK(relative(a.beta_W_perp, row["beta_W_perp"]) < 1e-9);
  }
  const pz::Anisotropy a = pz::match_anisotropy(urqmd(), 0.15, 0.2 * P, 0.8 * P).value();
  const pz::ThermalIntegrals integrals(urqmd().hadrons(), a.Lambda);
  CHECK(relative(integrals.J(4, 0, 2, -1, a.alpha_perp, a.alpha_L),
                 a.beta_pi_perp * a.alpha_perp * a.alpha_perp * a.Lambda) < 1e-9);
  CHECK(relative(integrals.J(4, 2, 1, -1, a.alpha_perp, a.alpha_L),
                 a.beta_W_perp * a.alpha_perp * a.alpha_L * a.Lambda) < 1e-9);
}

TEST_CASE("the anisotropic matching recovers any distribution from its moments", "[thermal]") {
  // Every (Lambda, alpha_perp, alpha_L, alpha_B) is a solution for its own e, nB, P_L and P_perp.
  support::Dice dice(3);
  int solved = 0;
  for (int i = 0; i < 400; ++i) {
    pz::Anisotropy truth{dice.log_uniform(0.08, 0.6),
                         dice.log_uniform(0.05, 3),
                         dice.log_uniform(1e-4, 3),
                         {i % 2 == 0 ? 0 : dice.uniform(0, 3)},
                         0,
                         0,
                         0,
                         0,
                         0};
    const auto m = pz::detail::AnisotropicMoments(urqmd(), truth, false).values;
    const double e = m[0] + 2 * m[1] + m[2];
    if (e > 5 || e < 1e-4) continue;  // no hadron gas
    const pz::FluidState state =
        pz::rematched(urqmd(), {{0.15, {}, 0, e, 0, i % 2 == 0 ? std::nullopt : std::optional(m[3])}});
    const auto found = pz::match_anisotropy(urqmd(), state.temperature, m[2], m[1], state.mu);
    INFO("Lambda = " << truth.Lambda << ", alpha_perp = " << truth.alpha_perp
                     << ", alpha_L = " << truth.alpha_L);
    REQUIRE(found);
    CHECK(relative(found->alpha_L, truth.alpha_L) < 1e-6);
    ++solved;
  }
  CHECK(solved > 200);
}

TEST_CASE("the anisotropic matching knows where solutions end", "[thermal]") {
  const pz::Coefficients c = urqmd().coefficients(0.15);
  CHECK(pz::match_anisotropy(urqmd(), 0.15, 1e-6 * c.P, c.P).value().alpha_L < 1e-3);
  CHECK_FALSE(pz::match_anisotropy(urqmd(), 0.15, 0, c.P));
  CHECK_FALSE(pz::match_anisotropy(urqmd(), 0.15, c.P, c.e / 2));
  // Towards this limit Lambda diverges: phase space is too small to hold the energy.
  double low = 1e-10;
  double high = 1e-6;
  while (high / low > 1.001)
    (pz::match_anisotropy(urqmd(), 0.15, std::sqrt(low * high) * c.P, c.P) ? high : low) =
        std::sqrt(low * high);
  CHECK(pz::match_anisotropy(urqmd(), 0.15, high * c.P, c.P).value().Lambda > 10);
}

TEST_CASE("the series in the fugacity is the sum over the species, with nuclei and near condensation",
          "[thermal]") {
  std::vector<pz::Hadron> species(urqmd().hadrons().begin(), urqmd().hadrons().end());
  species.push_back({1000010020, "d", 1.876, 3, 2, 0, 1});
  species.push_back({1000020040, "He4", 3.727, 1, 4, 0, 2});
  const pz::HadronGas gas{pz::HadronList(species)};
  for (const pz::Potentials alpha : {pz::Potentials{1}, {1, 0.6, -0.1}, {1, -0.3, 0.68}}) {
    const pz::detail::FugacitySeries series(gas.tables(), alpha, 1e-12);
    for (const double x : {5.0, 6.7, 11.0, 40.0, 200.0}) {
      for (const double baryon : {-3.0, 0.3, 2.5, 4.0}) {
        const auto found = series(x, baryon);
        std::array<double, 5> sums{};
        for (const pz::Hadron& h : gas.hadrons()) {
          const double m = h.mass;
          const double b = h.baryon;
          const double occupation =
              1 /
              (std::exp(x * m - b * baryon - h.strangeness * alpha.strangeness - h.charge * alpha.charge) +
               h.theta());
          const double f = h.degeneracy * occupation * std::pow(m / (6.283185307179586 * pz::hbarc), 3);
          const double slope = f * (1 - h.theta() * occupation);
          sums = {sums[0] + m * f, sums[1] + b * f, sums[2] + m * m * slope, sums[3] + m * b * slope,
                  sums[4] + b * b * slope};
        }
        INFO("x = " << x << ", alpha_B = " << baryon << ", alpha_Q = " << alpha.charge);
        for (int k = 0; k < 5; ++k) CHECK(relative(found[k], sums[k]) < 1e-10);
      }
    }
  }
}
