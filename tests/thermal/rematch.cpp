#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEST_CASE("each rule of rematching holds its densities, up to its limits", "[thermal]") {
  using pz::RematchWith;
  const pz::HadronGas& gas = support::urqmd();
  pz::FluidState state{{0.15, {0.2, 0.03, -0.01}}};
  state.energy_density = 0.3;
  state.baryon_density = 0.06;
  const auto densities = [&](const pz::FluidState& found) {  // B, S and Q, species by species
    pz::Vector3 sum = pz::Vector3::Zero();
    for (const pz::Hadron& h : gas.hadrons())
      sum += gas.density(h, found.temperature, found.mu.of(h) / found.temperature).n() *
             pz::Vector3(h.baryon, h.strangeness, h.charge);
    return sum;
  };
  const auto rematched = [&](const pz::Rematching& how) {
    pz::FluidState found = pz::rematched(gas, state, how);
    CHECK(std::abs(gas.coefficients(found.temperature, found.mu).e - 0.3) < 1e-8);
    return found;
  };
  CHECK((densities(rematched({RematchWith::nuclei})) - pz::Vector3(0.06, 0, 0.024)).norm() < 1e-8);
  CHECK(std::abs(densities(rematched({RematchWith::baryons}))[0] - 0.06) < 1e-8);
  CHECK(rematched({RematchWith::baryons}).mu.strangeness == 0);
  CHECK(rematched({RematchWith::own}).mu.strangeness == 0.03);
  CHECK(rematched({RematchWith::energy}).mu.is_zero());

  state.baryon_density = 0.5;  // more than any gas of this energy holds
  CHECK_FALSE(pz::try_rematch(gas, state, {RematchWith::nuclei}));
  const pz::FluidState capped = rematched({RematchWith::nuclei, 0.8});
  CHECK(std::abs(capped.mu.baryon - 0.8) < 1e-12);
  CHECK(std::abs(densities(capped)[1]) < 1e-8);
  CHECK(pz::rematched(gas, state, {RematchWith::nuclei, 0.8, 0.2}).temperature == 0.15);
}
