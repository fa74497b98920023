// The smooth feed-down against textbook formulas and conservation laws.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/isotropic_decays.hpp"
#include "support/toy_decays.hpp"

using support::toy_chains;
using support::toy_gas;

namespace {

pz::Surface hot_cell(const pz::RestFrame& flow) {
  return support::one_cell({{0.15, {0.2, 0, -0.02}}}, pz::Geometry::three_dimensional, flow);
}

/// The largest error over the tolerance.
double miss_of_textbook(const pz::OpenChannels& channels, const pz::HadronGas& gas, const pz::Surface& cell,
                        const pz::Axes& axes, double tolerance, int masses = 24) {
  pz::Options options = support::with_tolerance(tolerance);
  options.harmonics = 2;
  const pz::CooperFrye<pz::Equilibrium> emission(gas, cell, options);
  const pz::Spectra found = pz::FeedDown(channels).spectra(emission, axes.species, axes.pt, axes.y);
  const support::IsotropicDecays textbook(channels, gas.hadrons(), cell[0], masses);
  double miss = 0;
  for (const int pdg : axes.species) {
    for (std::size_t i = 0; i < axes.pt.size(); ++i) {
      double largest = 0;  // the tolerance is relative to at least a thousandth of it
      for (const double y : axes.y)
        largest = std::max(largest, textbook.spectrum(pdg, axes.pt[i], y).value());
      for (std::size_t j = 0; j < axes.y.size(); ++j)
        miss = support::worst(
            {miss, support::distance(found(pdg, i, j), textbook.spectrum(pdg, axes.pt[i], axes.y[j]),
                                     1e-3 * largest)});
    }
  }
  return miss / tolerance;
}

/// The four-momentum, the baryon number and the charge of all particles in some spectra.
template <class Spectra>
Eigen::VectorXd totals(const std::map<int, pz::Hadron>& particles, const std::vector<int>& species,
                       const Spectra& spectra) {
  const double least_u = species[0] == 22 ? 0.05 : 0;  // softer photons carry 1e-6 of the energy
  std::vector<double> pts, pt_weights, ys, y_weights;
  for (const auto& [x, weight] : support::gauss_legendre(32)) {
    const double u = 2.2 * (1 + x);
    if (u < least_u) continue;
    pts.push_back(0.12 * std::sinh(u));
    pt_weights.push_back(2 * support::pi * pts.back() * 0.12 * std::cosh(u) * 2.2 * weight);
  }
  for (const double t : pz::linspace(-3, 3, 41)) {
    ys.push_back(0.3 + 0.7 * std::sinh(t));
    y_weights.push_back(0.7 * std::cosh(t) * 0.15);
  }
  const pz::Spectra values = spectra(species, pts, ys);
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(6);
  for (const int pdg : species) {
    const pz::Hadron& h = particles.at(pdg);
    for (std::size_t k = 0; k < pts.size() * ys.size(); ++k) {
      const std::size_t i = k % pts.size();
      const std::size_t j = k / pts.size();
      const pz::Harmonics& value = values(pdg, i, j);
      const double mt = std::hypot(pts[i], h.mass);
      const std::array<double, 6> carried{mt * std::cosh(ys[j]),    pts[i] * value.vn(1),
                                          pts[i] * value.vn_sin(1), mt * std::sinh(ys[j]),
                                          1.0 * h.baryon,           1.0 * h.charge};
      for (int q = 0; q < 6; ++q) sums[q] += pt_weights[i] * y_weights[j] * value.value() * carried.at(q);
    }
  }
  return sums;
}

}  // namespace

TEST_CASE("chains from a moving cell follow the isotropic formula", "[feed-down]") {
  const pz::OpenChannels channels(toy_chains().decays, toy_gas().hadrons());
  const pz::Axes axes{{211, 111, 2212, 22}, {0.4, -1.1}, {0.03, 0.4, 1.3, 3}};
  for (const double tolerance : {1e-2, 1e-4, 1e-7})
    CHECK(miss_of_textbook(channels, toy_gas(), hot_cell({0.3, -0.4, 0.3}), axes, tolerance) < 1);
}

TEST_CASE("a tail that is asked for alone has its full tolerance", "[feed-down]") {
  const pz::OpenChannels channels(toy_chains().decays, toy_gas().hadrons());
  const pz::Axes axes{{211, 2212, 22}, {-1.1}, {0.03, 1.3, 3}};
  CHECK(miss_of_textbook(channels, toy_gas(), hot_cell({0.3, -0.4, 0.3}), axes, 1e-4) < 1);
}

TEST_CASE("a rare, fast branch of a chain is not lost at high pT", "[feed-down][slow][long]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, 10213, 221}));
  const pz::OpenChannels channels(pz::hadrons::urqmd_decays(), gas.hadrons());

  CHECK(miss_of_textbook(channels, gas, hot_cell({0.7, 0, 0}), {{211}, {0}, pz::linspace(3, 8, 11)}, 1e-4) <
        1);
}

TEST_CASE("nor is the rare, slow one that gives the softest photons", "[feed-down]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({221}));
  const pz::OpenChannels channels(pz::hadrons::urqmd_decays(), gas.hadrons());
  CHECK(miss_of_textbook(channels, gas, hot_cell({}), {{22}, {0}, {0.005, 0.01, 0.03}}, 1e-4, 400) < 1);
}

TEST_CASE("the feed-down conserves four-momentum, baryon number and charge", "[feed-down][slow]") {
  const pz::Coefficients c = toy_gas().coefficients(0.15, {0.2, 0, -0.02});
  const pz::FluidState state{{0.15, {0.2, 0, -0.02}, -0.05 * c.P},
                             0.2 * c.P * support::general_shear(),
                             c.beta_V * pz::Vector3(0.1, 0, 0.2)};
  const pz::Surface cell =
      support::one_cell(state, pz::Geometry::three_dimensional, {0.3, -0.2, 0.3}, {1, 0.2, 0.1, -0.3});
  pz::Options options = support::with_tolerance(1e-5);
  options.harmonics = 1;
  const pz::CooperFrye<pz::PTM> emission(toy_gas(), cell, options);
  const pz::FeedDown feed_down(toy_chains().decays, toy_gas().hadrons());
  const auto& particles = toy_chains().decays.particles;
  const Eigen::VectorXd before = totals(particles, toy_gas().hadrons().codes(),
                                        [&](const auto&... axes) { return emission.spectra(axes...); });
  const auto after = [&](const std::vector<int>& species) {
    return totals(particles, species,
                  [&](const auto&... axes) { return feed_down.spectra(emission, axes...); });
  };
  const Eigen::VectorXd hadrons = after({211, -211, 111, 2212, -2212});
  const Eigen::VectorXd all = hadrons + after({22});
  for (int q = 0; q < 6; ++q) CHECK(relative(all[q], before[q]) < 2e-5);
  CHECK(relative(hadrons[0], before[0]) > 1e-2);
}

TEMPLATE_TEST_CASE("dN/dy of a boost-invariant surface is the sum over the branching ratios",
                   "[feed-down][slow]", ALL_POLICIES) {
  const pz::CooperFrye<TestType> emission(support::urqmd(), support::sample_2d().slice(200, 212));
  const pz::HadronList& list = support::urqmd().hadrons();
  static const pz::OpenChannels channels(pz::hadrons::urqmd_decays(), list, {{}, {}, pz::FinalState::weak});
  static const pz::FeedDown feed_down(channels);
  const pz::Yields thermal = emission.yields(list.codes());
  std::map<int, double> primordial;
  for (const int pdg : list.codes()) primordial[pdg] = thermal(pdg).value();
  const std::map<int, double> expected = channels.feed_down(primordial);
  const std::vector<int> species{211, -321, 130, 2212, -2112};
  const pz::Yields found = feed_down.yields(emission, species);
  for (const int pdg : species) CHECK(relative(found(pdg).value(), expected.at(pdg)) < 1e-4);
}

TEST_CASE("so is the whole number from a (3+1)d surface, with none lost at an edge",
          "[feed-down][slow][long]") {
  const pz::Surface surface = support::sample_3d().slice(100, 110);
  const pz::CooperFrye<pz::ChapmanEnskog> emission(toy_gas(), surface);
  const pz::OpenChannels channels(toy_chains().decays, toy_gas().hadrons());
  const pz::Window all = pz::Window::in_rapidity(12);
  const pz::Observables thermal = pz::observables(emission, toy_gas().hadrons().codes(), {all});
  std::map<int, double> primordial;
  for (const int pdg : thermal.species()) primordial[pdg] = thermal(pdg).value();
  const pz::Observables found = pz::observables(emission, pz::FeedDown(channels), {211, 2212, 22}, {all});
  for (const int pdg : found.species())
    CHECK(relative(found(pdg).value(), channels.feed_down(primordial).at(pdg)) < 2e-4);
}
