#include <sstream>

#include "support/catch.hpp"
#include "support/flow_field.hpp"

TEST_CASE("sampled hadrons get the spin of their own cell, with p.S = 0", "[polarization]") {
  using pz::SpinTerm;
  const support::FlowField field = support::general_field();
  const std::vector<pz::FourVector> places{{6, 2, -1, 3}, {9, 0, 0, 0}, {5, -3, 1, -2}, {7, 1, 2, 0.5}};
  pz::Surface whole(pz::Geometry::three_dimensional);
  for (const pz::FourVector& x : places)
    whole.add(field.cell(x, (x[0] == 5 ? -100 : 100) * support::minkowski * field.u(x)),
              field.derivatives(x));
  const pz::Surface surface = whole.slice(1, 4);
  pz::CanonicalOptions options;
  options.skip_inflow_cells = true;
  pz::Spins spins(support::urqmd(), {SpinTerm::vorticity, SpinTerm::shear_ly, SpinTerm::mu}, options);
  spins.add(surface);

  const auto check = [&](const auto& sampler) {
    pz::Event event;
    std::vector<pz::Birthplace> birthplaces;
    sampler.event(5, event, birthplaces);
    CHECK(event.back().momentum == sampler.event(5).back().momentum);
    const std::vector<pz::FourVector> found = spins(event, birthplaces);
    int fermions = 0;
    for (std::size_t i = 0; i < event.size(); ++i) {
      const pz::Hadron& hadron = support::urqmd().hadrons().at(event[i].pdg);
      const pz::FourVector& x = places.at(birthplaces[i].cell);
      CHECK(std::abs(event[i].momentum.dot(support::minkowski * found[i])) < 1e-13);
      CHECK((found[i].norm() == 0) == (hadron.degeneracy == 1));
      if (hadron.degeneracy != 2) continue;
      ++fermions;
      pz::FourVector wanted = pz::FourVector::Zero();
      for (const SpinTerm term : {SpinTerm::vorticity, SpinTerm::shear_ly, SpinTerm::mu})
        wanted += field.spin(term, hadron, x, event[i].momentum);
      CHECK((found[i] - wanted).norm() < 1e-9);
    }
    CHECK(fermions > 5);
  };
  check(pz::Sampler<pz::Equilibrium>(support::urqmd(), surface, 1, options));
  check(pz::CanonicalSampler<pz::Equilibrium>(support::urqmd(), surface, 1, options));

  CHECK_SAYS(message_of([&] { spins.add(surface); }), "do not follow");
  CHECK_SAYS(message_of([] {
               return pz::Spins(support::urqmd(), {SpinTerm::shear_ly, SpinTerm::shear_bbp});
             }),
             "alternatives");
  CHECK_SAYS(message_of([&] { return spins(pz::Event(1), {}); }), "spins come before decays");
}

TEST_CASE("the spins of a column's hadrons average to the smooth polarization", "[polarization]") {
  pz::MilneCell cell;
  cell.position.tau = 2;
  cell.temperature = 0.15;
  cell.flow = {0.6, -0.3, 0};
  cell.dsigma = {3e6, 0, 0, 0};
  pz::Surface surface(pz::Geometry::boost_invariant);
  surface.add(cell, {{0.1, 0.08, 0.03, 0}, {-0.05, -0.02, 0.06, 0}, {0, 0, 0, 0}, {-0.01, 0.004, -0.006, 0}});
  const pz::HadronGas gas(pz::hadrons::urqmd().only({3122, -3122}));
  pz::Spins spins(gas, {pz::SpinTerm::shear_bbp});
  spins.add(surface);
  pz::Event event;
  std::vector<pz::Birthplace> birthplaces;
  pz::Sampler<pz::Equilibrium>(gas, surface, 3).event(0, event, birthplaces);
  const std::vector<pz::FourVector> found = spins(event, birthplaces);
  pz::Vector3 sum = pz::Vector3::Zero(), squares = sum;
  double count = 0;
  for (std::size_t i = 0; i < event.size(); ++i) {
    if (event[i].rapidity() < 0.5) continue;
    const pz::Vector3 P = support::in_rest_frame(found[i], event[i].momentum, event[i].mass);
    sum += P;
    squares += P.cwiseAbs2();
    ++count;
  }
  const pz::Vector3 wanted =
      pz::polarization(pz::CooperFrye<pz::Equilibrium>(gas, surface), surface, {3122},
                       {{pz::Longitudinal::rapidity, 0.5, 2}})(3122)(pz::SpinTerm::shear_bbp);
  const double error = std::sqrt(squares.sum()) / count;
  CHECK((sum / count - wanted).norm() < 3 * error);
  CHECK(wanted.norm() > 20 * error);
}

TEST_CASE("OSCAR2013 files carry the spins after the charge", "[polarization]") {
  std::ostringstream out;
  pz::Oscar2013Writer writer(out, "", /*has_spins=*/true);
  const pz::Event event{{3122, 0, 1, {1, 0, 0, 0}, {1, 0, 0, 0}}};
  CHECK_SAYS(message_of([&] { writer.write(0, event); }), "write_with_spins");
  CHECK_SAYS(message_of([&] { writer.write_with_spins(0, event, {}); }), "1 particles and 0 spins");
  writer.write_with_spins(7, event, {{0, 0.25, -0.125, 1e-20}});
  const auto lines = support::split(out.str(), '\n');
  CHECK_SAYS(lines.at(0), "pdg ID charge spin0 spinx spiny spinz");
  CHECK(support::split(lines.at(1), ' ').size() == support::split(lines[0], ' ').size());
  CHECK(lines.at(4) == "1 0 0 0 1 1 0 0 0 3122 0 0 0 0.25 -0.125 1e-20");
}
