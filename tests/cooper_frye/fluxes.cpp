// The solver behind conservation() and the means of the canonical sampler.

#include <particlize/sampling/detail/canonical/class_means.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

// Three cells take the product rule, and eighty the random spheres. The yields come from the integrator in
// pT, phi and eta, which shares neither.
TEST_CASE("the fluxes of few and of many cells count the hadrons that the yields count", "[cooper_frye]") {
  const pz::HadronGas few(pz::hadrons::urqmd().only({211, -211, 2212, -2212}));
  pz::Options options = support::with_tolerance(3e-4);
  options.outflow_only = true;
  using Steps = pz::detail::Steps<pz::PTM>;
  for (const std::size_t cells : {3, 80}) {
    const pz::Surface surface = support::sample_2d().slice(100, 100 + cells);
    const pz::Yields yields = pz::CooperFrye<pz::PTM>(few, surface, options).yields(few.hadrons().codes());
    CHECK(relative(pz::conservation<pz::PTM>(few, surface, options).emitted.particles,
                   yields.total().value()) < 6e-4);

    const pz::detail::ChargeClasses classes(few.hadrons());
    const std::vector<double> means = pz::detail::class_means(*Steps::prepare(few, surface, options, {}),
                                                              classes, std::vector<std::size_t>(cells))[0];
    CHECK(relative(means[classes.of(few.hadrons().at(211))], yields(211).value()) < 6e-4);
  }
}
