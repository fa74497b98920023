// Three matched charges and partial chemical equilibrium, against the conditions that define them.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/user_policies.hpp"

using support::worst;

namespace {

const pz::HadronFile& small_list() {
  static const pz::HadronFile file = pz::read_hadrons(support::data_file("small_list.dat"));
  return file;
}

pz::HadronGas small_gas(pz::MatchedCharges matched, double freeze_out = 0, const pz::Potentials& mu = {}) {
  const pz::HadronList& list = small_list().hadrons;
  return pz::HadronGas(
      list, {matched,
             freeze_out > 0 ? pz::partial_equilibrium(list, small_list().decays, freeze_out, mu) : nullptr});
}

/// The largest miss of T^{mu nu} over P and of the three currents over n, in a random cell with stresses of
/// this size.
template <class Policy>
double miss(const pz::HadronGas& gas, unsigned seed, double size, const Policy& policy = {}) {
  support::Dice dice(seed);
  pz::FluidState state{
      {dice.uniform(0.1, 0.17), {dice.uniform(0, 0.4), dice.uniform(0, 0.1), dice.uniform(-0.03, 0.03)}}};
  const pz::Coefficients c = gas.coefficients(state.temperature, state.mu);
  state.bulk = size * dice.uniform(-0.3, 0.3) * c.P;
  state.shear = size * c.P * dice.shear(true);
  const auto current = [&](int k) { return pz::Vector3(size * c.charges.beta_V(k, k) * dice.direction()); };
  state.diffusion = current(0);
  const pz::FlavourCurrents currents{current(1), current(2)};
  const pz::Moments found = pz::moments(gas, state, support::with_tolerance(1e-9), policy,
                                        pz::Geometry::three_dimensional, currents);
  const pz::Moments wanted = pz::fluid_moments(state, c, currents);
  return worst({(found.stress - wanted.stress).norm() / c.P,
                (found.baryon_current - wanted.baryon_current).norm() / c.n,
                (found.strangeness_current - wanted.strangeness_current).norm() / c.n,
                (found.charge_current - wanted.charge_current).norm() / c.n});
}

/// It copies mu/T into a plain Potentials.
struct Forgetful {
  static constexpr bool takes_own_potentials = true;
  static pz::DeformedLocal<> prepare(const pz::LocalState& cell) {
    return {pz::Deformation(), cell.temperature, pz::Potentials{cell.alpha.baryon}, 1};
  }
};

}  // namespace

TEST_CASE("the linear forms return the stresses and three currents, and PTM does to first order",
          "[distributions]") {
  for (const double freeze_out : {0.0, 0.16}) {
    const pz::HadronGas gas = small_gas(pz::MatchedCharges::BSQ, freeze_out, {0.2, 0.04, -0.01});
    for (unsigned seed = 1; seed <= 8; ++seed) {
      INFO(freeze_out << " " << seed);
      CHECK(miss<pz::ChapmanEnskog>(gas, seed, 0.3) < 1e-7);
      CHECK(miss(gas, seed, 0.3, pz::Grad14{true}) < 1e-7);
      CHECK(relative(miss<pz::PTM>(gas, seed, 0.004), 4 * miss<pz::PTM>(gas, seed, 0.002)) < 0.05);
    }
  }
  CHECK(miss<pz::ChapmanEnskog>(pz::HadronGas(pz::hadrons::urqmd(), {pz::MatchedCharges::BSQ}), 1, 0.3) <
        1e-7);
}

TEST_CASE("the report knows the charges that B alone drags along", "[distributions]") {
  const pz::HadronGas gas = small_gas(pz::MatchedCharges::B);
  const pz::Surface cell =
      support::one_cell(support::state_of(0.14, {0.3, 0.06, -0.01}, -0.05, pz::isotropic(0), {0.1, 0, 0.2}),
                        pz::Geometry::three_dimensional, {}, {2, 1, 0, -3});
  for (const pz::Model& model : {pz::Model(pz::Grad14()), pz::Model(pz::ChapmanEnskog())}) {
    const pz::Emission emission(gas, cell, support::with_tolerance(1e-7), model);
    const pz::Conservation exact = pz::conservation(emission);
    CHECK(relative(emission.report().dragged_strangeness,
                   exact.emitted.strangeness - exact.fluid.strangeness) < 1e-3);
    CHECK(relative(emission.report().dragged_charge, exact.emitted.charge - exact.fluid.charge) < 1e-3);
  }
}

TEST_CASE("final yields per entropy do not change below the chemical freeze-out", "[distributions]") {
  const pz::HadronList list = pz::hadrons::urqmd();
  const pz::DecayTable decays = pz::hadrons::urqmd_decays();
  const pz::FeedDown feed_down(decays, list, {{}, {}, pz::FinalState::strong});
  const pz::HadronGas gas(
      list, {pz::MatchedCharges::B, pz::partial_equilibrium(list, decays, 0.16, {0.2, 0.04, -0.005})});
  const std::vector<int> species{211, -211, 111, 321, -321, 2212, -2212, 3122, 3334};
  const auto per_entropy = [&](double T) {
    // By the direct quadrature: T s = Sum (e + P - mu n), with J31 = T (e + P) and J21 = T n.
    const pz::SpeciesPotentials mu = gas.potentials({T});
    double entropy = 0;
    for (const pz::Hadron& h : list)
      entropy += (pz::species_integral(3, 1, h, T, mu.of(h) / T) -
                  mu.of(h) * pz::species_integral(2, 1, h, T, mu.of(h) / T)) /
                 (T * T);
    const pz::CooperFrye<pz::Equilibrium> thermal(gas, support::one_cell({{T}}));
    std::vector<double> ratios;
    for (const pz::Yield& yield : feed_down(thermal).yields(species, {0}).values())
      ratios.push_back(yield.value() / entropy);
    return ratios;
  };
  const std::vector<double> frozen = per_entropy(0.16);
  for (const double T : {0.155, 0.1}) {
    const std::vector<double> later = per_entropy(T);
    for (std::size_t i = 0; i < species.size(); ++i) CHECK(relative(later.at(i), frozen.at(i)) < 2e-4);
  }
  CHECK(relative(per_entropy(0.165).back(), frozen.back()) > 0.02);
}

TEST_CASE("species that share their integrals keep their own potentials and currents", "[distributions]") {
  const pz::HadronList list = pz::hadrons::urqmd().where([](const pz::Hadron& h) { return h.mass < 1.4; });
  const auto frozen = pz::partial_equilibrium(list, pz::hadrons::urqmd_decays(), 0.17, {0.2, 0.05, -0.02});
  for (const pz::Chemistry& chemistry :
       {pz::Chemistry{pz::MatchedCharges::B, frozen}, pz::Chemistry{pz::MatchedCharges::BSQ}}) {
    const pz::HadronGas gas(list, chemistry);
    const pz::CooperFrye<pz::PTM> together(gas, support::sample_3d());
    const pz::CooperFrye<pz::PTM> alone(gas, support::sample_3d(), support::with_tolerance(1e-6));
    const pz::Spectra all = together.spectra(list.codes(), {0.4, 1.5});
    for (const int pdg : {-211, 111, -213, 313, -323, 2224, -1114, 3114}) {
      const pz::Spectra one = alone.spectra({pdg}, {0.4, 1.5});
      for (const std::size_t i : {0, 1}) CHECK(support::distance(all(pdg, i), one(pdg, i)) < 1e-4);
    }
  }
}

TEST_CASE("no policy and no cell drops the chemistry in silence", "[distributions]") {
  const pz::Surface cell = support::one_cell({{0.12}});
  const pz::HadronGas frozen = small_gas(pz::MatchedCharges::B, 0.16);
  CHECK_SAYS(
      message_of<pz::ModelError>([&] { return pz::moments<support::OwnShear>(frozen, cell[0].state); }),
      "does not take the potentials");
  CHECK_SAYS(message_of<pz::ModelError>([&] {
               return pz::moments<support::OwnShear>(small_gas(pz::MatchedCharges::BSQ), cell[0].state);
             }),
             "cannot match three charges");
  CHECK_SAYS(message_of<pz::ModelError>([&] { return pz::moments<Forgetful>(frozen, cell[0].state); }),
             "loses the species' own potentials");
  CHECK_SAYS(message_of<pz::ModelError>([&] { return pz::match_bulk(frozen, 0.12, -1e-4); }),
             "partial chemical equilibrium");
  CHECK_SAYS(message_of([&] { return pz::HadronGas(pz::hadrons::urqmd(), frozen.chemistry()); }),
             "without the species");

  pz::MilneCell given;
  given.temperature = 0.15;
  given.position.tau = 4;
  given.charge_diffusion = given.diffusion = pz::FourVector(0, 0.01, 0, 0.02);
  CHECK_SAYS(message_of([&] { return pz::to_cell(given); }), "cannot hold currents");
  pz::Surface surface(pz::Geometry::three_dimensional, {cell[0]});
  surface.add(given);
  const pz::Surface spread = pz::spread_in_eta(surface, 0.4).slice(3, 5);
  CHECK(spread.currents(0).is_zero());
  CHECK(spread.currents(1).charge == pz::Vector3(0.01, 0, 0.08));
}

TEST_CASE("a table with more rows than there are cells gets a warning, and none advises rematching",
          "[distributions]") {
  const pz::HadronList list = pz::hadrons::urqmd().only({211, -211});
  const auto warnings = [&](const std::vector<std::vector<double>>& rows) {
    const pz::HadronGas gas(
        list,
        {pz::MatchedCharges::B, pz::tabulated_potentials(list, pz::hadrons::urqmd_decays(), {{211}, rows})});
    pz::FluidState state{{0.15}};
    state.energy_density = 0.3;
    return support::joined(
        pz::CooperFrye<pz::Equilibrium>(gas, support::one_cell(state)).report().warnings());
  };
  CHECK_SAYS(warnings({{0.01}, {0.02}}), "each of 2 cells, but there are only 1");
  CHECK(warnings({{0.01}}).find("each of") == std::string::npos);
  CHECK_SAYS(warnings({{0.01}}), "--pce-mu");
  CHECK(warnings({{0.01}}).find("--rematch") == std::string::npos);
}

TEST_CASE("below a chemical freeze-out the gas's state is the sum over its species", "[distributions]") {
  const pz::HadronList list = pz::hadrons::urqmd();
  const pz::HadronGas gas(
      list, {pz::MatchedCharges::BSQ,
             pz::partial_equilibrium(list, pz::hadrons::urqmd_decays(), 0.16, {0.2, 0.04, -0.01})});
  for (const double T : {0.09, 0.1001, 0.117, 0.1399, 0.1599, 0.17}) {
    const pz::SpeciesPotentials mu = gas.potentials({T});
    double n = 0, nB = 0;
    for (const pz::Hadron& h : list) {
      const double own = gas.density(h, T, mu.of(h) / T).n();
      n += own;
      nB += h.baryon * own;
    }
    CHECK(std::abs(gas.coefficients(T).n / n - 1) < 1e-9);
    CHECK(std::abs(gas.coefficients(T).nB / nB - 1) < 1e-9);
  }
}
