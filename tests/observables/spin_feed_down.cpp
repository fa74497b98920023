// The polarization after the decays, against a brute-force calculation and against sampled decays.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/flow_field.hpp"

namespace {

/// Four cells with large gradients, whose volumes are multiplied by a factor.
pz::Surface spin_cells(double factor = 1) {
  pz::ReadOptions reading;
  reading.gradients = true;
  const pz::Surface cells = pz::read_surface(support::data_file("spin/spin_cells.csv"), reading);
  pz::Surface larger(cells.geometry());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    pz::Cell cell = cells[i];
    cell.dsigma *= factor;
    larger.add(cell, cells.gradients()[i]);
  }
  return larger;
}

pz::HadronFile spin_list() { return pz::read_hadrons(support::data_file("spin/spin_list.dat")); }

/// A mean vector, with its statistical error.
struct MeanVector {
  pz::Vector3 sum = pz::Vector3::Zero();
  double squares = 0, count = 0;

  void add(const pz::Vector3& value) {
    sum += value;
    squares += value.squaredNorm();
    ++count;
  }
  /// The distance from a vector, in standard deviations of all three components together.
  [[nodiscard]] double deviation(const pz::Vector3& wanted) const {
    return (sum - count * wanted).norm() / std::sqrt(squares);
  }
};

}  // namespace

TEST_CASE("the polarization after the decays meets the reference", "[polarization]") {
  const pz::HadronFile list = spin_list();
  const pz::CooperFrye<pz::Equilibrium> thermal(pz::HadronGas(list.hadrons), spin_cells());
  const std::map<std::string, pz::FinalState> states{{"strong", pz::FinalState::strong},
                                                     {"electromagnetic", pz::FinalState::electromagnetic},
                                                     {"weak", pz::FinalState::weak}};
  std::map<std::string, pz::AtPoints<pz::Polarization>> results;
  const std::vector<support::CsvRow> rows = support::read_csv("spin/spin_feed_down.csv");
  CHECK(rows.size() == 60);
  for (const support::CsvRow& row : rows) {
    const int pdg = static_cast<int>(row["pdg"]);
    const std::string key = row.fields.at("--after") + row.fields.at("pdg");
    if (results.count(key) == 0) {
      const pz::FeedDown feed_down(
          list.decays, list.hadrons,
          {{static_cast<int>(row["--stable"])}, {}, states.at(row.fields.at("--after"))});
      results[key] = pz::polarization(feed_down(thermal), {pdg}, {0.4, 1, 2}, {0.4, 4}, {-0.5, 0.3});
    }
    const pz::Polarization P = results[key].at_pt(pdg, row["pT"], row["phi"], row["y"]);
    const auto miss = [&](const std::string& term, const pz::Vector3& found) {
      const pz::Vector3 wanted(row[term + "_x"], row[term + "_y"], row[term + "_z"]);
      return (found - wanted).norm() / std::max(0.1, wanted.norm());
    };
    double error = support::worst({std::abs(P.value() / row["E_dN_d3p"] - 1), miss("weak", P.weak())});
    for (const pz::SpinTerm term : pz::spin_terms)
      error = support::worst({error, miss(name_of(term), P(term))});
    CAPTURE(key, row["y"], row["pT"], row["phi"]);
    CHECK(error < 1e-4);
  }
}

TEST_CASE("sampled spins, and the protons' angles, give the smooth polarization after the decays",
          "[polarization][slow]") {
  using pz::SpinTerm;
  pz::HadronFile list = spin_list();
  const bool has_widths = GENERATE(false, true);
  if (has_widths) {
    list.decays = pz::with_widths(list.decays);
    list.hadrons = pz::with_widths(list.hadrons, list.decays);
  }
  const pz::HadronGas gas(
      list.hadrons.where([](const pz::Hadron& h) { return h.baryon == 1 && h.strangeness < 0; }));
  const pz::Surface surface = spin_cells(1000);
  const pz::CooperFrye<pz::Equilibrium> thermal(gas, surface, support::with_tolerance(1e-3));
  const pz::Decays to_lambda(list.decays, gas.hadrons(), {{3122}, {}, pz::FinalState::weak});
  const pz::Window window{has_widths ? pz::Longitudinal::pseudorapidity : pz::Longitudinal::rapidity, 0.1,
                          1.5, 0.6};
  const pz::Polarization smooth = pz::polarization(pz::FeedDown(to_lambda)(thermal), {3122}, {window})(3122);
  const pz::Vector3 wanted = smooth(SpinTerm::vorticity) + smooth(SpinTerm::shear_ly) + smooth.weak();

  pz::DecayTable weak = list.decays;
  weak.channels[3122] = {{1, {2212, -211}}};
  const pz::Decays to_proton(weak, gas.hadrons(), {{}, {3122}, pz::FinalState::weak});
  pz::Spins spins(gas, {SpinTerm::vorticity, SpinTerm::shear_ly});
  spins.add(surface);
  const pz::Sampler sampler(thermal, 4);
  const auto is_inside = [&](const pz::Particle& p) {
    const double x = has_widths ? std::asinh(p.momentum[3] / p.pt()) : p.rapidity();
    return p.pdg == 3122 && x > window.from && x < window.to && p.pt() > window.pt_from;
  };
  MeanVector of_spins, of_angles;
  double diluted = 0;
  constexpr int events = 100;
  for (int k = 0; k < events; ++k) {
    pz::Event event;
    std::vector<pz::Birthplace> birthplaces;
    sampler.event(k, event, birthplaces);
    pz::EventExtras extras{spins.of_parents(event, birthplaces, to_lambda)};
    to_lambda.apply(event, 4, k, {false, &extras.ancestry, &extras.spins});
    for (std::size_t i = 0; i < event.size(); ++i) {
      if (!is_inside(event[i])) continue;
      const pz::Vector3 P = support::in_rest_frame(extras.spins[i], event[i].momentum, event[i].mass);
      of_spins.add(P);
      const int ancestor = extras.ancestry.code_at(extras.ancestry.ancestor(i));
      diluted += ancestor == 13122 || ancestor == 13212 ? 1 : 0;
    }
    to_proton.apply(event, 5, k, {false, &extras.ancestry, &extras.spins});
    for (std::size_t i = 0; i < event.size(); ++i) {
      if (event[i].pdg != 2212 || extras.ancestry.mothers[i] == pz::Ancestry::none) continue;
      const pz::Particle& lambda = extras.ancestry.parents[extras.ancestry.mothers[i]];
      if (!is_inside(lambda)) continue;
      const pz::FourVector& p = event[i].momentum;
      const double energy = p.dot(support::minkowski * lambda.momentum) / lambda.mass;
      const pz::Vector3 at_rest =
          p.tail<3>() - (p[0] + energy) / (lambda.momentum[0] + lambda.mass) * lambda.momentum.tail<3>();
      of_angles.add(3 / 0.747 * at_rest / at_rest.norm());
    }
  }
  CHECK(std::abs(of_spins.count / events - smooth.value()) <
        4 * std::sqrt(smooth.value() / events) + 0.002 * smooth.value());
  CHECK(of_spins.deviation(wanted) < 2.5);
  CHECK(of_spins.deviation(0.9 * wanted) > 5);
  CHECK(of_angles.deviation(wanted) < 2.5);
  CHECK(of_angles.deviation(-wanted) > 5);
  CHECK(of_spins.deviation(wanted - smooth.weak()) > 5);
  // Rare radiative decays dilute too.
  CHECK(smooth.diluted_share() > diluted / of_spins.count);
  CHECK(smooth.diluted_share() < diluted / of_spins.count + 0.005);
}

TEST_CASE("a thin window after the decays has the harmonics of its ring, also on a column",
          "[polarization][slow]") {
  pz::MilneCell cell;
  cell.position.tau = 2;
  cell.temperature = 0.15;
  cell.flow = {0.4, -0.3, 0};
  cell.dsigma = {100, 10, 0, 0};
  pz::Surface surface(pz::Geometry::boost_invariant);
  surface.add(cell, {{0.1, 0.08, 0.03, 0}, {-0.05, -0.02, 0.06, 0}, {0, 0, 0, 0}, {-0.01, 0.004, -0.006, 0}});
  const pz::HadronFile list = spin_list();
  const pz::Emission final = pz::FeedDown(list.decays, list.hadrons, {{3122}, {}, pz::FinalState::weak})(
      pz::CooperFrye<pz::PTM>(pz::HadronGas(list.hadrons), surface));
  const std::vector<double> phis = pz::linspace(0, 2 * support::pi * 23 / 24, 24);
  const auto ring = pz::polarization(final, {3122}, {0.8}, phis, {3});
  const pz::Polarization window =
      pz::polarization(final, {3122}, {{pz::Longitudinal::rapidity, 2.999, 3.001, 0.799, 0.801}})(3122);
  double number = 0, diluted = 0;
  pz::Vector3 sine = pz::Vector3::Zero(), weak = sine;
  for (std::size_t j = 0; j < phis.size(); ++j) {
    const pz::Polarization P = ring(3122, 0, j);
    number += P.value();
    diluted += P.value() * P.diluted_share();
    sine += P.value() * std::sin(2 * phis[j]) * P(pz::SpinTerm::shear_bbp);
    weak += P.value() * P.weak();
  }
  CHECK((window.sin(pz::SpinTerm::shear_bbp, 2) - sine / number).norm() < 2e-5);
  CHECK((window.weak() - weak / number).norm() < 2e-5);
  CHECK(std::abs(window.diluted_share() - diluted / number) < 2e-4);
  CHECK(sine.norm() > 1e-3 * number);
  CHECK(pz::polarization(final, {3212}, {1}, {0})(3212, 0, 0).value() == 0);
}
