#include <iostream>

#include "support/brute_moments.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using support::urqmd;

TEST_CASE("maximum entropy has all 14 moments, by brute force, in 1000 random cells",
          "[max-entropy][slow][long]") {
  support::Dice dice(6);
  std::vector<pz::FluidState> states;
  std::vector<double> least_pressures;
  while (states.size() < 1000) {
    const double bulk = dice.uniform(-0.6, 0.1);
    const pz::Matrix3 shear = dice.uniform(0, 0.8) * dice.shear(true);
    const double least = 1 + bulk + Eigen::SelfAdjointEigenSolver<pz::Matrix3>(shear).eigenvalues()[0];
    if (least <= 0) continue;
    const double temperature = dice.uniform(0.12, 0.17);
    const pz::Potentials mu{dice.uniform(0, 0.4)};
    const double diffusion = dice.uniform(0, 1);
    states.push_back(support::state_of(temperature, mu, bulk, shear, diffusion * dice.direction()));
    least_pressures.push_back(least);
  }
  std::vector<double> errors(states.size(), -1);
  pz::parallel_for(states.size(), 0, [&](std::size_t i) {
    const pz::LocalState state(urqmd(), states[i], pz::Geometry::three_dimensional, 1e-5);
    const auto outcome = pz::MaxEntropy::prepare(state);
    if (outcome.index() != 0) return;
    for (const double step : {0.24, 0.12}) {  // the finer grid only where the brute force needs it
      errors[i] = support::moment_error(support::brute_moments(std::get<0>(outcome), state, step), states[i]);
      if (errors[i] < 1e-6) break;
    }
  });
  int none = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    INFO("cell " << i << " with the least pressure " << least_pressures[i] << " P");
    CHECK(errors[i] < 1e-6);
    if (errors[i] >= 0) continue;
    ++none;
    CHECK(least_pressures[i] < 0.02);  // too little pressure to carry the current
  }
  std::cout << "maximum entropy: no solution in " << none << " of " << states.size()
            << " cells; largest error " << *std::max_element(errors.begin(), errors.end()) << '\n';
}

TEST_CASE("maximum entropy reaches 1e-8 when asked, with muS and muQ", "[max-entropy]") {
  const pz::FluidState state =
      support::state_of(0.15, {0.3, 0.07, -0.01}, -0.3, 0.4 * support::general_shear(), {0.4, -0.2, 0.5});
  CHECK(support::moment_error(pz::moments<pz::MaxEntropy>(urqmd(), state, support::with_tolerance(1e-8)),
                              state) < 1e-8);
}

TEST_CASE("its entropy is above that of the anisotropic distribution with the same moments",
          "[max-entropy]") {
  support::Dice dice(7);
  for (int i = 0; i < 12; ++i) {
    const double zz = dice.uniform(-0.35, 0.8);
    const pz::Potentials mu{dice.uniform(0, 0.4)};
    const pz::LocalState state(urqmd(), support::state_of(0.15, mu, dice.uniform(-0.6, -0.05),
                                                          pz::diagonal_matrix(-zz / 4, -zz / 4, zz / 2)));
    const auto most = support::brute_moments<true>(std::get<0>(pz::MaxEntropy::prepare(state)), state, 0.2);
    const auto other = support::brute_moments<true>(std::get<0>(pz::Anisotropic::prepare(state)), state, 0.2);
    CHECK(support::moment_error(other, state) < 1e-6);
    CHECK(most.entropy > other.entropy);
    const pz::Coefficients& c = state.coefficients;
    CHECK(most.entropy < (c.e + c.P - mu.baryon * c.nB) / 0.15);
    CHECK(most.entropy > 0.8 * (c.e + c.P - mu.baryon * c.nB) / 0.15);
  }
}
