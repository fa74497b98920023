// Threads, batches, options and reports.

#include <thread>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/user_policies.hpp"

using support::distance_of_all;
using support::sample_2d;
using support::sample_3d;
using support::urqmd;
using support::whole_surface;

namespace {

pz::Spectra ptm_spectra(const pz::Surface& surface, const pz::Options& options = {}) {
  return pz::CooperFrye<pz::PTM>(urqmd(), surface, options).spectra({211, 2212}, pz::linspace(0, 3, 31));
}

}  // namespace

TEST_CASE("results do not depend on the threads, to the last bit", "[cooper_frye]") {
  pz::Options options;
  options.threads = 1;
  const pz::Spectra serial = ptm_spectra(whole_surface(), options);
  const pz::Yields yields = pz::CooperFrye<pz::PTB>(urqmd(), sample_2d(), options).yields({211});
  for (options.threads = 2; options.threads < 5; ++options.threads) {
    CHECK(distance_of_all(ptm_spectra(whole_surface(), options), serial) == 0);
    CHECK(distance_of_all(pz::CooperFrye<pz::PTB>(urqmd(), sample_2d(), options).yields({211}), yields) == 0);
  }
}

TEST_CASE("const objects serve a host's threads and its OpenMP regions", "[cooper_frye]") {
  const pz::HadronGas fresh(pz::hadrons::urqmd());  // its tables are still empty
  const pz::Sampler<pz::PTM> sampler(urqmd(), sample_3d(), 1);
  const pz::CooperFrye<pz::PTM> shared(urqmd(), sample_3d());
  std::array<double, 6> results{};
  const auto work = [&](int i) {
    results[i] = pz::CooperFrye<pz::PTM>(fresh, sample_3d()).yields({321})(321).value() +
                 shared.yields({211})(211).value() + sampler.event(3).at(0).pt();
  };
  std::thread other(work, 0);
  work(1);
  other.join();
#ifdef _OPENMP
#pragma omp parallel for num_threads(3)
#endif
  for (int i = 2; i < 6; ++i) work(i);
  CHECK(std::count(results.begin(), results.end(), results[0]) == 6);
}

TEMPLATE_TEST_CASE("sums over thousands of cells meet the tolerance, and batches add", "[cooper_frye]",
                   pz::Grad14, pz::ChapmanEnskog, pz::PTB) {
  const auto spectra = [](const pz::Surface& cells, double tolerance) {
    return pz::CooperFrye<TestType>(urqmd(), cells, support::with_tolerance(tolerance))
        .spectra({211, 2212}, pz::linspace(0, 3, 51));
  };
  pz::Spectra sum;
  for (std::size_t first = 0; first < whole_surface().size(); first += 1526)
    sum += spectra(whole_surface().slice(first, first + 1526), 1e-8);
  const pz::Spectra whole = spectra(whole_surface(), 1e-4);
  const pz::Spectra ideal =
      pz::CooperFrye<pz::Equilibrium>(urqmd(), whole_surface()).spectra({211, 2212}, whole.axes().pt);
  CHECK(distance_of_all(whole, sum, ideal) < 1e-4);
  CHECK(whole.relative_error() <= 1e-4);
  CHECK(sum.report().fallback_reasons == whole.report().fallback_reasons);
  CHECK(sum.report().cells == 6104);
  CHECK_SAYS(message_of([&] { return sum += ptm_spectra(sample_2d()); }), "different grids");
}

TEST_CASE("species are computed once only where they are alike", "[cooper_frye]") {
  for (const pz::Surface* surface : {&sample_2d(), &sample_3d()}) {
    const pz::CooperFrye<pz::PTM> emission(urqmd(), surface->slice(200, 230));
    const pz::Spectra all = emission.spectra(urqmd().hadrons().codes(), {1.0, 0.2, 1.0});
    for (const int pdg : {-211, 311, -2112, 2216, 3114})
      CHECK(support::distance(all(pdg, 2), emission.spectra({pdg}, {1.0})(pdg, 0)) < 2e-4);
  }
  // The K*(1680) and a phi differ in strangeness, which only this policy looks at.
  const pz::HadronGas twins(pz::HadronList{{1, "a", 1.68, 3, 0, 1}, {2, "b", 1.68, 1}});
  const pz::Yields yields =
      pz::CooperFrye<support::Strangeness>(twins, support::one_cell({{0.15}})).yields({1, 2});
  CHECK(relative(yields(1).value() / yields(2).value(), 3 * 0.8) < 1e-4);
}

TEST_CASE("a user's own correction gives the built-in result", "[cooper_frye][slow][long]") {
  pz::Options options = support::with_tolerance(1e-6);
  options.bulk = false;
  const auto pts = pz::linspace(0, 3, 20);
  CHECK(distance_of_all(
            pz::CooperFrye<support::OwnShear>(urqmd(), sample_2d(), options).spectra({321}, pts),
            pz::CooperFrye<pz::ChapmanEnskog>(urqmd(), sample_2d(), options).spectra({321}, pts)) < 2e-6);
}

TEMPLATE_TEST_CASE("with the stresses switched off, every model is equilibrium", "[cooper_frye]",
                   ALL_POLICIES) {
  pz::Options off = support::with_tolerance(1e-7);
  off.shear = off.bulk = off.diffusion = false;
  off.chemical_potentials = !std::is_same_v<TestType, pz::PTB>;
  const pz::Surface cells = sample_3d().slice(150, 160);
  CHECK(distance_of_all(pz::CooperFrye<TestType>(urqmd(), cells, off).spectra({-2212}, {0.3, 2}),
                        pz::CooperFrye<pz::Equilibrium>(urqmd(), cells, off).spectra({-2212}, {0.3, 2})) <
        2e-7);
}

TEST_CASE("a cell that breaks down is counted, whatever stands in", "[cooper_frye]") {
  const pz::Surface broken = support::one_cell(support::state_of(0.15, {}, -0.9));
  const auto yield = [&](auto policy, pz::OnBreakdown choice) {
    pz::Options options;
    options.on_breakdown = choice;
    return pz::CooperFrye<decltype(policy)>(urqmd(), broken, options).yields({2212});
  };
  using pz::OnBreakdown;
  CHECK(distance_of_all(yield(pz::PTM(), OnBreakdown::stand_in),
                        yield(pz::ChapmanEnskog(), OnBreakdown::fail)) == 0);
  CHECK(distance_of_all(yield(pz::PTM(), OnBreakdown::equilibrium),
                        yield(pz::Equilibrium(), OnBreakdown::fail)) == 0);
  const pz::Yields dropped = yield(pz::PTM(), OnBreakdown::drop);
  CHECK(dropped(2212).value() == 0);
  CHECK(dropped.report().fallback_reasons.at("a density is negative") == 1);
  CHECK(dropped.report().fallback_share() == 1);
  CHECK_SAYS(dropped.report().warnings().at(0), "breaks down in 1 cells with 100 % of the volume");
  CHECK_SAYS(message_of<pz::ModelError>([&] { return yield(pz::PTM(), OnBreakdown::fail); }),
             "a density is negative");
}

TEST_CASE("cold, inflowing and condensing cells are finite, counted or named", "[cooper_frye]") {
  pz::Surface surface(pz::Geometry::three_dimensional);
  for (const double T : {0.0, 0.01, 0.02}) surface.add(pz::Cell{{}, {}, {1, 0, 0, 0}, {{T}}});
  surface.add(pz::Cell{{}, {}, {-1e-9, 0, 0, 0}, {{0.15}}});
  surface.add(pz::Cell{{7}, {}, {1, 0, 0, 0}, {{0.15, {0, 0, 0.15}}}});
  CHECK_SAYS(message_of<pz::ModelError>([&] { return ptm_spectra(surface); }),
             "cell 5 (tau = 7 fm, x = 0 fm, y = 0 fm, eta = 0): the boson pi+");
  pz::Options options;
  options.skip_condensed_cells = options.skip_inflow_cells = true;
  const pz::Spectra spectra = ptm_spectra(surface, options);
  const pz::CellReport& r = spectra.report();
  CHECK(std::array{r.cells, r.cold_cells, r.inflow_cells, r.condensed_cells} ==
        std::array<std::size_t, 4>{5, 2, 1, 1});
  CHECK(r.warnings().size() == 2);
  CHECK(
      relative(spectra(2212, 30).value(), 2 * std::hypot(0.938, 3) * std::exp(-std::hypot(0.938, 3) / 0.02) /
                                              std::pow(2 * support::pi * pz::hbarc, 3)) < 1e-4);
  CHECK(ptm_spectra(pz::Surface(pz::Geometry::boost_invariant))(211, 3).vn(2) == 0);
}

TEST_CASE("a list that does not fit the surface is reported, and rematching mends it", "[cooper_frye]") {
  const pz::HadronGas light(pz::hadrons::urqmd().where([](const pz::Hadron& h) { return h.mass < 1.3; }));
  CHECK(pz::CooperFrye<pz::PTM>(urqmd(), sample_2d()).report().warnings().empty());
  CHECK_SAYS(pz::CooperFrye<pz::PTM>(light, sample_3d()).report().warnings().at(0), "does not fit");
  pz::Options options;
  options.rematch = true;
  CHECK(std::abs(pz::CooperFrye<pz::PTM>(light, sample_3d(), options).report().energy_mismatch()) < 1e-9);
}

TEST_CASE("rematching does not bring back a mu that is switched off", "[cooper_frye]") {
  pz::FluidState state{{0.15}};
  state.energy_density = 0.3;
  state.baryon_density = 0.05;
  pz::Options options;
  options.rematch = true;
  options.chemical_potentials = false;
  const pz::Yields yields =
      pz::CooperFrye<pz::Equilibrium>(urqmd(), support::one_cell(state), options).yields({2212, -2212});
  CHECK(relative(yields(2212).value(), yields(-2212).value()) < 1e-12);
}

TEST_CASE("requests beyond the limits are refused", "[cooper_frye]") {
  const pz::CooperFrye<pz::Equilibrium> emission(urqmd(), sample_2d());
  CHECK_SAYS(message_of([&] { return emission.spectra({211}, {-1}); }), "pT = -1");
  CHECK_SAYS(message_of([&] { return emission.spectra({211}, {}); }), "no pT");
  CHECK_SAYS(message_of([&] { return emission.yields({211, 211}); }), "twice");
  CHECK_SAYS(
      message_of([&] { return emission.spectra({211}, pz::linspace(0, 3, 3000), pz::linspace(0, 3, 3000)); }),
      "limit of 4000000");
  CHECK_SAYS(message_of([&] { return emission.yields({211})(211).vn(5); }), "v_5 was not computed");
  CHECK_SAYS(message_of([&] { return ptm_spectra(sample_2d(), support::with_tolerance(0)); }), "tolerance");
}

TEST_CASE("the conservation report closes for Chapman-Enskog, and counts what the integrator counts",
          "[cooper_frye][slow][long]") {
  const pz::Conservation c = pz::conservation<pz::ChapmanEnskog>(urqmd(), sample_3d().slice(100, 140),
                                                                 support::with_tolerance(1e-6));
  CHECK((c.emitted.momentum - c.fluid.momentum).norm() < 1e-6 * c.fluid.momentum[0]);
  CHECK(std::abs(c.emitted.baryon - c.fluid.baryon) < 1e-6 * c.fluid.particles);
  CHECK(relative(c.surface.momentum[0], c.fluid.momentum[0]) > 1e-3);

  pz::Options cuts = support::with_tolerance(5e-4);
  cuts.outflow_only = cuts.regulate = true;
  const pz::HadronGas few(pz::hadrons::urqmd().only({211, -211, 321, -321, 113, 2212, -2212}));
  const pz::Surface cells = sample_2d().slice(120, 150);
  CHECK(relative(pz::conservation<pz::Grad14>(few, cells, cuts).emitted.particles,
                 pz::CooperFrye<pz::Grad14>(few, cells, cuts).yields(few.hadrons().codes()).total().value()) <
        1e-3);
}

TEST_CASE("v_n{2} does not see the orientation of the events", "[cooper_frye]") {
  pz::EventAverage average({{211}, {0}, {1.0}}, 4);
  double single = 0;
  for (const double angle : {0.0, support::pi / 2}) {
    const pz::CooperFrye<pz::Equilibrium> emission(
        urqmd(), support::one_cell({{0.15}}, pz::Geometry::boost_invariant,
                                   {0.5 * std::cos(angle), 0.5 * std::sin(angle), 0}));
    const pz::Spectra spectra = emission.spectra({211}, {1.0});
    single = std::abs(spectra(211, 0).vn(2));
    average.add(spectra, emission.yields({211}));
  }
  CHECK(single > 0.3);
  CHECK(std::abs(average.mean(0).vn(2)) < 1e-5);
  CHECK(relative(average.vn2(0, 2), single) < 1e-5);
  CHECK(relative(average.vn_rms(0, 2), single) < 1e-5);
  CHECK_SAYS(message_of([&] { return average.mean(1); }), "no result 1 among 1");
  CHECK_SAYS(message_of([&] { return average.vn2(1, 2); }), "no result 1 among 1");
  CHECK_SAYS(message_of([] { return pz::EventAverage({{211}, {0}}, -1); }), "-1 harmonics");
  CHECK_SAYS(message_of([] { return pz::EventAverage({}, 2); }), "needs a species");
}

TEST_CASE("a checkpoint is passed at every cell, and stops the work by throwing", "[cooper_frye]") {
  std::atomic<std::size_t> calls{0};
  pz::Options options;
  options.checkpoint = [&] { ++calls; };
  CHECK(distance_of_all(ptm_spectra(sample_2d(), options), ptm_spectra(sample_2d())) == 0);
  CHECK(calls >= sample_2d().size());
  options.checkpoint = [] { throw std::range_error("enough"); };
  CHECK(message_of<std::range_error>([&] { return ptm_spectra(sample_2d(), options); }) == "enough");
}

TEST_CASE("spectra that change sign are interpolated in the mass to the tolerance", "[cooper_frye]") {
  const pz::Surface cells = sample_2d().slice(100, 160);
  const auto pts = pz::linspace(0, 7, 15);
  const pz::CooperFrye<pz::Grad14> careful(urqmd(), cells, support::with_tolerance(1e-7));
  const pz::CooperFrye<pz::Equilibrium> ideal(urqmd(), cells);
  const pz::Spectra all = pz::CooperFrye<pz::Grad14>(urqmd(), cells).spectra(urqmd().hadrons().codes(), pts);
  REQUIRE(all.report().negative_results > urqmd().hadrons().size());
  for (std::size_t s = 0; s < urqmd().hadrons().size(); s += 7) {
    const int pdg = urqmd().hadrons()[s].pdg;
    const pz::Spectra alone = careful.spectra({pdg}, pts);
    const pz::Spectra equilibrium = ideal.spectra({pdg}, pts);
    for (std::size_t i = 0; i < pts.size(); ++i) {
      INFO(pdg << " at pT = " << pts[i]);
      const double least_scale = 0.1 * equilibrium(pdg, i).value();
      CHECK(support::distance(all(pdg, i), alone(pdg, i), least_scale) < 1e-4);
      CHECK(all(pdg, i).floor < std::max(least_scale, std::abs(alone(pdg, i).value())) * 1.1);
    }
  }
}
