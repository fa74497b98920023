// Batches, teams, threads and misuse of the smooth feed-down.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/thread_team.hpp"
#include "support/toy_decays.hpp"

namespace {

const pz::FeedDown& toy_feed_down() {
  static const pz::FeedDown feed_down(support::toy_chains().decays, support::toy_gas().hadrons());
  return feed_down;
}

pz::Spectra toy_spectra(const pz::Surface& surface, const pz::Options& options = {}) {
  const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), surface, options);
  return toy_feed_down().spectra(emission, {211, 2212}, {0, 0.8, 2}, {0, 0.7});
}

}  // namespace

TEST_CASE("final spectra add over batches and teams, whatever the threads", "[feed-down]") {
  for (const pz::Surface& surface :
       {support::sample_2d().slice(150, 190), support::sample_3d().slice(180, 200)}) {
    pz::Options options;
    options.threads = 1;
    const pz::Spectra whole = toy_spectra(surface, options);
    options.threads = 3;
    CHECK(support::distance_of_all(toy_spectra(surface, options), whole) == 0);

    pz::Spectra sum = toy_spectra(surface.slice(0, 7));
    sum += toy_spectra(surface.slice(7, surface.size()));
    CHECK(support::distance_of_all(sum, whole) < 2e-4);

    std::array<pz::Spectra, 2> shared;
    const auto messages = support::ThreadTeam::run(2, [&](const pz::Team& team) {
      pz::Options own;
      own.team = &team;
      own.threads = 1;
      shared.at(team.rank()) = toy_spectra(surface, own);
    });
    CHECK(messages == std::vector<std::string>(2));
    for (const pz::Spectra& each : shared) CHECK(support::distance_of_all(each, whole) < 1e-6);
  }
}

TEST_CASE("the feed-down refuses what would be a wrong number", "[feed-down]") {
  const pz::Surface cell = support::one_cell({{0.15}});
  const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), cell);
  const auto message = [&](const std::vector<int>& species, const std::vector<double>& pt) {
    return message_of([&] { return toy_feed_down().spectra(emission, species, pt); });
  };
  CHECK_SAYS(message({22}, {0, 1}), "can diverge at pT = 0");
  CHECK_SAYS(message({321}, {1}), "no species 321 in the decay table");
  CHECK_SAYS(message({211, 211}, {1}), "twice");
  CHECK_SAYS(message({211}, {}), "no pT");
  CHECK_SAYS(message({211}, {std::nan("")}), "nan");
  const pz::CooperFrye<pz::Equilibrium> of_another_gas(support::urqmd(), cell);
  CHECK_SAYS(message_of([&] { return toy_feed_down().yields(of_another_gas, {211}); }), "decay table");

  const pz::FeedDown keeping_the_rho(support::toy_chains().decays, support::toy_gas().hadrons(), {{113}});
  pz::Yields sum = toy_feed_down().yields(emission, {211});
  CHECK_SAYS(message_of([&] { return sum += emission.yields({211}); }), "before the decays do not add");
  sum += keeping_the_rho.yields(emission, {211});
  CHECK_SAYS(support::joined(sum.report().warnings()), "mixes different decays");
}

TEST_CASE("a surface without cells has no decays", "[feed-down]") {
  for (const pz::Geometry geometry : {pz::Geometry::boost_invariant, pz::Geometry::three_dimensional}) {
    const pz::CooperFrye<pz::PTM> emission(support::toy_gas(), pz::Surface(geometry));
    CHECK(toy_feed_down().spectra(emission, {211}, {1})(211, 0).value() == 0);
    CHECK(pz::observables(emission, toy_feed_down(), {211}, {pz::Window::in_rapidity(1)})(211).value() == 0);
  }
}

TEST_CASE("a feed-down tells gases apart that differ only in a parent's charges", "[feed-down]") {
  const pz::HadronList usual = support::toy_chains().hadrons.only({2224});
  pz::Hadron strange = usual.at(2224);
  strange.strangeness = 1;
  const pz::FeedDown feed_down(support::toy_chains().decays, usual);
  const auto protons_over_parents = [&](const pz::HadronList& list) {
    const pz::CooperFrye<pz::Equilibrium> thermal(pz::HadronGas(list),
                                                  support::one_cell({{0.15, {0, 0.05}}}));
    return feed_down(thermal).yields({2212})(2212).value() / thermal.yields({2224})(2224).value();
  };
  CHECK(relative(protons_over_parents(usual), 1) < 2e-4);
  CHECK(relative(protons_over_parents(pz::HadronList({strange})), 1) < 2e-4);
}
