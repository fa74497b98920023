// Cells at the edges of what the solvers expect: no net flux, no solution of the rematching, no hadrons.

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// The hadrons that flow out of an equilibrium cell with the normal (s0, a unit vector). Over the directions,
/// the mean of max(s0 + v cos(theta), 0) is (s0 + v)^2/(4 v) where v > |s0|.
double outflow_of(const pz::Hadron& hadron, double temperature, double s0) {
  const auto density = [&](double p) {
    const double energy = std::hypot(p, hadron.mass);
    const double v = p / energy;
    const double flux = v > std::abs(s0) ? (s0 + v) * (s0 + v) / (4 * v) : std::max(s0, 0.0);
    return p * p * flux / (std::exp(energy / temperature) + hadron.theta());
  };
  using Rule = boost::math::quadrature::gauss_kronrod<double, 31>;
  const double kink = hadron.mass * std::abs(s0) / std::sqrt(1 - s0 * s0);
  const double below = kink > 0 ? Rule::integrate(density, 0.0, kink, 10, 1e-12) : 0;
  return hadron.degeneracy * (below + Rule::integrate(density, kink, kink + 8, 10, 1e-12)) /
         (2 * M_PI * M_PI * std::pow(pz::hbarc, 3));
}

}  // namespace

TEST_CASE("the outflow through a spacelike normal meets a tight tolerance in any direction",
          "[cooper_frye]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, 2212}));
  pz::Options cut = support::with_tolerance(1e-6);
  cut.outflow_only = true;
  for (const double s0 : {-0.6, 0.0, 0.3, 0.8}) {
    const double expected = outflow_of(gas.hadrons()[0], 0.15, s0) + outflow_of(gas.hadrons()[1], 0.15, s0);
    for (const pz::Vector3& n :
         {pz::Vector3(0, 0, 1), pz::Vector3(0, 0, -1), pz::Vector3(1, 0, 0), pz::Vector3(0.6, 0, 0.8)}) {
      INFO(s0 << " along " << n.transpose());
      const pz::Surface cell =
          support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {}, {s0, n.x(), n.y(), n.z()});
      CHECK(relative(pz::conservation<pz::Equilibrium>(gas, cell, cut).emitted.particles, expected) < 1e-6);
    }
  }
}

TEST_CASE("outflow less inflow is the net flux of a stressed cell with diffusion, also if that is zero",
          "[cooper_frye]") {
  const pz::FluidState state =
      support::state_of(0.15, {0.3}, -0.1, 0.3 * support::general_shear(), {0.1, 0, 0.2});
  pz::Options cut = support::with_tolerance(1e-5);
  cut.outflow_only = true;
  const auto hadrons = [&](const pz::FourVector& dsigma, const pz::Options& options) {
    const pz::Surface cell = support::one_cell(state, pz::Geometry::three_dimensional, {}, dsigma);
    return pz::conservation<pz::PTM>(support::urqmd(), cell, options).emitted.particles;
  };
  for (const pz::FourVector& dsigma : {pz::FourVector(0.3, 0, 0, 1), pz::FourVector(0, 0, 1, 0)}) {
    const double outflow = hadrons(dsigma, cut);
    CHECK(std::abs(outflow - hadrons(-dsigma, cut) - hadrons(dsigma, support::with_tolerance(1e-5))) <
          2e-5 * outflow);
  }
}

TEST_CASE("a cell that cannot be rematched is counted, and follows the choice for breakdown",
          "[cooper_frye]") {
  pz::FluidState good = support::state_of(0.15, {0.2}, -0.1);
  good.energy_density = 0.3;
  good.baryon_density = 0.03;
  pz::FluidState bad = good;
  bad.baryon_density = 1;  // more rest mass than energy
  const auto protons = [](const std::vector<pz::FluidState>& states, const pz::Options& options) {
    pz::Surface surface(pz::Geometry::boost_invariant);
    for (const pz::FluidState& state : states) surface.add(pz::Cell{{}, {}, {1, 0, 0, 0}, state});
    return pz::CooperFrye<pz::Grad14>(support::urqmd(), surface, options).yields({2212});
  };
  pz::Options options;
  options.rematch = true;
  const double matched = protons({good}, options)(2212).value();
  const double equilibrium =
      support::urqmd().density(support::urqmd().hadrons().at(2212), 0.15, 0.2 / 0.15).n();
  for (const auto& [choice, added] :
       {std::pair(pz::OnBreakdown::stand_in, protons({bad}, {})(2212).value()),
        std::pair(pz::OnBreakdown::equilibrium, equilibrium), std::pair(pz::OnBreakdown::drop, 0.0)}) {
    options.on_breakdown = choice;
    const pz::Yields both = protons({good, bad}, options);
    CHECK(relative(both(2212).value(), matched + added) < 2e-4);
    CHECK(both.report().fallback_reasons.at("rematching has no solution") == 1);
    CHECK(both.report().fallback_share() == 0.5);
  }
  bad.energy_density = 0;
  CHECK_SAYS(support::joined(protons({good, bad}, options).report().warnings()),
             "rematching has no solution");
  CHECK(protons({good, bad}, options).report().warnings().size() == 1);
  pz::FluidState in_mev = good;
  in_mev.energy_density = 240;
  CHECK_SAYS(support::joined(protons({in_mev}, options).report().warnings()), "rematching changes T by");
  options.on_breakdown = pz::OnBreakdown::fail;
  CHECK_SAYS(message_of<pz::ModelError>([&] { return protons({good, bad}, options); }), "cell 2");
}

TEST_CASE("an empty event lowers the mean yield, and leaves the flow alone", "[cooper_frye]") {
  const auto yields_of = [](const pz::Surface& surface) {
    return pz::CooperFrye<pz::Equilibrium>(support::urqmd(), surface).yields({211});
  };
  const pz::Yields full =
      yields_of(support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {0.5, 0, 0}));
  const pz::Yields empty = yields_of(pz::Surface(pz::Geometry::boost_invariant));
  pz::EventAverage average(full.axes(), 2);
  average.add(empty, empty);
  CHECK(std::isnan(average.vn2(0, 2)));
  CHECK(std::isnan(average.vn_rms(0, 2)));
  average.add(full, full);
  CHECK(average.empty_events() == 1);
  CHECK(relative(average.mean(0).value(), full(211).value() / 2) < 1e-14);
  CHECK(relative(average.vn2(0, 2), full(211).vn(2)) < 1e-9);
  CHECK(relative(average.vn_rms(0, 2), full(211).vn(2)) < 1e-9);
}
