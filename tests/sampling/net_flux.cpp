// The net flux, and the bounds and tables that make the set-up quick.

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// A quarter more flows out of this cell than through it.
pz::Surface leaky_cell(const pz::FluidState& state) {
  return support::one_cell(state, pz::Geometry::boost_invariant, {0.5, -0.2, 0}, {300, 900, -400, 0});
}

}  // namespace

TEST_CASE("with the net flux, the sampled yields of every model are the uncut integrals", "[sampling]") {
  const std::vector<int> species{211, 321, 2212};
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, -211, 321, -321, 2212, -2212}));
  pz::FluidState state{{0.15}};
  const double P = gas.coefficients(0.15).P;
  state.bulk = -0.05 * P;
  state.shear = 0.2 * P * support::general_shear();
  pz::SamplingOptions options;
  options.net_flux = true;
  options.rapidity = 0.5;
  for (const std::string& name : pz::Model::names()) {
    CAPTURE(name);
    const pz::Model model = pz::Model::named(name);
    const pz::Yields uncut = pz::Emission(gas, leaky_cell(state), {}, model).yields(species);
    const pz::Sampler<> net(gas, leaky_cell(state), 1, options, model);
    const pz::Sampler<> cut(gas, leaky_cell(state), 1, {{}, 0.5}, model);
    constexpr int events = 300;
    std::map<int, double> counts, cut_counts;
    for (int k = 0; k < events; ++k) {
      for (const pz::Particle& p : net.event(k)) ++counts[p.pdg];
      for (const pz::Particle& p : cut.event(k)) ++cut_counts[p.pdg];
    }
    for (const int pdg : species) {
      const double wanted = uncut(pdg).value();
      CHECK(std::abs(net.net_yield(pdg) / wanted - 1) < 2e-4);
      CHECK(std::abs(counts[pdg] - events * wanted) < 4 * std::sqrt(events * wanted));
    }
    CHECK(cut_counts[211] > 1.15 * counts[211]);
  }
}

TEST_CASE("the net flux counts diffusion, and a cell with a negative one emits nothing", "[sampling]") {
  const pz::FluidState state =
      support::state_of(0.15, {0.3, 0.05, -0.01}, -0.05, pz::isotropic(0), {0.4, 0, 0});
  pz::SamplingOptions options;
  options.net_flux = true;
  for (const char* name : {"grad14", "chapman-enskog", "ptm"}) {
    const pz::Model model = pz::Model::named(name);
    const pz::Yields uncut = pz::Emission(support::urqmd(), leaky_cell(state), {}, model).yields({211, 2212});
    const pz::Sampler<> net(support::urqmd(), leaky_cell(state), 1, options, model);
    for (const int pdg : {211, 2212}) CHECK(std::abs(net.net_yield(pdg) / uncut(pdg).value() - 1) < 2e-4);
  }
  const pz::Surface inflow = support::one_cell({{0.15}}, pz::Geometry::boost_invariant, {}, {-50, 500, 0, 0});
  CHECK(pz::Sampler<pz::Equilibrium>(support::urqmd(), inflow, 1, options).event(0).empty());
  CHECK_FALSE(pz::Sampler<pz::Equilibrium>(support::urqmd(), inflow, 1).event(0).empty());
}

TEST_CASE("the common bound of a later batch holds, and gives the same yields", "[sampling]") {
  support::Dice dice(7);
  pz::Surface later(pz::Geometry::boost_invariant);
  later.start_batch(1000);
  for (int i = 0; i < 40; ++i) {
    const pz::Potentials mu{dice.uniform(0, 0.5), dice.uniform(0, 0.1), dice.uniform(-0.05, 0.05)};
    later.add(pz::Cell{
        {}, {}, {200, 0, 0, 0}, support::state_of(dice.uniform(0.1, 0.17), mu, dice.uniform(-0.25, 0.05))});
  }
  pz::SamplingOptions options;
  options.rapidity = 0.5;
  options.regulate = true;
  const std::vector<int> species{211, 321, 2212, 3122, 2224};
  const pz::Yields smooth = pz::CooperFrye<pz::PTM>(support::urqmd(), later, options).yields(species);
  const pz::Sampler<pz::PTM> sampler(support::urqmd(), later, 1, options);  // it throws where the bound fails
  constexpr int events = 300;
  std::map<int, double> counts;
  for (int k = 0; k < events; ++k) {
    for (const pz::Particle& p : sampler.event(k)) ++counts[p.pdg];
  }
  for (const int pdg : species)
    CHECK(std::abs(counts[pdg] - events * smooth(pdg).value()) < 4 * std::sqrt(events * smooth(pdg).value()));
}
