// Where and from what the products of sampled decays are made.

#include <particlize/io/iss.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

pz::Decays weak_decays() {
  return {pz::hadrons::urqmd_decays(), support::urqmd().hadrons(), {{}, {}, pz::FinalState::weak}};
}

double invariant_length(const pz::FourVector& v) {
  return std::sqrt(v[0] * v[0] - v.tail<3>().squaredNorm());
}

}  // namespace

TEST_CASE("decay lengths are exponential, with the width or the known lifetime", "[decays]") {
  const pz::Decays decays = weak_decays();
  const double rho_width = support::urqmd().hadrons().at(113).width;
  for (const auto& [pdg, mean] : {std::pair(113, 0.1973269804 / rho_width), std::pair(-3122, 7.845e13)}) {
    const pz::Hadron& h = decays.particle(pdg);
    const pz::Particle parent{pdg, h.charge, h.mass, {3, 1, -2, 0.5}, {std::hypot(h.mass, 1.3), 0.5, 0, 1.2}};
    constexpr int count = 20000;
    pz::Event event(count, parent);
    pz::Ancestry ancestry;
    decays.apply(event, 1, 0, {true, &ancestry});
    double sum = 0, beyond_twice = 0, sideways = 0;
    for (int i = 0; i < count; ++i) {
      const pz::FourVector flight = ancestry.parents[i].vertex - parent.position;
      const double time = invariant_length(flight);
      sum += time / mean;
      beyond_twice += time > 2 * mean ? 1 : 0;
      sideways = support::worst({sideways, (flight - time / h.mass * parent.momentum).norm() / mean});
    }
    CHECK(std::abs(sum / count - 1) < 4 / std::sqrt(count));
    CHECK(std::abs(beyond_twice - count * std::exp(-2)) < 4 * std::sqrt(count * std::exp(-2)));
    CHECK(sideways < 1e-10);
  }
}

TEST_CASE("every vertex conserves four-momentum and charges, and siblings give their mother's mass",
          "[decays]") {
  const pz::Decays decays = weak_decays();
  const pz::Event primaries = pz::Sampler<pz::PTM>(support::urqmd(), support::whole_surface(), 2).event(0);
  pz::Event event = primaries, plain = primaries;
  pz::Ancestry ancestry;
  decays.apply(event, 2, 0, {true, &ancestry});
  decays.apply(plain, 2, 0, {true});
  REQUIRE(plain.size() == event.size());
  CHECK(plain.back().position == event.back().position);

  struct Family {
    pz::FourVector momentum = pz::FourVector::Zero();
    int charge = 0, baryon = 0;
  };
  std::vector<Family> families(ancestry.parents.size());
  std::map<int, pz::FourVector> of_ancestor;
  double misplaced = 0;
  const auto add = [&](const pz::Particle& p, int mother) {
    if (mother == pz::Ancestry::none) return;
    Family& family = families.at(mother);
    family = {family.momentum + p.momentum, family.charge + p.charge,
              family.baryon + decays.particle(p.pdg).baryon};
    misplaced = support::worst({misplaced, (p.position - ancestry.parents[mother].vertex).norm()});
  };
  int deepest = 0;
  for (std::size_t i = 0; i < event.size(); ++i) {
    add(event[i], ancestry.mothers[i]);
    of_ancestor.try_emplace(ancestry.ancestor(i), pz::FourVector::Zero()).first->second += event[i].momentum;
    deepest = std::max(deepest, ancestry.generation(i));
  }
  for (const pz::Ancestry::Parent& parent : ancestry.parents) add(parent, parent.mother);
  double violation = 0;
  for (std::size_t k = 0; k < families.size(); ++k) {
    const pz::Ancestry::Parent& parent = ancestry.parents[k];
    const bool is_primary = parent.mother == pz::Ancestry::none;
    violation =
        support::worst({violation, (families[k].momentum - parent.momentum).norm(),
                        std::abs(invariant_length(families[k].momentum) - parent.mass),
                        1.0 * std::abs(families[k].charge - parent.charge),
                        1.0 * std::abs(families[k].baryon - decays.particle(parent.pdg).baryon),
                        is_primary ? (of_ancestor.at(static_cast<int>(k)) - parent.momentum).norm() : 0});
  }
  CHECK(violation < 1e-9);
  CHECK(misplaced == 0);
  CHECK(deepest >= 4);
}

TEST_CASE("spectators are read whole, or refused by their line", "[io]") {
  const auto read = [](const std::string& text) { return pz::read_spectators(pz::Input::from_memory(text)); };
  const pz::Event nucleons =
      read("# t x y z m px py rapidity charge\n0 1 2 3 0.938 0.1 0 2 1\n0 1 2 -3 0.938 0 0 -2 0\n");
  REQUIRE(nucleons.size() == 2);
  CHECK((nucleons[0].pdg == 2212 && nucleons[1].pdg == 2112));
  CHECK(std::abs(nucleons[0].rapidity() - 2) < 1e-12);
  CHECK(std::abs(invariant_length(nucleons[0].momentum) - 0.938) < 1e-12);
  CHECK(read("# only the title\n").empty());
  CHECK_SAYS(message_of([&] { return read(""); }), "is empty");
  CHECK_SAYS(message_of([&] { return read("title\n0 1 2 3 0.938 0.1 0 2\n"); }), "found 8 numbers");
}
