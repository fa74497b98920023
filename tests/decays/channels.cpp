// Built-in channels, what counts as final, and flawed tables.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/toy_decays.hpp"

namespace {

pz::OpenChannels urqmd_after(pz::FinalState state, const std::vector<int>& stable = {}) {
  return {pz::hadrons::urqmd_decays(), support::urqmd().hadrons(), {stable, {}, state}};
}

/// The largest relative difference in the final hadrons of a gas at 150 MeV, and in their mean pT.
double difference_of_feed_down(const pz::HadronList& list, const pz::DecayTable& ours,
                               const pz::HadronFile& theirs) {
  const pz::Surface cell = support::one_cell({{0.15}}, pz::Geometry::boost_invariant, {0.6, 0, 0});
  const std::vector<int> species{211,  -211, 111,  221,  321,  -321, 311,  2212, -2212,
                                 2112, 3122, 3222, 3212, 3112, 3312, 3322, 3334};
  const auto yields = [&](const pz::HadronList& hadrons, const pz::DecayTable& table) {
    const pz::HadronGas gas(hadrons);
    return pz::FeedDown(table, hadrons, {{}, {}, pz::FinalState::strong})
        .yields(pz::CooperFrye<pz::Equilibrium>(gas, cell), species);
  };
  const pz::Yields a = yields(list, ours);
  const pz::Yields b = yields(theirs.hadrons, theirs.decays);
  double largest = 0;
  for (const int pdg : species) {
    largest = support::worst(
        {largest, relative(a(pdg).value(), b(pdg).value()), relative(a(pdg).mean_pt(), b(pdg).mean_pt())});
  }
  return largest;
}

}  // namespace

TEST_CASE("the built-in channels conserve B, S and Q, and leave no resonance", "[decays]") {
  namespace lists = pz::hadrons;
  for (const auto& [list, table] :
       {std::pair(lists::urqmd(), lists::urqmd_decays()), std::pair(lists::smash(), lists::smash_decays()),
        std::pair(lists::urqmd_afterburner(), lists::urqmd_decays(lists::urqmd_afterburner())),
        std::pair(lists::urqmd_osc2u(), lists::urqmd_decays(lists::urqmd_osc2u()))}) {
    const pz::OpenChannels channels(table, list, {{}, {}, pz::FinalState::strong});
    CHECK(channels.warnings().empty());
    for (const pz::Hadron& parent : list) {
      INFO(list.name() << " " << parent.name);
      Eigen::Vector3d missing(parent.baryon, parent.strangeness, parent.charge);
      double width = 0;
      for (const auto& [pdg, count] : channels.feed_down({{parent.pdg, 1}})) {
        const pz::Hadron& h = channels.particle(pdg);
        missing -= count * Eigen::Vector3d(h.baryon, h.strangeness, h.charge);
        width += h.width;
      }
      CHECK(missing.norm() < 1e-12);
      CHECK(width < 1e-4);
    }
  }
}

TEST_CASE("they are split by isospin", "[decays]") {
  const pz::OpenChannels channels = urqmd_after(pz::FinalState::strong);
  CHECK(relative(channels.feed_down({{2214, 1}}).at(2212), 2.0 / 3) < 1e-2);
  CHECK(relative(channels.feed_down({{323, 1}}).at(321), 1.0 / 3) < 1e-12);
  CHECK(channels.feed_down({{113, 1}}).count(111) == 0);
  std::map<int, double> one_of_each;
  for (const int pdg : support::urqmd().hadrons().codes()) one_of_each[pdg] = 1;
  const std::map<int, double> all = channels.feed_down(one_of_each);
  for (const auto& [a, b] : {std::pair(211, -211), {321, 311}, {2212, 2112}, {3222, -3112}})
    CHECK(relative(all.at(a), all.at(b)) < 1e-12);
}

TEST_CASE("their feed-down is that of the files of other codes", "[.shared]") {
  const std::string folder = support::shared_file("third_party/hadrons/");
  const pz::HadronList smash = pz::hadrons::smash();
  // docs/decays.md explains the differences.
  CHECK(difference_of_feed_down(pz::hadrons::urqmd(), pz::hadrons::urqmd_decays(),
                                pz::read_hadrons(folder + "is3d2_urqmd.dat")) < 5e-4);
  CHECK(difference_of_feed_down(smash, pz::hadrons::smash_decays(),
                                {smash, pz::read_decays(folder + "smash_decaymodes.txt", smash), {}}) <
        1.5e-3);
}

TEST_CASE("the presets say what is final", "[decays]") {
  using pz::FinalState;
  const auto final_codes = [](const pz::OpenChannels& channels) {
    std::set<int> codes;
    for (const int pdg : channels.descendants(support::urqmd().hadrons())) {
      if (channels.is_stable(pdg)) codes.insert(std::abs(pdg));
    }
    return codes;
  };
  CHECK(final_codes(urqmd_after(FinalState::strong)) ==
        std::set{22, 111, 211, 221, 311, 321, 2112, 2212, 3112, 3122, 3212, 3222, 3312, 3322, 3334});
  CHECK(final_codes(urqmd_after(FinalState::electromagnetic)) ==
        std::set{11, 22, 130, 211, 310, 321, 2112, 2212, 3112, 3122, 3222, 3312, 3322, 3334});
  CHECK(final_codes(urqmd_after(FinalState::weak)) == std::set{11, 22, 130, 211, 321, 2112, 2212});
  CHECK(final_codes(urqmd_after(FinalState::weak, {3122, 111})) ==
        std::set{22, 111, 130, 211, 321, 2112, 2212, 3122});
  CHECK(relative(urqmd_after(FinalState::weak).feed_down({{-3312, 1}}).at(-2212), 0.641) < 1e-12);
}

TEST_CASE("the K0 follows what is said of the K0S, and the reverse", "[decays]") {
  const auto with = [](const pz::DecayOptions& options) {
    return pz::OpenChannels(pz::hadrons::urqmd_decays(), support::urqmd().hadrons(), options);
  };
  CHECK(relative(with({{}, {310}}).feed_down({{-311, 1}}).at(211), 0.692 / 0.999 / 2) < 1e-12);
  CHECK(with({{311}, {}, pz::FinalState::weak}).is_stable(310));
  CHECK_SAYS(support::joined(with({{311}, {310}}).warnings()), "the K0S is kept");
  CHECK_SAYS(support::joined(with({{313}, {-313}}).warnings()), "as stable and as unstable");
}

TEST_CASE("a K0S is half of the neutral kaons, and what decays is gone", "[feed-down]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({311, -311, 313, 333}));
  const pz::CooperFrye<pz::Equilibrium> emission(gas, support::one_cell({{0.15, {0, 0.05, 0}}}));
  const auto after = [&](pz::FinalState state) {
    return pz::FeedDown(pz::hadrons::urqmd_decays(), gas.hadrons(), {{}, {}, state})
        .spectra(emission, {311, -311, 310, 130, 321, 3334}, {0.7});
  };
  const pz::Spectra strong = after(pz::FinalState::strong);
  const pz::Spectra primary = after(pz::FinalState::electromagnetic);
  const double half = (strong(311, 0).value() + strong(-311, 0).value()) / 2;
  for (const int pdg : {310, 130}) {
    CHECK(relative(strong(pdg, 0).value(), half) < 2e-4);
    CHECK(relative(primary(pdg, 0).value(), half) < 2e-4);
  }
  CHECK(strong(321, 0).value() > 0);  // though the gas has none
  CHECK(strong(3334, 0).value() == 0);
  CHECK(primary(311, 0).value() == 0);
  CHECK_SAYS(support::joined(primary.report().warnings()), "(311) decays, so none is left");
}

TEST_CASE("a closed channel is reported with what it would have carried", "[feed-down]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({9010221}));
  pz::DecayTable table = pz::hadrons::urqmd_decays();
  table.particles.at(321).mass = table.particles.at(-321).mass = 0.5;
  const pz::CooperFrye<pz::Equilibrium> emission(gas, support::one_cell({{0.15}}));
  const pz::CellReport report = pz::FeedDown(table, gas.hadrons()).yields(emission, {211}).report();
  const auto is_charged = [](const auto& entry) {
    return contains(entry.first, "f0(980) -> K") && contains(entry.first, "K+");
  };
  const auto found = std::find_if(report.closed_channels.begin(), report.closed_channels.end(), is_charged);
  REQUIRE(found != report.closed_channels.end());
  CHECK(relative(found->second, 0.15 * emission.yields({9010221})(9010221).value()) < 1e-4);
  CHECK_SAYS(support::joined(report.warnings()), "would have had about");
}

TEST_CASE("a loop is left out with a warning, and an unknown daughter is an error", "[feed-down]") {
  const pz::HadronList& list = support::toy_gas().hadrons();
  pz::DecayTable table = support::toy_chains().decays;
  const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), support::one_cell({{0.15}}));
  const pz::Spectra sound = pz::FeedDown(table, list).spectra(emission, {211}, {0.5});
  table.channels.at(113).insert(table.channels.at(113).end(), {{0.2, {10223, 111}}, {0.1, {113, 22}}});
  const pz::Spectra looped = pz::FeedDown(table, list).spectra(emission, {211}, {0.5});
  CHECK(support::distance_of_all(looped, sound) < 1e-12);
  for (const char* channel : {"rho0 -> h1 pi0, which is a loop", "rho0 -> rho0 gamma, which is a loop"})
    CHECK_SAYS(support::joined(looped.report().warnings()), channel);
  table.channels.at(113).push_back({0.1, {111, 12345}});
  CHECK_SAYS(message_of([&] { return pz::FeedDown(table, list); }), "has the daughter 12345");
}
