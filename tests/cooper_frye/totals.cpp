// Total yields, against the sums of the single species.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/thread_team.hpp"
#include "support/trials.hpp"

namespace {

/// Cells around one state of finite density. With `spread` 1 they have nothing in common.
pz::Surface dense_cells(support::Dice& dice, pz::Geometry geometry, int count, double spread) {
  const auto draw = [&] {
    return Eigen::Array4d(dice.uniform(0.1, 0.17), dice.uniform(0, 0.6), dice.uniform(0, 0.12),
                          dice.uniform(-0.03, 0.03));
  };
  const Eigen::Array4d centre = draw();
  pz::Surface surface(geometry);
  while (static_cast<int>(surface.size()) < count) {
    pz::Cell cell = support::harsh_cell(dice, support::urqmd(), geometry, false, 0.05);
    const Eigen::Array4d x = centre + spread * (draw() - centre);
    const pz::Vector3 diffusion = surface.boost_invariant() ? pz::Vector3(1, 0, 0) : dice.direction();
    cell.state = support::state_of(x[0], {x[1], x[2], x[3]}, dice.uniform(-0.2, 0.05),
                                   dice.uniform(0, 0.4) * dice.shear(!surface.boost_invariant()),
                                   dice.uniform(0, 2) * diffusion);
    cell.frame = {0.3 * cell.frame.ux, 0.3 * cell.frame.uy, cell.frame.rapidity};
    surface.add(cell);
  }
  return surface;
}

/// The error of a total over its tolerance.
template <class Policy>
double try_total(unsigned seed) {
  support::Dice dice(seed);
  const auto geometry = seed % 4 == 0 ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
  const pz::Surface surface =
      dense_cells(dice, geometry, 1 + static_cast<int>(seed % 7), dice.log_uniform(0.02, 1));
  // Without the pions nothing dilutes the error of the heavy species.
  const std::vector<int> species =
      support::urqmd()
          .hadrons()
          .where([&](const pz::Hadron& h) {
            return seed % 3 == 0 ? h.charge != 0 : h.baryon == static_cast<int>(seed % 3) - 1 && h.mass > 1;
          })
          .codes();
  const std::vector<double> y{dice.uniform(-4, 4)};
  const bool is_eta = dice.chance(0.5);
  const double tolerance = dice.log_uniform(1e-5, 1e-3);
  const pz::Yield ours =
      pz::CooperFrye<Policy>(support::urqmd(), surface, support::with_tolerance(tolerance))
          .total_yields(species, y, is_eta ? pz::Longitudinal::pseudorapidity : pz::Longitudinal::rapidity)
          .total();
  const pz::CooperFrye<Policy> tight(support::urqmd(), surface, support::with_tolerance(tolerance / 30));
  const pz::Yield sum = (is_eta ? tight.pseudorapidity_yields(species, y) : tight.yields(species, y)).total();
  const double scale = std::max({std::abs(sum.value()), sum.floor, 1e-250});
  return support::worst(
             {support::distance(ours, sum, scale), ours.relative_error(),
              std::abs(ours.pt_sum - sum.pt_sum) / (2 * scale * std::max(std::abs(sum.mean_pt()), 0.3))}) /
         tolerance;
}

}  // namespace

TEMPLATE_TEST_CASE("a total is the sum of its species", "[many-cells][slow]", pz::PTM, pz::Grad14) {
  support::check_trials(0, 60, try_total<TestType>);
}

TEST_CASE("a total holds far from unlike cells, where two rules in the mass can agree by accident",
          "[many-cells][slow][long]") {
  const std::vector<int> antibaryons =
      support::urqmd().hadrons().where([](const pz::Hadron& h) { return h.baryon == -1; }).codes();
  const std::vector<double> ys{0.5, 1, 1.5, 2, 3};
  support::check_trials(0, 20, [&](unsigned seed) {
    support::Dice dice(seed);
    pz::Surface surface(pz::Geometry::three_dimensional);
    for (unsigned i = 0; i < 2 + seed % 3; ++i) {
      const pz::Potentials mu{dice.uniform(0.05, 0.45), dice.uniform(0, 0.12), dice.uniform(-0.03, 0.03)};
      surface.add(pz::Cell{{},
                           {dice.uniform(0, 1.5), 0, dice.uniform(-0.5, 0.5)},
                           {1, 0, 0, 0},
                           {{dice.uniform(0.14, 0.16), mu}}});
    }
    const auto emission = [&](double tolerance) {
      return pz::CooperFrye<pz::Equilibrium>(support::urqmd(), surface, support::with_tolerance(tolerance));
    };
    const pz::Yields each = emission(1e-6).yields(antibaryons, ys);
    double worst = 0;
    for (const double tolerance : {1e-3, 1e-4, 2e-5}) {
      const pz::Yields total = emission(tolerance).total_yields(antibaryons, ys);
      for (const double y : ys) {
        const pz::Yield alone = emission(tolerance).total_yields(antibaryons, {y})(0);
        worst = support::worst({worst, support::distance(alone, each.total_at_y(y)) / tolerance,
                                support::distance(total.at_y(0, y), each.total_at_y(y)) / tolerance});
      }
    }
    return worst;
  });
}

TEST_CASE("the total of a whole column is that of the gas's densities", "[cooper_frye]") {
  pz::Surface surface(pz::Geometry::boost_invariant);
  double expected = 0;
  const std::vector<int> charged = pz::charged(support::urqmd().hadrons());
  for (int i = 0; i < 6; ++i) {
    const pz::FluidState state{{0.15 - 0.002 * i, {0.1 + 0.03 * i, 0.02 + 0.01 * i, -0.003 * i}}};
    surface.add(pz::Cell{{}, {0.2 * i, 0, 0}, {1, 0, 0, 0}, state});
    for (const int pdg : charged) {
      const pz::Hadron& h = support::urqmd().hadrons().at(pdg);
      expected += support::urqmd().density(h, state.temperature, (state.mu / state.temperature).of(h)).n();
    }
  }
  for (const double tolerance : {1e-4, 1e-7}) {
    const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), surface,
                                                   support::with_tolerance(tolerance));
    CHECK(relative(emission.total_yields(charged)(0).value(), expected) < tolerance);
  }
  CHECK_SAYS(message_of([&] {
               return pz::CooperFrye<pz::Equilibrium>(support::urqmd(), surface).total_yields({211, 211});
             }),
             "twice");
}

TEST_CASE("a team gets the total of one process, even if a member has no cell", "[cooper_frye]") {
  support::Dice dice(3);
  const pz::Surface surface = dense_cells(dice, pz::Geometry::three_dimensional, 2, 0.1);
  const auto total_with = [&](const pz::Team& team) {
    pz::Options options;
    options.team = &team;
    return pz::CooperFrye<pz::PTM>(support::urqmd(), surface, options)
        .total_yields(pz::charged(support::urqmd().hadrons()))
        .total();
  };
  std::vector<pz::Yield> totals(3);
  for (const std::string& message :
       support::ThreadTeam::run(3, [&](const pz::Team& team) { totals[team.rank()] = total_with(team); }))
    CHECK(message.empty());
  for (const pz::Yield& total : totals) CHECK(support::distance(total, total_with(pz::Team::alone())) < 1e-9);
}
