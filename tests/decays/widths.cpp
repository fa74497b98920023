// Spectra and feed-down with widths, against sums over lists of sharp masses.

#include "support/catch.hpp"
#include "support/line_shapes.hpp"
#include "support/toy_decays.hpp"

namespace {

const support::PlainShape toy_rho{0.776, 0.15, 0.276};

pz::HadronFile broadened(pz::HadronFile file) {
  file.decays = pz::with_widths(file.decays);
  file.hadrons = pz::with_widths(file.hadrons, file.decays);
  return file;
}

pz::HadronFile with_rho_at(pz::HadronFile file, double mass) {
  file.decays.particles.at(113).mass = mass;
  file.hadrons = file.hadrons.without({113}).add(file.decays.particles.at(113));
  return file;
}

pz::Surface flowing_cell(pz::Geometry geometry) {
  return support::one_cell(
      {{0.15}}, geometry, {0.7, 0.3, geometry == pz::Geometry::boost_invariant ? 0 : 0.4}, {1, 0.3, -0.2, 0});
}

/// The sum of results(mass) with these weights, normalized.
template <class Results>
auto mean_over(const std::vector<std::pair<double, double>>& nodes, const Results& results) {
  double total = 0;
  for (const auto& node : nodes) total += node.second;
  decltype(results(1.0)) mean;
  for (const auto& [mass, weight] : nodes) {
    const auto values = results(mass);
    mean.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) mean[i].add(values[i], weight / total);
  }
  return mean;
}

template <class Value>
double distance_of(const std::vector<Value>& found, const std::vector<Value>& wanted) {
  double largest = wanted.empty() ? std::nan("") : 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    largest = support::worst({largest, support::distance(found.at(i), wanted[i])});
    if constexpr (std::is_base_of_v<pz::Yield, Value>)
      largest = support::worst({largest, relative(found[i].pt_sum, wanted[i].pt_sum)});
  }
  return largest;
}

}  // namespace

TEST_CASE("thermal results of a resonance are means over its masses", "[widths]") {
  const pz::HadronFile sharp = support::toy_list_with("");
  const pz::Surface cell = flowing_cell(pz::Geometry::three_dimensional);
  const auto check = [&](const auto& results) {
    const auto of = [&](const pz::HadronFile& file, double tolerance) {
      return results(pz::CooperFrye<pz::Equilibrium>(pz::HadronGas(file.hadrons.only({113})), cell,
                                                     support::with_tolerance(tolerance)));
    };
    const auto wanted = mean_over(toy_rho.nodes(toy_rho.least, toy_rho.largest(), 100),
                                  [&](double m) { return of(with_rho_at(sharp, m), 1e-7); });
    for (const double tolerance : {1e-4, 1e-6})
      CHECK(distance_of(of(broadened(sharp), tolerance), wanted) < tolerance);
  };
  check([](const auto& e) { return e.spectra({113}, {0, 0.5, 2, 6}, {0, 2}).values(); });
  check([](const auto& e) { return e.pseudorapidity_yields({113}, {1.5}).values(); });
  check([](const auto& e) {
    return pz::observables(e, {113}, {pz::Window::in_pseudorapidity(0.5, 0.2, 1)}).values();
  });
}

TEST_CASE("so is the feed from a resonance, and through one that is a daughter", "[widths]") {
  // The eta' is sharp, and its rho cannot reach the pole's upper side.
  const pz::HadronFile sharp =
      support::toy_list_with("\n331 eta' 0.958 0.0002 1 0 0 0 0 1 0 1\n331 2 1 113 111 0 0 0\n");
  const pz::Surface cell = flowing_cell(pz::Geometry::boost_invariant);
  const auto check = [&](int parent, const std::vector<int>& species, const std::vector<int>& stable) {
    const auto of = [&](const pz::HadronFile& file, double tolerance) {
      const pz::HadronGas gas(file.hadrons.only({parent}));
      const pz::CooperFrye<pz::Equilibrium> emission(gas, cell, support::with_tolerance(tolerance));
      return pz::FeedDown(file.decays, gas.hadrons(), {stable})
          .spectra(emission, species, {0, 0.3, 1, 4})
          .values();
    };
    auto nodes = toy_rho.nodes(toy_rho.least, parent == 113 ? toy_rho.largest() : 0.958 - 0.135,
                               parent == 113 ? 100 : 30);
    for (auto& [m, weight] : nodes) weight *= parent == 113 ? 1 : support::pair_momentum(0.958, m, 0.135);
    const auto wanted = mean_over(nodes, [&](double m) { return of(with_rho_at(sharp, m), 3e-7); });
    for (const double tolerance : {1e-4, 3e-6})
      CHECK(distance_of(of(broadened(sharp), tolerance), wanted) < tolerance);
  };
  check(113, {211}, {});
  check(331, {211, 111}, {});
  check(331, {113}, {113});
}

TEST_CASE("a decay chooses among the channels that are open at its mass", "[widths]") {
  const pz::HadronFile file = broadened(support::toy_list_with(R"(
321 K+ 0.494 0 1 0 1 0 0 2 1 1
321 1 1 321 0 0 0 0
-321 K- 0.494 0 1 0 -1 0 0 2 -1 1
-321 1 1 -321 0 0 0 0
9010221 f0 0.98 0.07 1 0 0 0 0 1 0 2
9010221 2 0.3 321 -321 0 0 0
9010221 2 0.7 111 111 0 0 0
)"));
  const pz::HadronGas gas(file.hadrons.only({9010221}));
  const pz::CooperFrye<pz::Equilibrium> emission(gas, support::one_cell({{0.15}}));
  const pz::Yields yields = pz::FeedDown(file.decays, gas.hadrons()).yields(emission, {321, 111});
  const support::PlainShape f0{0.98, 0.07, 0.7};
  const auto density = [&](double m) { return support::bessel_density(gas.hadrons()[0], m, 0.15); };
  const double above = f0.integral(0.988, f0.largest(), density);
  CHECK(relative(yields(321).value(), 0.3 * above) < 1e-4);
  CHECK(relative(yields(111).value(), 2 * f0.integral(0.7, 0.988, density) + 1.4 * above) < 1e-4);
  CHECK(yields.report().closed_channels.empty());
}

TEST_CASE("chains with widths conserve the energy and the baryons", "[widths][slow][long]") {
  // Two broad daughters, and one among three. The source is at rest, so its spectra are isotropic.
  const pz::HadronFile file = broadened(support::toy_list_with(R"(
225 f2 1.275 0.185 5 0 0 0 0 1 0 3
225 2 0.4 113 113 0 0 0
225 3 0.3 113 211 -211 0 0
225 4 0.3 211 -211 111 111 0
12212 N(1440)+ 1.44 0.3 2 1 0 0 0 2 1 3
12212 2 0.4 2224 -211 0 0 0
12212 2 0.3 2212 113 0 0 0
12212 3 0.3 2224 -211 113 0 0
)"));
  const pz::HadronGas gas(file.hadrons.only({225, 12212}));
  const pz::CooperFrye<pz::Equilibrium> emission(
      gas, support::one_cell({{0.15}}, pz::Geometry::three_dimensional));
  const auto rule = support::gauss_legendre(40);
  std::vector<double> p;  // 0.2 GeV sinh t, for t from 0 to 3.6
  p.reserve(rule.size());
  for (const auto& node : rule) p.push_back(0.2 * std::sinh(1.8 * (1 + node.first)));
  const pz::Spectra spectra =
      pz::FeedDown(file.decays, gas.hadrons()).spectra(emission, {211, -211, 111, 2212}, p);
  std::array<double, 3> sums{};  // e, nB and nQ
  for (const int pdg : spectra.axes().species) {
    const pz::Hadron& h = file.hadrons.at(pdg);
    for (std::size_t i = 0; i < p.size(); ++i) {
      const double energy = 4 * support::pi * p[i] * p[i] * 1.8 * rule[i].second * std::hypot(p[i], 0.2) *
                            spectra(pdg, i).value();
      const double number = energy / std::hypot(p[i], h.mass);
      sums = {sums[0] + energy, sums[1] + h.baryon * number, sums[2] + h.charge * number};
    }
  }
  const pz::Coefficients c = gas.coefficients(0.15);
  CHECK(relative(sums[0], c.e) < 1e-4);
  CHECK(relative(sums[1], c.nB) < 1e-4);
  CHECK(std::abs(sums[2] - c.nQ) < 1e-4 * c.n);
}

// The masses that stand for broad resonances change from level to level. The lattice once kept those of the
// first, and could then not get better between them.
TEST_CASE("decays with widths converge in a cell whose inflow nearly cancels its outflow", "[widths]") {
  const pz::DecayTable table = pz::with_widths(pz::hadrons::urqmd_decays());
  const pz::HadronGas gas(pz::with_widths(pz::hadrons::urqmd(), table));
  const pz::FeedDown feed_down(table, gas.hadrons());
  const auto pions = [&](double timelike, double spacelike) {
    pz::MilneCell cell;
    cell.temperature = 0.165;
    cell.flow = {1.5, 0, 0};
    cell.dsigma = {timelike, spacelike, 0, 0};
    pz::Surface surface(pz::Geometry::boost_invariant);
    surface.add(cell);
    return feed_down(pz::CooperFrye<pz::Equilibrium>(gas, surface)).spectra({211}, {0.5})(211, 0);
  };
  // The spectrum is linear in dsigma, and nothing cancels in these two.
  pz::Harmonics difference = pions(300, -115);
  difference.add(pions(200, 0), -1);
  const pz::Harmonics found = pions(100, -115);
  CHECK(found.relative_error() <= 1e-4);
  CHECK(std::abs(found.value() - difference.value()) < found.error + difference.error);
}
