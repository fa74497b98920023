#include <particlize/sampling/detail/decays/phase_space.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/toy_decays.hpp"

namespace {

/// With 2-, 3- and 4-body channels, and two that are closed.
pz::HadronFile toy_list() {
  return support::toy_list_with(R"(
321 K+ 0.494 0 1 0 1 0 0 2 1 1
321 1 1 321 0 0 0 0
-321 K- 0.494 0 1 0 -1 0 0 2 -1 1
-321 1 1 -321 0 0 0 0
223 omega 0.783 0.008 3 0 0 0 0 1 0 2
223 -2 0.9 111 113 0 0 0
223 2 0.1 111 22 0 0 0
9010221 f0 0.98 0.07 1 0 0 0 0 1 0 3
9010221 -2 0.2 321 -321 0 0 0
9010221 4 0.2 211 -211 111 111 0
9010221 2 0.6 111 111 0 0 0
)");
}

pz::Event decayed(const pz::Decays& decays, const pz::Hadron& parent, std::uint64_t number,
                  const pz::Vector3& p = {0.4, -1.2, 3}) {
  pz::Event event{{parent.pdg,
                   parent.charge,
                   parent.mass,
                   {1, 0, 0, 0},
                   {std::hypot(parent.mass, p.norm()), p.x(), p.y(), p.z()}}};
  decays.apply(event, 1, number);
  return event;
}

/// Decays every species many times: each chain conserves, and the counts are those of the feed-down.
void check_chains(const pz::DecayTable& table, const pz::HadronList& list, int repeats) {
  const pz::Decays decays(table, list);
  std::map<int, double> primordial;
  std::map<int, double> found;
  double violation = 0;
  std::uint64_t number = 0;
  for (const pz::Hadron& parent : list) {
    primordial[parent.pdg] = repeats;
    for (int k = 0; k < repeats; ++k) {
      pz::FourVector missing(std::sqrt(parent.mass * parent.mass + 10.6), 0.4, -1.2, 3);
      std::array<int, 2> charges{parent.baryon, parent.charge};
      for (const pz::Particle& p : decayed(decays, parent, number++)) {
        missing -= p.momentum;
        charges = {charges[0] - table.particles.at(p.pdg).baryon, charges[1] - p.charge};
        violation =
            support::worst({violation, std::abs(p.momentum[0] * p.momentum[0] -
                                                p.momentum.tail<3>().squaredNorm() - p.mass * p.mass)});
        ++found[p.pdg];
      }
      violation =
          support::worst({violation, missing.norm(), 1.0 * std::abs(charges[0]), 1.0 * std::abs(charges[1])});
    }
  }
  CHECK(violation < 1e-10);
  const auto expected = decays.feed_down(primordial);
  for (const auto& [pdg, count] : found)
    CHECK(std::abs(count - expected.at(pdg)) < 5 * std::sqrt(expected.at(pdg)) + 2);
}

}  // namespace

TEST_CASE("closed channels follow the stated rule", "[decays]") {
  const pz::HadronFile file = toy_list();
  const pz::Decays decays(file.decays, file.hadrons);
  CHECK(decays.closed_channels().size() == 2);
  const pz::HadronList with_much_f0 = file.hadrons.only({111, 9010221});
  CHECK_SAYS(pz::Decays(file.decays, with_much_f0).warnings().at(0),
             "1 decay channels are closed at the pole masses and are left out");
  const auto omega = decays.feed_down({{223, 1}});
  CHECK(relative(omega.at(211), 0.9) < 1e-14);
  CHECK(relative(omega.at(22), 0.1) < 1e-14);
  const auto f0 = decays.feed_down({{9010221, 1}});
  CHECK(f0.count(321) == 0);
  CHECK(relative(f0.at(211), 0.25) < 1e-14);
  CHECK(decays.feed_down({{-2224, 2}}) == std::map<int, double>{{-2212, 2}, {-211, 2}});
  check_chains(file.decays, file.hadrons, 2000);
}

TEST_CASE("the user chooses what is stable, and the table must fit the gas", "[decays]") {
  const pz::HadronFile file = toy_list();
  const pz::Decays decays(file.decays, file.hadrons, {{2224}});
  CHECK(decayed(decays, file.hadrons.at(-2224), 0).size() == 1);
  CHECK(decayed(decays, file.hadrons.at(113), 0).size() == 2);
  CHECK_SAYS(message_of([&] { return pz::Decays(file.decays, pz::hadrons::urqmd().only({113})); }),
             "0.769 GeV in the list urqmd but 0.776");
  CHECK_SAYS(message_of([&] { return pz::Decays(file.decays, pz::hadrons::urqmd().only({333})); }),
             "no species 333");
}

TEST_CASE("daughters that leave a boost-invariant range come back at its other end", "[decays]") {
  const pz::HadronFile file = toy_list();
  const pz::Decays decays(file.decays, file.hadrons);
  int moved = 0;
  for (std::uint64_t number = 0; number < 100; ++number) {
    const pz::Event free = decayed(decays, file.hadrons.at(223), number, {0.4, 0, 0});
    pz::Event kept{{223, 0, 0.783, {1, 0, 0, 0}, {std::hypot(0.783, 0.4), 0.4, 0, 0}}};
    decays.apply(kept, 1, number, 0.25);
    for (std::size_t i = 0; i < free.size(); ++i) {
      const double shift = kept[i].rapidity() - free[i].rapidity();
      const auto eta = [](const pz::Particle& p) { return std::atanh(p.position[3] / p.position[0]); };
      CHECK(
          support::worst({std::abs(std::remainder(shift, 0.5)), std::abs(eta(kept[i]) - eta(free[i]) - shift),
                          std::abs(kept[i].rapidity()) - 0.25}) < 1e-10);
      moved += std::abs(shift) > 0.1 ? 1 : 0;
    }
  }
  CHECK(moved > 100);
}

TEST_CASE("phase space is flat", "[decays]") {
  // For n massless daughters, x = 2E/M has the density x (1 - x)^(n - 3), and each is isotropic.
  pz::detail::Random random(1, 2, pz::detail::Random::Use::decays);
  for (const std::size_t n : {3, 4, 5}) {
    constexpr int trials = 40000;
    std::vector<double> squares(n);
    double along_z = 0;
    for (int k = 0; k < trials; ++k) {
      std::vector<double> masses(n);
      pz::detail::PhaseSpace phase_space;
      phase_space.masses = masses;
      phase_space.sample({1, 0, 0, 0}, 1, random);
      const auto& momenta = phase_space.momenta;
      for (std::size_t i = 0; i < n; ++i) squares[i] += 4 * momenta[i][0] * momenta[i][0] / trials;
      along_z += std::pow(momenta[0][3] / momenta[0][0], 2) / trials;
    }
    for (const double mean : squares)
      CHECK(std::abs(mean - 6 / static_cast<double>(n * (n + 1))) < 4 * 0.3 / std::sqrt(trials));
    CHECK(std::abs(along_z - 1.0 / 3) < 4 * 0.3 / std::sqrt(trials));
  }
}

TEST_CASE("SMASH's modes are spread over charge states by isospin", "[decays]") {
  const pz::HadronList list =
      pz::hadrons::smash().only({211, 111, -211, 213, 113, -213, 2212, 2112, -2212, -2112, 2224, 2214, 2114,
                                 1114, -2224, -2214, -2114, -1114});
  const auto read = [&](const std::string& text) {
    return pz::read_decays(pz::Input::from_memory(text, "modes"), list);
  };
  const pz::Decays decays(read("ρ\n1. 1 π π\nΔ # a comment\n0.9 1 N π\n0.1 0 N⁺ γ\n"), list);
  CHECK(decays.feed_down({{113, 1}}).count(111) == 0);
  CHECK(relative(decays.feed_down({{2214, 1}}).at(111), 0.9 * 2 / 3) < 1e-12);
  CHECK(relative(decays.feed_down({{-2114, 1}}).at(211), 1.0 / 3) < 1e-12);
  CHECK_SAYS(message_of([&] { return read("ρ\n1. 1 π π\n"); }), "no decay modes");
  CHECK_SAYS(read("ρ\n1. 1 π X\nΔ\n1 1 N π\n").warnings.at(0), "modes: line 2: the daughter 'X'");
  CHECK_SAYS(read("ρ\n1. 1 π⁺ π⁺\nΔ\n1 1 N π\n").warnings.at(0), "violates charge");
}

TEST_CASE("the decay tables of other codes conserve in every chain", "[.shared]") {
  const std::string folder = support::shared_file("third_party/hadrons/");
  for (const char* name :
       {"is3d2_urqmd.dat", "iss_urqmd.dat", "iss_s95p.dat", "is3d2_smash.dat", "iss_smash.dat"}) {
    INFO(name);
    const pz::HadronFile file = pz::read_hadrons(folder + name);
    check_chains(file.decays, file.hadrons, 30);
  }
  for (const pz::HadronList& list :
       {pz::hadrons::smash(), pz::read_hadrons(folder + "smash_particles.txt").hadrons}) {
    check_chains(pz::read_decays(folder + "smash_decaymodes.txt", list), list, 30);
  }
  // iSS has SMASH's modes spread over the charge states by other code.
  const pz::DecayTable ours = pz::read_decays(folder + "smash_decaymodes.txt", pz::hadrons::smash());
  const pz::DecayTable theirs = pz::read_hadrons(folder + "iss_smash.dat").decays;
  const auto pions = [](const pz::DecayTable& table, int pdg) {
    std::array<double, 2> sums{};
    for (const pz::DecayChannel& c : table.channels.at(pdg))
      sums = {sums[0] + c.branching,
              sums[1] +
                  c.branching * static_cast<double>(std::count(c.daughters.begin(), c.daughters.end(), 211))};
    return sums[1] / sums[0];
  };
  for (const int pdg : {213, 323, -313, 2214, -2114, 3214, 3324, 20213})
    CHECK(std::abs(pions(ours, pdg) - pions(theirs, pdg)) < 0.01);
}
