// The tolerance on cells far from any real surface, against the reference integrators.

#include "support/careful_integrator.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/trials.hpp"

using support::check_trials;

namespace {

const pz::HadronGas& gas_with_heavy_meson() {
  static const pz::HadronGas gas(pz::hadrons::urqmd().add({443, "J/psi", 3.0, 3}));
  return gas;
}

/// One random cell and species on a grid in pT, of which three points are checked.
template <class Policy>
double try_harsh_cell(unsigned seed, pz::Geometry geometry, pz::Options options,
                      const std::vector<double>& tolerances, std::size_t grid) {
  const pz::HadronGas& gas = gas_with_heavy_meson();
  support::Dice dice(seed);
  const bool with_mu =
      dice.chance(std::is_same_v<Policy, pz::MaxEntropy> ? 0.1 : 0.5) && !std::is_same_v<Policy, pz::PTB>;
  const pz::Surface surface(geometry, {support::harsh_cell(dice, gas, geometry, with_mu, 1e-3)});
  const int pdg = std::array{211, -211, 321, 2212, -2212, 443}[seed / 2 % 6];
  const auto pts = pz::linspace(0, dice.uniform(2, 10), grid);
  const double y = surface.boost_invariant() ? 0 : surface[0].position.eta + dice.uniform(-1.5, 1.5);
  const std::vector<std::size_t> checked{seed % 3, 3 + seed % (grid - 6), grid - 1};
  const std::vector<double> some{pts[checked[0]], pts[checked[1]], pts[checked[2]]};

  const auto ideal = support::careful_spectra<pz::Equilibrium>(gas, surface, pdg, some, y, options, 1e-3);
  const auto careful =
      support::careful_spectra<Policy>(gas, surface, pdg, some, y, options, tolerances.back() / 300);
  double worst = 0;
  for (const double tolerance : tolerances) {
    options.tolerance = tolerance;
    const pz::Spectra ours = pz::CooperFrye<Policy>(gas, surface, options).spectra({pdg}, pts, {y});
    for (std::size_t i = 0; i < checked.size(); ++i) {
      worst = support::worst(
          {worst, support::distance(ours(pdg, checked[i]), careful[i], 0.1 * std::abs(ideal[i].value())) /
                      tolerance});
    }
  }
  return worst;
}

pz::Options both_cuts() {
  pz::Options cuts;
  cuts.outflow_only = cuts.regulate = true;
  return cuts;
}

}  // namespace

TEMPLATE_TEST_CASE("the tolerance holds on random harsh cells", "[cooper_frye][slow][long]", ALL_POLICIES) {
  check_trials(0, 120, [](unsigned seed) {
    const auto geometry = seed % 2 == 0 ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
    return try_harsh_cell<TestType>(seed, geometry, {}, {1e-4, 1e-6}, 33);
  });
}

TEMPLATE_TEST_CASE("the tolerance holds on harsh boost-invariant cells under cuts",
                   "[cooper_frye][slow][long]", pz::Grad14, pz::ChapmanEnskog, pz::PTM) {
  check_trials(2000, 36, [](unsigned seed) {
    pz::Options cuts = both_cuts();
    cuts.outflow_only = seed % 3 != 0;
    return try_harsh_cell<TestType>(seed, pz::Geometry::boost_invariant, cuts, {1e-4}, 8);
  });
}

TEMPLATE_TEST_CASE("the cuts and the full spectrum agree with the reference integrators",
                   "[cooper_frye][slow]", pz::Grad14, pz::PTM) {
  const pz::Surface surface = support::sample_2d().slice(140, 146);
  const std::vector<double> pts{0.15, 0.9, 2.4};
  pz::Options cuts = both_cuts();
  const auto expected =
      support::careful_spectra<TestType>(support::urqmd(), surface, 211, pts, 0, cuts, 3e-9);
  for (const double tolerance : {1e-4, 1e-7}) {
    cuts.tolerance = tolerance;
    const pz::Spectra cut = pz::CooperFrye<TestType>(support::urqmd(), surface, cuts).spectra({211}, pts);
    for (std::size_t i = 0; i < pts.size(); ++i)
      CHECK(support::distance(cut(211, i), expected[i]) < tolerance);
  }
  const pz::CooperFrye<TestType> uncut(support::urqmd(), surface, support::with_tolerance(1e-7));
  CHECK(relative(uncut.spectra({211}, pts)(211, 0).value(), expected[0].value()) > 1e-3);
  const auto at_one_azimuth =
      support::PlainIntegrator(200, 1).spectra<TestType>(support::urqmd(), surface, {211}, pts, 0, 2.5);
  const pz::InvariantSpectra full = uncut.invariant_spectra({211}, pts, {1, 2.5});
  for (std::size_t i = 0; i < pts.size(); ++i)
    CHECK(relative(full(211, i, 1), at_one_azimuth[i].value()) < 1e-7);
}

TEST_CASE("with the cuts, the tolerance holds across kinks in pT and in phi", "[cooper_frye][slow][long]") {
  const pz::HadronGas& gas = gas_with_heavy_meson();
  const auto geometry = pz::Geometry::three_dimensional;
  const pz::Options cuts = both_cuts();
  const support::PlainIntegrator ring(2, 1 << 15, cuts);
  check_trials(880, 300, [&](unsigned seed) {
    support::Dice dice(seed);
    const pz::Surface surface(geometry, {support::harsh_cell(dice, gas, geometry, seed % 2 == 0, 1e-3)});
    const auto pts = pz::linspace(0, dice.uniform(1, 10), 40);
    const double y = surface[0].position.eta + dice.uniform(-1.5, 1.5);
    const int pdg = std::array{211, 321, 2212}[seed % 3];
    const auto ours = pz::CooperFrye<pz::Grad14>(gas, surface, cuts).spectra({pdg}, pts, {y});
    const auto uncut = pz::CooperFrye<pz::Equilibrium>(gas, surface).spectra({pdg}, pts, {y});
    const auto plain = ring.spectra<pz::Grad14>(gas, surface, {pdg}, pts, y);
    double worst = 0;
    for (std::size_t k = 0; k < pts.size(); ++k)
      worst = support::worst(
          {worst, support::distance(ours(pdg, k), plain[k], 0.1 * std::abs(uncut(pdg, k).value()))});
    return worst / cuts.tolerance;
  });
}
