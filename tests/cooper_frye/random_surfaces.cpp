// The tolerance where errors are averaged over cells and species are interpolated in the mass.

#include "support/careful_integrator.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/trials.hpp"

namespace {

/// Without the thin ridges of a harsh cell, which cost a second each.
pz::Cell milder_cell(support::Dice& dice, pz::Geometry geometry, bool with_mu) {
  pz::Cell cell = support::harsh_cell(dice, support::urqmd(), geometry, with_mu, 0.05);
  cell.frame = {0.5 * cell.frame.ux, 0.5 * cell.frame.uy, cell.frame.rapidity};
  cell.state.bulk *= 0.5;
  cell.state.shear *= 0.5;
  cell.state.diffusion *= 0.5;
  return cell;
}

/// The cell turned about the beam, with its area scaled.
pz::Cell turned(pz::Cell cell, double angle, double weight) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  const pz::Matrix3 turn = (pz::Matrix3() << c, -s, 0, s, c, 0, 0, 0, 1).finished();
  const pz::Vector3 flow = turn * pz::Vector3(cell.frame.ux, cell.frame.uy, 0);
  const pz::Vector3 normal = turn * pz::Vector3(cell.dsigma[1], cell.dsigma[2], cell.dsigma[3]);
  cell.frame = {flow.x(), flow.y(), cell.frame.rapidity};
  cell.dsigma = weight * pz::FourVector(cell.dsigma[0], normal.x(), normal.y(), normal.z());
  const pz::Matrix3 shear = turn * cell.state.shear * turn.transpose();
  cell.state.shear = 0.5 * (shear + shear.transpose());
  cell.state.diffusion = turn * cell.state.diffusion;
  return cell;
}

/// Turned and scaled copies of a few random cells, so that the reference need integrate only those few.
class RandomSurface {
 public:
  RandomSurface(support::Dice& dice, pz::Geometry geometry, std::size_t cells, bool with_mu)
      : surface_(geometry) {
    const std::size_t most_originals = surface_.boost_invariant() ? 2 : 12;
    const double decades = dice.chance(0.5) ? 0.3 : 4;  // over which the areas are spread
    while (originals_.size() < std::min(cells, most_originals)) {
      originals_.push_back({milder_cell(dice, geometry, with_mu), {}});
    }
    for (std::size_t i = 0; i < cells; ++i) {
      Original& original = originals_[i % originals_.size()];
      const double angle = dice.uniform(-0.5, 0.5);
      const double weight = std::pow(10, -dice.uniform(0, decades));
      surface_.add(turned(original.cell, angle, weight));
      for (int n = 0; n <= 4; ++n) original.phases[n] += std::polar(weight, n * angle);
    }
  }

  [[nodiscard]] const pz::Surface& surface() const { return surface_; }

  template <class Policy>
  [[nodiscard]] pz::Harmonics reference(int pdg, double pt, const pz::Options& cuts, double tolerance) const {
    pz::Harmonics total{std::vector<double>(9)};
    for (const Original& original : originals_) {
      const std::vector<double> one =
          support::careful_spectra<Policy>(support::urqmd(), {surface_.geometry(), {original.cell}}, pdg,
                                           {pt}, 0, cuts, tolerance)[0]
              .sums;
      total.sums[0] += one[0] * original.phases[0].real();
      for (std::size_t n = 1; n <= 4; ++n) {
        const std::complex<double> sum = std::complex(one[2 * n - 1], one[2 * n]) * original.phases[n];
        total.sums[2 * n - 1] += sum.real();
        total.sums[2 * n] += sum.imag();
      }
    }
    return total;
  }

 private:
  struct Original {
    pz::Cell cell;
    std::array<std::complex<double>, 5> phases;  // the sums of weight exp(i n angle) over its copies
  };

  pz::Surface surface_;
  std::vector<Original> originals_;
};

/// The baryons without strangeness and with charge 1: over 20 masses that differ in nothing else.
std::vector<int> proton_and_its_resonances() {
  std::vector<int> codes;
  for (const pz::Hadron& h : support::urqmd().hadrons()) {
    if (h.baryon == 1 && h.strangeness == 0 && h.charge == 1) codes.push_back(h.pdg);
  }
  return codes;
}

/// The largest error over the tolerance, at two random species and pT.
template <class Policy>
double try_random_surface(unsigned seed, bool with_cuts) {
  support::Dice dice(seed);
  const auto geometry = seed % 2 == 0 ? pz::Geometry::boost_invariant : pz::Geometry::three_dimensional;
  const auto cells = static_cast<std::size_t>(dice.log_uniform(1, 10001));
  const RandomSurface random(dice, geometry, cells, dice.chance(0.5));
  pz::Options options;
  options.outflow_only = with_cuts && seed % 3 != 0;
  options.regulate = with_cuts && seed % 3 != 1;
  const std::vector<int> species = dice.chance(with_cuts ? 0.1 : 0.5)
                                       ? proton_and_its_resonances()
                                       : std::vector{seed % 4 < 2 ? 211 : 2212};
  const auto pts = pz::linspace(0, dice.uniform(1, 3), with_cuts ? 4 : 24);
  const pz::Spectra ours =
      pz::CooperFrye<Policy>(support::urqmd(), random.surface(), options).spectra(species, pts);
  const auto any_of = [&](const auto& list) {
    return list[static_cast<std::size_t>(dice.uniform(0, static_cast<double>(list.size())))];
  };
  double worst = 0;
  for (int point = 0; point < 2; ++point) {
    const int pdg = any_of(species);
    const double pt = any_of(pts);
    const double ideal = random.reference<pz::Equilibrium>(pdg, pt, options, 1e-2).value();
    worst = support::worst(
        {worst, support::distance(ours.at_pt(pdg, pt), random.reference<Policy>(pdg, pt, options, 3e-6),
                                  0.1 * std::abs(ideal))});
  }
  return worst / options.tolerance;
}

}  // namespace

TEMPLATE_TEST_CASE("the tolerance holds on random surfaces", "[many-cells][slow][long]", pz::Grad14,
                   pz::PTM) {
  support::check_trials(5000, 80, [](unsigned seed) { return try_random_surface<TestType>(seed, false); });
}

TEMPLATE_TEST_CASE("the tolerance holds on random surfaces under cuts", "[many-cells][slow][long]",
                   pz::Grad14, pz::PTM) {
  support::check_trials(6000, 60, [](unsigned seed) { return try_random_surface<TestType>(seed, true); });
}

TEST_CASE("the shifted rules have no bias where most of them look bad", "[many-cells][slow][long]") {
  for (const unsigned seed : {6122, 6304}) CHECK(try_random_surface<pz::Grad14>(seed, true) < 1);
}

TEMPLATE_TEST_CASE("the yields of all species are their rest-frame currents", "[many-cells][slow]",
                   pz::Equilibrium, pz::PTM) {
  // PTM is scaled to the density of the linear theory, which without bulk pressure is that of equilibrium.
  const pz::HadronGas& gas = support::urqmd();
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (pz::Cell cell : support::whole_surface()) {
    cell.state.bulk = 0;
    cell.state.temperature = 0.15;
    surface.add(cell);
  }
  double volume = 0;
  for (const pz::Cell& cell : surface) volume += cell.dsigma[0];
  std::vector<int> all;
  for (const pz::Hadron& h : gas.hadrons()) all.push_back(h.pdg);
  const pz::Yields yields = pz::CooperFrye<TestType>(gas, surface).yields(all);
  double worst = 0;
  for (const pz::Hadron& h : gas.hadrons())
    worst = support::worst({worst, relative(yields(h.pdg).value(), volume * gas.density(h, 0.15, 0).n())});
  CHECK(worst < 1e-4);
}

TEMPLATE_TEST_CASE("the fluxes of thousands of cells are those of their moments", "[many-cells][slow][long]",
                   pz::Grad14, pz::PTM) {
  support::check_trials(0, 4, [](unsigned trial) {
    const auto geometry = pz::Geometry::three_dimensional;
    pz::Options options = support::with_tolerance(1e-3);
    pz::Cell cell = support::sample_2d()[100 + 20 * trial];
    cell.frame.rapidity = 0.3 * trial;
    const pz::Surface copies(geometry, std::vector<pz::Cell>(4000, cell));
    const pz::Flux found = pz::conservation<TestType>(support::urqmd(), copies, options).emitted;
    options.tolerance = 1e-4;
    const pz::Moments m = pz::moments<TestType>(support::urqmd(), cell.state, options);
    const pz::FourVector momentum = 4000 * (cell.frame.basis() * (m.stress * cell.dsigma));
    const double particles = 4000 * m.particle_current.dot(cell.dsigma);
    return support::worst({(found.momentum - momentum).cwiseAbs().maxCoeff<Eigen::PropagateNaN>() /
                               std::abs(momentum[0]),
                           relative(found.particles, particles),
                           std::abs((found.baryon - 4000 * m.baryon_current.dot(cell.dsigma)) / particles)}) /
           1e-3;
  });
}

TEST_CASE("the kinks of thousands of equal cells are not interpolated over", "[many-cells]") {
  const pz::Surface one =
      support::one_cell(support::state_of(0.15, {}, -0.3), pz::Geometry::three_dimensional);
  const pz::Surface box(one.geometry(), std::vector<pz::Cell>(2500, one[0]));
  pz::Options options = support::with_tolerance(1e-3);
  options.regulate = true;
  const auto pts = pz::linspace(0, 3, 201);
  for (const int pdg : {211, 321, 2212}) {
    const pz::Spectra ours = pz::CooperFrye<pz::Grad14>(support::urqmd(), box, options).spectra({pdg}, pts);
    // At rest the integrand does not depend on phi.
    const auto plain =
        support::PlainIntegrator(2, 8, options).spectra<pz::Grad14>(support::urqmd(), one, {pdg}, pts, 0);
    const auto ideal =
        support::PlainIntegrator(2, 8).spectra<pz::Equilibrium>(support::urqmd(), one, {pdg}, pts, 0);
    double worst = 0;
    for (std::size_t i = 0; i < pts.size(); ++i) {
      const double error = std::abs(ours(pdg, i).value() / 2500 - plain[i].value());
      worst = support::worst({worst, error / std::max(plain[i].value(), 0.1 * ideal[i].value())});
    }
    CHECK(worst < 1e-3);
  }
}

TEST_CASE("the interpolation in mass holds at a single pT, where its error has no other witness",
          "[many-cells][slow]") {
  pz::HadronList list = pz::hadrons::urqmd().only({111});
  std::vector<int> species;
  for (int i = 0; i < 40; ++i) {
    species.push_back(9000111 + 1000 * i);
    list.add({species.back(), pz::text("X", i), 0.41 * std::pow(1.088, i), 1});
  }
  const pz::HadronGas gas(list);
  support::check_trials(8000, 300, [&](unsigned seed) {
    support::Dice dice(seed);
    pz::Surface few(pz::Geometry::boost_invariant);
    for (unsigned k = 0; k < 2 + seed % 4; ++k)
      few.add(support::whole_surface()[static_cast<std::size_t>(dice.uniform(0, 6000))]);
    pz::Options options = support::with_tolerance(1e-3);
    options.harmonics = 0;
    const double pt = dice.uniform(0, 4);
    const pz::Spectra ours = pz::CooperFrye<pz::Equilibrium>(gas, few, options).spectra(species, {pt});
    options.tolerance = 1e-7;
    const pz::CooperFrye<pz::Equilibrium> tight(gas, few, options);
    double worst = 0;
    for (const int pdg : species)  // alone, a species is not interpolated
      worst = support::worst({worst, support::distance(ours(pdg, 0), tight.spectra({pdg}, {pt})(pdg, 0))});
    return worst / 1e-3;
  });
}
