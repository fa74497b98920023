// dN/deta of (3+1)d cells, against even grids in ln p and phi.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/random_cells.hpp"

using support::urqmd;

namespace {

/// With d^3p = p^2 dp dphi deta/cosh^2 eta.
template <class Policy>
pz::Yield along_a_cone(const pz::Surface& surface, int pdg, double eta, double step, int azimuths) {
  const pz::Hadron& hadron = urqmd().hadrons().at(pdg);
  const pz::FourTensor metric = pz::FourVector(1, -1, -1, -1).asDiagonal();
  const double unit = step * 2 * support::pi / azimuths / std::pow(2 * support::pi * pz::hbarc, 3);
  pz::Yield sum{{{0.0}}};
  for (const pz::Cell& cell : surface) {
    const pz::FourTensor to_rest = metric * cell.frame.basis(0).transpose() * metric;
    const auto add = [&](const auto& local) {
      const auto f = local.of(hadron);
      for (int j = 0; j < azimuths; ++j) {
        const double phi = 2 * support::pi * j / azimuths;
        const pz::FourVector per_pt =
            to_rest * pz::FourVector(0, std::cos(phi), std::sin(phi), std::sinh(eta));
        for (int i = 0; i * step < 18; ++i) {
          const double p = std::exp(i * step - 10);
          const double energy = std::hypot(p, hadron.mass);
          const double pt = p / std::cosh(eta);
          const pz::FourVector k = energy * to_rest.col(0) + pt * per_pt;
          const double term =
              unit * p * pt * pt / energy * k.dot(cell.dsigma) * f(pz::Momentum<double>{k[1], k[2], k[3]});
          sum.sums[0] += term;
          sum.pt_sum += term * pt;
        }
      }
    };
    support::with_local<Policy>(pz::LocalState(urqmd(), cell.state, surface.geometry()), add, Policy());
  }
  return sum;
}

}  // namespace

TEST_CASE("dN/deta is right far from a cell's own rapidity", "[cooper_frye]") {
  const std::vector<double> etas{-6, -0.5, 2.5, 4, 9};
  for (const double flow : {0.0, 3.0}) {
    const pz::Surface cell = support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {0, 0, flow});
    const pz::Yields yields = pz::CooperFrye<pz::Equilibrium>(urqmd(), cell, support::with_tolerance(1e-7))
                                  .pseudorapidity_yields({211, 3334}, etas);
    for (const int pdg : {211, 3334}) {
      for (const double eta : etas) {
        INFO(pdg << " at eta = " << eta << " from the rapidity " << flow);
        const pz::Yield expected = along_a_cone<pz::Equilibrium>(cell, pdg, eta, 0.02, 1);
        CHECK(relative(yields.at_y(pdg, eta).value(), expected.value()) < 1e-7);
        CHECK(relative(yields.at_y(pdg, eta).mean_pt(), expected.mean_pt()) < 2e-7);
      }
    }
  }
}

TEST_CASE("dN/deta does not lose a cell that is thin in pz beside a wide one", "[cooper_frye]") {
  support::Dice dice(12);
  const pz::Coefficients c = urqmd().coefficients(0.15);
  for (int trial = 0; trial < 24; ++trial) {
    pz::Surface surface =
        support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {0.3, 0, dice.uniform(-3, -1)});
    const double x = 1 - dice.log_uniform(0.006, 0.03);  // A = diag(1 + x/2, 1 + x/2, 1 - x)
    pz::FluidState thin{{0.15}};
    thin.shear = c.beta_pi * pz::diagonal_matrix(x, x, -2 * x);

    surface.add(pz::Cell{{}, {dice.uniform(0, 0.8), 0, dice.uniform(-4, -1)}, {1, 0, 0, 0}, thin});
    const pz::CooperFrye<pz::PTM> emission(urqmd(), surface);
    const int pdg = trial % 3 == 0 ? 2212 : 321;
    const double eta = dice.uniform(-9, -4);
    INFO("trial " << trial);
    REQUIRE(emission.report().fallback_cells == 0);
    const pz::Yield expected = along_a_cone<pz::PTM>(surface, pdg, eta, 0.001, 24);
    CHECK(relative(emission.pseudorapidity_yields({pdg}, {eta})(pdg).value(), expected.value()) < 1e-4);
  }
}
