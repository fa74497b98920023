// The path that real jobs take, with a pilot sample and interpolation in pT, against the plain integrator.

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"

namespace {

template <class Policy>
void check_against_plain(const pz::Surface& surface, const support::PlainIntegrator& plain, double y) {
  const std::vector<int> species{211, 2212};
  const std::vector<double> some{0.06, 1.26, 2.94};  // none is a node of the interpolation
  const pz::Spectra ours =
      pz::CooperFrye<Policy>(support::urqmd(), surface).spectra(species, pz::linspace(0, 3, 51), {y});
  const auto expected = plain.spectra<Policy>(support::urqmd(), surface, species, some, y);
  const auto ideal =
      support::PlainIntegrator(12, 16).spectra<pz::Equilibrium>(support::urqmd(), surface, species, some, y);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const pz::Harmonics found = ours.at_pt(species[i / some.size()], some[i % some.size()]);
    CHECK(support::distance(found, expected[i], 0.1 * ideal[i].value()) < 1e-4);
  }
}

}  // namespace

TEMPLATE_TEST_CASE("a whole (2+1)d surface meets the plain integrator", "[cooper_frye][slow][long]",
                   pz::Grad14, pz::PTM) {
  check_against_plain<TestType>(support::whole_surface(), {40, 48}, 0);
}

TEMPLATE_TEST_CASE("thousands of (3+1)d cells meet the plain integrator", "[cooper_frye]", pz::ChapmanEnskog,
                   pz::PTM) {
  pz::Surface surface(pz::Geometry::three_dimensional);
  for (const double boost : pz::linspace(-0.6, 0.6, 7)) {
    for (pz::Cell cell : support::sample_3d()) {
      cell.frame.rapidity += boost;
      cell.position.eta += boost;
      surface.add(cell);
    }
  }
  check_against_plain<TestType>(surface, {2, 64}, 0.7);
}
