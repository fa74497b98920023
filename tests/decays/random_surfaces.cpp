// Final results of random (3+1)d surfaces, against routes that use no lattice.

#include <atomic>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/isotropic_decays.hpp"
#include "support/toy_decays.hpp"
#include "support/trials.hpp"

namespace {

const pz::OpenChannels& toy_channels() {
  static const pz::OpenChannels channels(support::toy_chains().decays, support::toy_gas().hadrons());
  return channels;
}

/// Cells at rest in their own frame, with any flow. In every third surface they lie on a coarse grid in eta.
pz::Surface blast_of(support::Dice& dice, unsigned seed, int cells) {
  pz::Surface surface(pz::Geometry::three_dimensional);
  const double spacing = dice.uniform(0.2, 0.6);
  for (int i = 0; i < cells; ++i) {
    const double y = seed % 3 == 0 ? spacing * (i - cells / 2.0) : dice.uniform(-2, 2);
    const pz::Potentials mu{dice.uniform(0, 0.3), 0, dice.uniform(-0.02, 0.02)};
    surface.add(pz::Cell{{},
                         {dice.uniform(-1, 1), dice.uniform(-1, 1), y},
                         {dice.log_uniform(0.01, 1), 0, 0, 0},
                         {{dice.uniform(0.08, 0.17), mu}}});
  }
  return surface;
}

/// The largest error over the tolerance. The textbook gives the isotropic spectra of each cell.
double try_final_spectra(unsigned seed) {
  support::Dice dice(seed);
  const pz::Surface surface = blast_of(dice, seed, 1 + static_cast<int>(seed % 6));
  pz::Options options = support::with_tolerance(dice.log_uniform(3e-5, 3e-3));
  options.harmonics = 2;
  const std::vector<double> pts{dice.log_uniform(0.01, 0.3), dice.uniform(0.3, 3)};
  const std::vector<double> ys{dice.uniform(-1, 1), dice.uniform(-4, 4)};
  const pz::Spectra found =
      pz::FeedDown(toy_channels())
          .spectra(pz::CooperFrye<pz::Equilibrium>(support::toy_gas(), surface, options), {211, 2212}, pts,
                   ys);
  double miss = 0;
  for (const int pdg : {211, 2212}) {
    for (std::size_t i = 0; i < pts.size(); ++i) {
      std::array<pz::Harmonics, 2> wanted;
      for (const pz::Cell& cell : surface) {
        const support::IsotropicDecays textbook(toy_channels(), support::toy_gas().hadrons(), cell, 24);
        for (std::size_t j = 0; j < ys.size(); ++j) wanted.at(j).add(textbook.spectrum(pdg, pts[i], ys[j]));
      }
      const double floor = 1e-3 * std::max(wanted[0].value(), wanted[1].value());
      for (std::size_t j = 0; j < ys.size(); ++j)
        miss = support::worst({miss, support::distance(found(pdg, i, j), wanted.at(j), floor)});
    }
  }
  return miss / options.tolerance;
}

/// Viscous cells at finite density, whose flavours share their integrals.
pz::Surface dense_surface(support::Dice& dice, int cells) {
  pz::Surface surface(pz::Geometry::three_dimensional);
  while (static_cast<int>(surface.size()) < cells) {
    const pz::Potentials mu{dice.uniform(0.05, 0.35), dice.uniform(0, 0.1), dice.uniform(-0.02, 0.02)};
    const pz::FourVector normal{1, dice.uniform(-0.7, 0.7), dice.uniform(-0.7, 0.7), dice.uniform(-0.7, 0.7)};
    surface.add(pz::Cell{
        {},
        {dice.uniform(-0.7, 0.7), dice.uniform(-0.7, 0.7), dice.uniform(-1, 1)},
        dice.log_uniform(0.1, 1) * normal,
        support::state_of(dice.uniform(0.13, 0.16), mu, dice.uniform(-0.1, 0),
                          dice.uniform(0, 0.4) * dice.shear(true), dice.uniform(0, 0.5) * dice.direction())});
  }
  return surface;
}

/// The number of all final particles against the sum over the branching ratios. The thermal numbers are
/// integrals of dN/dy, by the trapezoid rule.
template <class Policy>
double try_final_numbers(unsigned seed) {
  support::Dice dice(seed);
  const pz::HadronList& list = support::urqmd().hadrons();
  static const pz::OpenChannels channels(pz::hadrons::urqmd_decays(), list);
  static const pz::FeedDown feed_down(channels);
  pz::Options options = support::with_tolerance(2e-4);
  options.harmonics = 0;
  const pz::CooperFrye<Policy> emission(support::urqmd(), dense_surface(dice, seed % 2 == 0 ? 3 : 110),
                                        options);
  const std::vector<double> ys = pz::linspace(-5, 5, 51);
  const pz::Yields thermal = emission.yields(list.codes(), ys);
  std::map<int, double> primordial;
  for (const int pdg : list.codes()) {
    for (std::size_t j = 0; j < ys.size(); ++j) primordial[pdg] += (ys[1] - ys[0]) * thermal(pdg, j).value();
  }
  const std::map<int, double> wanted = channels.feed_down(primordial);
  const std::vector<int> species{211, -321, 2212, -3122};
  const std::vector<pz::Window> all{pz::Window::in_rapidity(9)};
  const pz::Observables found = pz::observables(emission, feed_down, species, all);
  double miss = 0;
  double total = 0;
  for (const int pdg : species) {
    miss = support::worst({miss, relative(found(pdg).value(), wanted.at(pdg))});
    total += wanted.at(pdg);
  }
  return support::worst(
             {miss, relative(pz::total_observables(emission, feed_down, species, all)(0).value(), total)}) /
         options.tolerance;
}

/// Flavours that share their integrals, against each species alone.
template <class Policy>
double try_flavours(unsigned seed) {
  support::Dice dice(seed);
  const pz::Surface surface = dense_surface(dice, seed % 2 == 0 ? 5 : 150);
  const std::vector<int> all = support::urqmd().hadrons().codes();
  const std::vector<double> pts{0.1, 1, 2.5};
  const std::vector<double> ys{dice.uniform(-1, 1), dice.uniform(-3, 3)};
  const pz::Spectra together = pz::CooperFrye<Policy>(support::urqmd(), surface).spectra(all, pts, ys);
  const pz::CooperFrye<Policy> tight(support::urqmd(), surface, support::with_tolerance(1e-7));
  double miss = 0;
  for (std::size_t s = seed % 7; s < all.size(); s += 7) {
    const pz::Spectra alone = tight.spectra({all[s]}, pts, ys);
    for (std::size_t k = 0; k < alone.values().size(); ++k) {
      const pz::Harmonics& wanted = alone.values()[k];
      miss = support::worst(
          {miss, support::distance(together(all[s], k % pts.size(), k / pts.size()), wanted, wanted.floor)});
    }
  }
  return miss / 1e-4;
}

}  // namespace

TEST_CASE("final spectra of random (3+1)d surfaces are within the tolerance", "[feed-down][slow]") {
  support::check_trials(0, 12, try_final_spectra);
}

TEST_CASE("so are those of many more", "[feed-down][slow][long]") {
  support::check_trials(100, 120, try_final_spectra);
}

TEMPLATE_TEST_CASE("final numbers at finite density are the sums over the branching ratios",
                   "[feed-down][slow][long]", pz::PTM, pz::Grad14) {
  support::check_trials(0, 2, try_final_numbers<TestType>);
}

TEMPLATE_TEST_CASE("flavours that share their integrals are those of each species alone", "[feed-down][slow]",
                   pz::PTM, pz::Grad14, pz::MaxEntropy) {
  support::check_trials(0, 4, try_flavours<TestType>);
}

TEST_CASE("the final numbers of a regulated linear model are such sums too", "[feed-down][slow][long]") {
  pz::Options options = support::with_tolerance(1e-3);
  options.regulate = true;
  const pz::HadronList& list = support::urqmd().hadrons();
  const pz::OpenChannels channels(pz::hadrons::urqmd_decays(), list);
  const pz::CooperFrye<pz::Grad14> emission(support::urqmd(), support::sample_2d(), options);
  const pz::Yields thermal = emission.yields(list.codes());
  std::map<int, double> primordial;
  for (const int pdg : list.codes()) primordial[pdg] = thermal(pdg).value();
  const pz::Yields found = pz::FeedDown(channels).yields(emission, {211, 321, 2212});
  for (const int pdg : {211, 321, 2212})
    CHECK(relative(found(pdg).value(), channels.feed_down(primordial).at(pdg)) < options.tolerance);
}

TEST_CASE("a second question reuses the lattice, and an interrupted one spoils nothing", "[feed-down]") {
  std::atomic<long> checkpoints{0};
  std::atomic<long> stop_at{-1};
  pz::Options options;
  options.checkpoint = [&] {
    if (++checkpoints == stop_at) throw std::runtime_error("stop");
  };
  const pz::Surface& surface = support::sample_2d();
  const pz::FeedDown feed_down(toy_channels());
  const auto emission = [&] { return pz::CooperFrye<pz::PTM>(support::toy_gas(), surface, options); };
  const auto cost_of = [&](const pz::CooperFrye<pz::PTM>& cells, double& pions) {
    checkpoints = 0;
    pions = feed_down.yields(cells, {211})(211).value();
    return checkpoints.load();
  };
  std::array<double, 3> pions{};
  const pz::CooperFrye<pz::PTM> kept = emission();
  const long first = cost_of(kept, pions[0]);
  CHECK(cost_of(kept, pions[1]) < first - static_cast<long>(surface.size()));
  const pz::CooperFrye<pz::PTM> interrupted = emission();
  stop_at = static_cast<long>(surface.size());
  CHECK_THROWS_AS(cost_of(interrupted, pions[2]), std::runtime_error);
  stop_at = -1;
  cost_of(interrupted, pions[2]);
  CHECK(relative(pions[1], pions[0]) < 1e-9);
  CHECK(pions[2] == pions[0]);
}
