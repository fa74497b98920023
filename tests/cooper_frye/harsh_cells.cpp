// The tolerance on cells far from any real surface, against the plain integrator.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"

namespace {

const pz::HadronGas& gas_with_heavy_meson() {
  static const pz::HadronGas gas(pz::hadrons::urqmd().add({443, "J/psi", 3.0, 3}));
  return gas;
}

struct HarshTally {
  int compared = 0;
  int unconverged = 0;  // the plain integrator's own grids disagree there
  double worst = 0;     // over the tolerance
};

/// One random cell and species on a fine grid in pT, of which three points are checked.
template <class Policy>
HarshTally try_harsh_cell(unsigned seed) {
  static const support::PlainIntegrator coarse(160, 384);
  static const support::PlainIntegrator fine(240, 640);
  static const support::PlainIntegrator ring(2, 1 << 14);
  const pz::HadronGas& gas = gas_with_heavy_meson();
  support::Dice dice(seed);
  const auto geometry = seed % 2 == 0 ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
  const bool with_mu =
      dice.chance(std::is_same_v<Policy, pz::MaxEntropy> ? 0.1 : 0.5) && !std::is_same_v<Policy, pz::PTB>;
  const pz::Surface surface(geometry, {support::harsh_cell(dice, gas, geometry, with_mu, 1e-3)});
  const int pdg = std::array{211, -211, 321, 2212, -2212, 443}[seed / 2 % 6];
  const auto pts = pz::linspace(0, dice.uniform(2, 10), 33);
  const double y = surface.boost_invariant() ? 0 : surface[0].position.eta + dice.uniform(-1.5, 1.5);
  const std::vector<std::size_t> checked{seed % 3, 3 + seed % 27, 32};
  const std::vector<double> some{pts[checked[0]], pts[checked[1]], pts[checked[2]]};

  const auto rough =
      (surface.boost_invariant() ? coarse : fine).template spectra<Policy>(gas, surface, {pdg}, some, y);
  const auto plain =
      (surface.boost_invariant() ? fine : ring).template spectra<Policy>(gas, surface, {pdg}, some, y);
  const auto ideal = coarse.spectra<pz::Equilibrium>(gas, surface, {pdg}, some, y);
  HarshTally tally;
  for (const double tolerance : {1e-4, 1e-6}) {
    const pz::Spectra ours =
        pz::CooperFrye<Policy>(gas, surface, support::with_tolerance(tolerance)).spectra({pdg}, pts, {y});
    for (std::size_t i = 0; i < checked.size(); ++i) {
      const double scale = 0.1 * std::abs(ideal[i].value());
      // Two grids that both miss a thin ridge agree on the scale of equilibrium, but not with each other.
      const bool converged = support::distance(rough[i], plain[i], scale) < tolerance / 5 &&
                             support::distance(rough[i], plain[i]) < 0.01;
      ++(converged ? tally.compared : tally.unconverged);
      if (converged)
        tally.worst =
            std::max(tally.worst, support::distance(ours(pdg, checked[i]), plain[i], scale) / tolerance);
    }
  }
  return tally;
}

}  // namespace

TEMPLATE_TEST_CASE("the tolerance holds on random harsh cells", "[cooper_frye][slow]", ALL_POLICIES) {
  std::vector<HarshTally> tallies(120);
  pz::detail::parallel_for(tallies.size(), 0, [&](std::size_t i) {
    tallies[i] = try_harsh_cell<TestType>(static_cast<unsigned>(i));
  });
  HarshTally total;
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    INFO("seed " << i);
    CHECK(tallies[i].worst < 1);
    total.compared += tallies[i].compared;
    total.unconverged += tallies[i].unconverged;
  }
  CHECK(total.compared > 5 * total.unconverged);
}

TEMPLATE_TEST_CASE("the cuts and the full spectrum agree with the plain integrator", "[cooper_frye][slow]",
                   pz::Grad14, pz::PTM) {
  const pz::Surface surface = support::sample_2d().slice(140, 146);
  const std::vector<double> pts{0.15, 0.9, 2.4};
  pz::Options cuts;
  cuts.outflow_only = cuts.regulate = true;
  const auto expected =
      support::PlainIntegrator(600, 1000, cuts).spectra<TestType>(support::urqmd(), surface, {211}, pts);
  for (const double tolerance : {1e-4, 1e-7}) {
    cuts.tolerance = tolerance;
    const pz::Spectra cut = pz::CooperFrye<TestType>(support::urqmd(), surface, cuts).spectra({211}, pts);
    // Across the kinks the plain integrator is itself only good to 1e-5.
    for (std::size_t i = 0; i < pts.size(); ++i)
      CHECK(support::distance(cut(211, i), expected[i]) < tolerance + 1e-5);
  }
  const pz::CooperFrye<TestType> uncut(support::urqmd(), surface, support::with_tolerance(1e-7));
  CHECK(relative(uncut.spectra({211}, pts)(211, 0).value(), expected[0].value()) > 1e-3);
  const auto at_one_azimuth =
      support::PlainIntegrator(200, 1).spectra<TestType>(support::urqmd(), surface, {211}, pts, 0, 2.5);
  const pz::InvariantSpectra full = uncut.invariant_spectra({211}, pts, {1, 2.5});
  for (std::size_t i = 0; i < pts.size(); ++i)
    CHECK(relative(full(211, i, 1), at_one_azimuth[i].value()) < 1e-7);
}

TEST_CASE("with the cuts, the tolerance holds across kinks in pT and in phi", "[cooper_frye][slow]") {
  const pz::HadronGas& gas = gas_with_heavy_meson();
  const auto geometry = pz::Geometry::three_dimensional;
  pz::Options cuts;
  cuts.outflow_only = cuts.regulate = true;
  const support::PlainIntegrator ring(2, 1 << 15, cuts);
  constexpr std::size_t first_seed = 880;
  std::vector<double> errors(300);
  pz::detail::parallel_for(errors.size(), 0, [&](std::size_t i) {
    support::Dice dice(static_cast<unsigned>(first_seed + i));
    const pz::Surface surface(geometry, {support::harsh_cell(dice, gas, geometry, i % 2 == 0, 1e-3)});
    const auto pts = pz::linspace(0, dice.uniform(1, 10), 40);
    const double y = surface[0].position.eta + dice.uniform(-1.5, 1.5);
    const int pdg = std::array{211, 321, 2212}[(first_seed + i) % 3];
    const auto ours = pz::CooperFrye<pz::Grad14>(gas, surface, cuts).spectra({pdg}, pts, {y});
    const auto uncut = pz::CooperFrye<pz::Equilibrium>(gas, surface).spectra({pdg}, pts, {y});
    const auto plain = ring.spectra<pz::Grad14>(gas, surface, {pdg}, pts, y);
    for (std::size_t k = 0; k < pts.size(); ++k) {
      const double scale = 0.1 * std::abs(uncut(pdg, k).value());
      errors[i] = std::max(errors[i], support::distance(ours(pdg, k), plain[k], scale));
    }
  });
  for (std::size_t i = 0; i < errors.size(); ++i) {
    INFO("seed " << first_seed + i);
    CHECK(errors[i] < cuts.tolerance);
  }
}
