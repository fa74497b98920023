#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/thread_team.hpp"

TEST_CASE("if one member of a team throws, all do", "[regression]") {
  pz::Surface surface = support::one_cell({{0.15}});
  surface.add(pz::Cell{{}, {}, {1, 0, 0, 0}, {{0.15, {0, 0, 0.15}}}});
  for (const std::string& message : support::ThreadTeam::run(2, [&](const pz::Team& team) {
         pz::Options options;
         options.team = &team;
         static_cast<void>(pz::CooperFrye<pz::PTM>(support::urqmd(), surface, options));
       }))
    CHECK_SAYS(message, "cell 2 (tau = 1 fm, x = 0 fm, y = 0 fm, eta = 0): the boson pi+");

  for (const std::string& message : support::ThreadTeam::run(2, [&](const pz::Team& team) {
         bool is_prepared = false;
         pz::Options options;
         options.team = &team;
         options.threads = 1;
         options.progress = [&](double) {
           if (is_prepared && team.rank() == 1) throw std::runtime_error("the host gives up");
         };
         const pz::CooperFrye<pz::PTM> emission(support::urqmd(), support::sample_2d(), options);
         is_prepared = true;
         static_cast<void>(emission.yields({211}));
       }))
    CHECK_SAYS(message, "the host gives up");
}

TEST_CASE("the members of a team add the sums of the same species, wherever each keeps them",
          "[regression]") {
  const auto order_of_sums = [](std::size_t pion, std::size_t proton) {
    std::array<pz::Hadron, 2> memory;
    memory.at(pion) = support::urqmd().hadrons().at(211);
    memory.at(proton) = support::urqmd().hadrons().at(2212);
    pz::detail::Panel first({&memory.at(pion), 0}, {}, 1);
    pz::detail::Panel second({&memory.at(proton), 0}, {}, 1);
    const std::array<std::vector<pz::detail::Panel*>, 2> groups{{{&first}, {&second}}};
    const pz::detail::PanelBatch batch(groups.data(), groups.size(), 3, {}, false);
    return std::array{batch.panels.at(0)->track.hadron->pdg, batch.panels.at(1)->track.hadron->pdg};
  };
  CHECK(order_of_sums(0, 1) == order_of_sums(1, 0));
}
