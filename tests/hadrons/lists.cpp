#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

void check_same_hadrons(const pz::HadronList& ours, const pz::HadronList& theirs) {
  REQUIRE(ours.size() == theirs.size());
  for (const pz::Hadron& h : theirs) {
    const pz::Hadron& o = ours.at(h.pdg);
    INFO(h.name);
    CHECK(std::tie(o.mass, o.degeneracy, o.baryon, o.strangeness, o.charge, o.width) ==
          std::tie(h.mass, h.degeneracy, h.baryon, h.strangeness, h.charge, h.width));
  }
}

}  // namespace

TEST_CASE("the built-in lists have the sizes of their sources", "[hadrons]") {
  CHECK(pz::hadrons::urqmd().size() == 326);
  CHECK(pz::hadrons::smash().size() == 400);
  CHECK(pz::hadrons::urqmd_afterburner().size() == 284);
  CHECK(pz::hadrons::urqmd_iebe().size() == 321);
  CHECK(pz::hadrons::urqmd_osc2u().size() == 276);
}

TEST_CASE("the built-in lists equal their sources", "[.shared]") {
  const auto list = [](const char* name) {
    return pz::read_hadrons(support::shared_file("third_party/hadrons/") + name).hadrons;
  };
  const auto is_light = [](const pz::Hadron& h) { return !pz::has_heavy_flavour(h.pdg); };
  check_same_hadrons(pz::hadrons::urqmd(), list("is3d2_urqmd.dat"));
  check_same_hadrons(pz::hadrons::urqmd_iebe(), list("iss_urqmd.dat"));
  check_same_hadrons(pz::hadrons::smash(), list("smash_particles.txt").where(is_light));
  // iSS spells out the charges that we decode.
  for (const pz::Hadron& h : list("iss_smash.dat").where(is_light)) {
    const pz::Hadron ours = pz::hadrons::smash().at(h.pdg);
    CHECK(std::tie(ours.baryon, ours.strangeness, ours.charge, ours.degeneracy) ==
          std::tie(h.baryon, h.strangeness, h.charge, h.degeneracy));
  }
}

TEST_CASE("codes give charges, spins and names", "[hadrons]") {
  pz::HadronList list = pz::hadrons::smash();
  list.add_multiplet({"d", 1.8756, 0, {1000010020}}).add_multiplet({"D", 1.868, 0, {411, 421}});
  const auto numbers = [&](const char* name) {
    const pz::Hadron& h = list.named(name);
    return std::array{h.pdg, h.degeneracy, h.baryon, h.strangeness, h.charge};
  };
  CHECK(numbers("K+") == std::array{321, 1, 0, 1, 1});
  CHECK(numbers("anti-K0") == std::array{-311, 1, 0, -1, 0});
  CHECK(numbers("anti-Omega+") == std::array{-3334, 4, -1, 3, 1});
  CHECK(numbers("N(2220)+") == std::array{19922219, 10, 1, 0, 1});
  CHECK(numbers("d+") == std::array{1000010020, 3, 2, 0, 1});
  CHECK(numbers("D+") == std::array{411, 1, 0, 0, 1});
  CHECK(list.named("d+").theta() == -1);
  CHECK(list.named("p").theta() == 1);
}

TEST_CASE("lists are composed and cut, and say what is wrong", "[hadrons]") {
  CHECK(pz::hadrons::smash().without({9000221}).size() == 399);
  CHECK(pz::hadrons::urqmd().only({211, -2212}).codes() == std::vector{211, -2212});
  CHECK_SAYS(message_of([] { return pz::hadrons::urqmd().only({9060225}); }),
             "no species 9060225 in the hadron list urqmd");
  CHECK_SAYS(message_of([] { return pz::HadronList{{211, "a", 0.1}, {211, "b", 0.2}}; }), "211 occurs twice");
  CHECK_SAYS(message_of([] { return pz::HadronList{{22, "photon", 0}}; }), "positive mass");
  CHECK_SAYS(message_of([] { return pz::HadronGas(pz::HadronList()); }), "is empty");
}
