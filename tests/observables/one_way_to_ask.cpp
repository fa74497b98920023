// Every question starts from an Emission, and the released forms give the same numbers.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/flow_field.hpp"
#include "support/toy_decays.hpp"

TEST_CASE("the final emission outlives what it was made from, and answers as the released forms do",
          "[observables]") {
  const pz::Surface surface = support::sample_2d().slice(150, 170);
  const auto make_feed_down = [] {
    return pz::FeedDown(support::toy_chains().decays, support::toy_gas().hadrons());
  };
  const auto thermal = [&] { return pz::CooperFrye<pz::PTM>(support::toy_gas(), surface); };
  const auto final = [&] { return make_feed_down()(thermal()); };
  const pz::FeedDown feed_down = make_feed_down();
  const std::vector<int> species{211, 2212};
  const std::vector windows{pz::Window::in_pseudorapidity(0.8, 0.2, 5)};
  CHECK(final().is_after_decays());
  CHECK_FALSE(thermal().is_after_decays());
  CHECK(final().report().decays.size() == 1);
  CHECK(final().yields(species)(211).value() > 1.1 * thermal().yields(species)(211).value());
  CHECK(support::distance_of_all(final().spectra(species, {0.5, 1}),
                                 feed_down.spectra(thermal(), species, {0.5, 1})) == 0);
  CHECK(support::distance_of_all(final().pseudorapidity_yields(species, {0, 1}),
                                 feed_down.pseudorapidity_yields(thermal(), species, {0, 1})) == 0);
  CHECK(support::distance_of_all(pz::observables(final(), species, windows),
                                 pz::observables(thermal(), feed_down, species, windows)) == 0);
  CHECK(relative(final().total_yields(species, {0, 2})(0, 1).value(),
                 final().yields(species).total().value()) < 2e-4);
}

TEST_CASE("what cannot follow the decays refuses a final emission", "[observables]") {
  const pz::FeedDown feed_down(support::toy_chains().decays, support::toy_gas().hadrons());
  const pz::Emission final =
      feed_down(pz::CooperFrye<pz::PTM>(support::toy_gas(), support::sample_2d().slice(150, 152)));
  const auto one = [](const pz::Site&, const pz::Hadron&, const auto&) { return 1.0; };
  const std::string refusal = " needs the thermal emission";
  CHECK_SAYS(message_of([&] { return feed_down(final); }), "feed-down" + refusal);
  CHECK_SAYS(message_of([&] { return pz::conservation(final); }), "conservation" + refusal);
  CHECK_SAYS(message_of([&] { return pz::averages(final, one, {211}, {1}, {0}); }), "integral" + refusal);
  CHECK_SAYS(message_of([&] { return pz::emission_profile(final, {211}, pz::Place::tau, {0, 9}); }), refusal);
  CHECK_SAYS(message_of([&] { return pz::Sampler(final, 1); }), "sampler" + refusal);
  CHECK_SAYS(message_of([&] { return pz::CanonicalSampler(final, 1); }), "sampler" + refusal);
  CHECK_SAYS(message_of([&] { return final.invariant_spectra({211}, {1}, {0}); }), "harmonics");
}

TEST_CASE("an emission brings its surface, its model and its options to every question", "[observables]") {
  pz::Surface surface = support::vortical_surface().slice(1000, 1040);
  const pz::Surface same = surface;
  pz::CanonicalOptions options;
  options.tolerance = 1e-2;
  options.shear = false;
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, -211, 3122, -3122}));
  const pz::CooperFrye<pz::Grad14> thermal(gas, surface, options);
  surface.add(surface[0], surface.gradients()[0]);  // the emission keeps the cells that it was given

  CHECK(pz::conservation(thermal).emitted.momentum ==
        pz::conservation<pz::Grad14>(gas, same, options).emitted.momentum);
  CHECK(pz::polarization(thermal, {3122}, {1}, {0.8})(3122, 0, 0).weighted ==
        pz::polarization(thermal, same, {3122}, {1}, {0.8})(3122, 0, 0).weighted);
  CHECK_SAYS(message_of([&] { return pz::polarization(thermal, surface, {3122}, {1}, {0.8}); }),
             "not the one");

  const auto energy_of = [](const auto& sampler) {
    double energy = 0;
    for (std::uint64_t k = 0; k < 200; ++k) {
      for (const pz::Particle& particle : sampler.event(k)) energy += particle.momentum[0];
    }
    REQUIRE(energy > 0);
    return energy;
  };
  options.batch = 3;
  options.charges = {0, 0, 1};
  CHECK(energy_of(pz::Sampler(thermal, 7, {2, 3})) ==
        energy_of(pz::Sampler<pz::Grad14>(gas, same, 7, options)));
  CHECK(energy_of(pz::CanonicalSampler(thermal, 7, {2, 3}, {options.charges})) ==
        energy_of(pz::CanonicalSampler<pz::Grad14>(gas, same, 7, options)));
}

// A sampler of an emission has that emission's policy, and cannot be given another.
static_assert(std::is_constructible_v<pz::Sampler<>, pz::Emission, int>);
static_assert(!std::is_constructible_v<pz::Sampler<pz::PTB>, pz::Emission, int>);
static_assert(!std::is_constructible_v<pz::CanonicalSampler<pz::PTB>, pz::Emission, int>);

TEST_CASE("the forms that take the surface again refuse one with another temperature", "[observables]") {
  const auto surface_at = [](double temperature) {
    pz::MilneCell cell;
    cell.position = {5, 0, 0, 0};
    cell.dsigma = {1, 0, 0, 0};
    cell.temperature = temperature;
    pz::Surface surface(pz::Geometry::boost_invariant);
    surface.add(cell);
    return surface;
  };
  const pz::CooperFrye<pz::Equilibrium> thermal(pz::HadronGas(pz::hadrons::urqmd()), surface_at(0.15));
  CHECK_SAYS(message_of([&] {
               return pz::polarization(thermal, surface_at(0.12), {3122}, {pz::Window::in_rapidity(1)});
             }),
             "is not the one");
}
