// Look-ups by value, models chosen at run time, what a policy may declare, and reports.

#include <boost/math/special_functions/bessel.hpp>
#include "support/careful_integrator.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/thread_team.hpp"
#include "support/user_policies.hpp"

using support::urqmd;

namespace {

struct DeclaredShear : support::OwnShear {
  static constexpr bool smooth_correction = true;
  static constexpr bool mirror_symmetric = true;
};

/// f = f0 (1 + fbar e^(0.7 E/T)), whose tail is more than three times as long as its background's.
struct LongTail {
  static constexpr bool smooth_correction = true;
  static auto prepare(const pz::LocalState& cell) {
    return pz::LinearizedLocal({cell.temperature, cell.alpha},
                               [T = cell.temperature](const pz::Hadron&, auto E, const auto&) {
                                 return pz::exp(pz::min(0.7 * E / T, 600));
                               });
  }
};

}  // namespace

TEST_CASE("results are looked up by value", "[cooper_frye]") {
  const pz::CooperFrye<pz::Equilibrium> emission(
      urqmd(), support::one_cell({{0.15}}, pz::Geometry::three_dimensional, {0.3, 0, 0}));
  const pz::Spectra spectra = emission.spectra({211}, {1.5, 0.1 + 0.2}, {1, 0});
  CHECK(spectra.at_pt(211, 0.3, 1).value() == spectra(211, 1, 0).value());
  CHECK(spectra.at_pt(211, 1.5, 0).value() == spectra(211, 0, 1).value());
  CHECK_SAYS(message_of([&] { return spectra.at_pt(211, 1.5); }), "2 values of y");
  CHECK_SAYS(message_of([&] { return spectra.at_pt(211, 1, 0); }), "pT = 1 was not computed");
  CHECK_SAYS(message_of([&] { return spectra.at_pt(211, std::nan(""), 0); }), "was not computed");
  const pz::Yields yields = emission.yields({211, 321}, {0, 0.5});
  CHECK(yields.at_y(321, 0.5).value() == yields(321, 1).value());
  CHECK(yields.total_at_y(0.5).value() == yields.total(1).value());
  const pz::InvariantSpectra full = emission.invariant_spectra({211}, {1, 2}, {0, 3});
  CHECK(full.at_pt(211, 1, 3) == full(211, 0, 1));
}

TEST_CASE("a Model gives what its policy gives", "[cooper_frye]") {
  const pz::Surface cells = support::sample_2d().slice(200, 210);
  const auto compare = [&](const pz::Model& model, auto policy) {
    using Policy = decltype(policy);
    CHECK(support::distance_of_all(pz::CooperFrye<pz::Model>(urqmd(), cells, {}, model).yields({211}),
                                   pz::CooperFrye<Policy>(urqmd(), cells, {}, policy).yields({211})) == 0);
    CHECK(pz::Sampler<pz::Model>(urqmd(), cells, 1, {}, model).mean_proposals() ==
          pz::Sampler<Policy>(urqmd(), cells, 1, {}, policy).mean_proposals());
    CHECK(pz::moments(urqmd(), cells[0].state, {}, model).stress ==
          pz::moments(urqmd(), cells[0].state, {}, policy).stress);
  };
  std::size_t next = 0;
  std::apply(
      [&](auto... policies) { (compare(pz::Model::named(pz::Model::names().at(next++)), policies), ...); },
      std::tuple<ALL_POLICIES>());
  CHECK(next == pz::Model::names().size());
  compare(support::Strangeness{0.5, 2}, support::Strangeness{0.5, 2});
  CHECK_SAYS(message_of([] { return pz::Model::named("PTM"); }), "expected one of equilibrium, grad14");
}

TEST_CASE("a declared symmetry is used only in cells that have it", "[cooper_frye]") {
  for (const pz::Matrix3& shear : {support::general_shear(), pz::diagonal_matrix(0.5, 0.2, -0.7)}) {
    const pz::Surface cell =
        support::one_cell(support::state_of(0.15, {}, 0, 0.3 * shear), pz::Geometry::boost_invariant,
                          {0.6, 0.2, 0}, {1, 0.2, 0, 0.3});
    const pz::Spectra ours =
        pz::CooperFrye<DeclaredShear>(urqmd(), cell).spectra({321}, pz::linspace(0, 3, 31));
    CHECK(support::distance(ours.at_pt(321, 1.3), support::careful_spectra<pz::ChapmanEnskog>(
                                                      urqmd(), cell, 321, {1.3}, 0, {}, 1e-7)[0]) < 1e-4);
  }
}

TEST_CASE("a yield follows a correction that outlasts its background", "[cooper_frye]") {
  // Fermi statistics changes the density of the Omega by 1e-5.
  const pz::Hadron& omega = urqmd().hadrons().at(3334);
  const auto boltzmann = [&](double T) {
    return 4 * omega.mass * omega.mass * T * boost::math::cyl_bessel_k(2, omega.mass / T) /
           (2 * support::pi * support::pi * std::pow(pz::hbarc, 3));
  };
  const pz::Yields yields = pz::CooperFrye<LongTail>(urqmd(), support::one_cell({{0.15}})).yields({3334});
  CHECK(relative(yields(3334).value(), boltzmann(0.15) + boltzmann(0.5)) < 1e-4);
}

TEST_CASE("the estimate of regulation meets the moments, and a team's report is the serial one",
          "[cooper_frye]") {
  // The correction is positive, so what is removed is the net change.
  struct Steep {
    static pz::LinearizedLocal<> prepare(const pz::LocalState& cell) {
      return {{cell.temperature, cell.alpha}, {false, 1.0}};
    }
  };
  pz::Options options;
  const double plain = pz::moments<Steep>(urqmd(), {{0.15}}, options).particle_current[0];
  options.regulate = true;
  options.tolerance = 1e-3;
  const pz::KineticMoments regulated = pz::moments<Steep>(urqmd(), {{0.15}}, options);
  CHECK(relative(regulated.report.regulated_hadrons, plain - regulated.particle_current[0]) < 0.2);

  const pz::CellReport serial = pz::CooperFrye<pz::PTM>(urqmd(), support::sample_2d(), options).report();
  std::array<pz::CellReport, 3> shared;
  const auto failures = support::ThreadTeam::run(shared.size(), [&](const pz::Team& team) {
    pz::Options own = options;
    own.team = &team;
    shared.at(team.rank()) = pz::CooperFrye<pz::PTM>(urqmd(), support::sample_2d(), own).report();
  });
  CHECK(support::joined(failures, "").empty());
  CHECK(serial.regulated_hadrons > 0);
  CHECK(relative(shared[2].regulated_hadrons, serial.regulated_hadrons) < 1e-12);
  CHECK(shared[1].fallback_reasons == serial.fallback_reasons);
  CHECK(shared[1].models == serial.models);
}
