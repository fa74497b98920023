// The smooth feed-down against sampled decays.

#include <boost/math/distributions/chi_squared.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/toy_decays.hpp"

namespace {

struct Bin {
  std::string kind;
  int pdg;
  pz::Window window;
  double phi_from, phi_to;
  double mean;  // of one event
  double found = 0;

  [[nodiscard]] bool holds(const pz::Particle& p) const {
    if (p.pdg != pdg || p.pt() < window.pt_from || p.pt() >= window.pt_to) return false;
    const double y =
        window.longitudinal == pz::Longitudinal::rapidity ? p.rapidity() : std::asinh(p.momentum[3] / p.pt());
    return y >= window.from && y < window.to && p.phi() >= phi_from && p.phi() < phi_to;
  }
};

/// The number in a range of azimuths.
double number_within(const pz::Harmonics& h, double from, double to) {
  double share = (to - from) / (2 * support::pi);
  for (int n = 1; n <= h.order(); ++n)
    share += (h.vn(n) * (std::sin(n * to) - std::sin(n * from)) -
              h.vn_sin(n) * (std::cos(n * to) - std::cos(n * from))) /
             (n * support::pi);
  return h.value() * share;
}

template <class Policy>
std::vector<Bin> expected_bins(const pz::HadronGas& gas, const pz::Surface& surface,
                               const pz::OpenChannels& channels) {
  constexpr double pi = support::pi;
  std::vector<std::string> kinds{"phi"};
  std::vector<pz::Window> windows{pz::Window::in_rapidity(1, 0.3, 2.2)};
  const std::vector<double> edges{0.02, 0.15, 0.3, 0.6, 1.2, 2.2};
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const double y = 0.4 * static_cast<double>(i) - 1;
    kinds.insert(kinds.end(), {"pT", "y"});
    windows.insert(windows.end(), {pz::Window::in_rapidity(1, edges[i], edges[i + 1]),
                                   {pz::Longitudinal::pseudorapidity, y, y + 0.4, 0.1, 1.2}});
  }
  pz::Options options = support::with_tolerance(1e-3);
  options.outflow_only = options.regulate = true;
  options.harmonics = 8;
  const pz::CooperFrye<Policy> emission(gas, surface, options);
  const pz::Observables smooth = pz::observables(emission, pz::FeedDown(channels), {211, 2212, 22}, windows);
  std::vector<Bin> bins;
  for (const int pdg : smooth.species()) {
    for (std::size_t w = 0; w < windows.size(); ++w) {
      const std::vector<double> phi = pz::linspace(-pi, pi, kinds[w] == "phi" ? 7 : 2);
      for (std::size_t k = 0; k + 1 < phi.size(); ++k)
        bins.push_back({kinds[w], pdg, windows[w], phi[k], phi[k + 1],
                        number_within(smooth(pdg, w), phi[k], phi[k + 1])});
    }
  }
  return bins;
}

/// The chance of so large a chi-square, if the means are the expected ones times a factor.
double p_value(const std::vector<Bin>& bins, const std::string& kind, int pdg, double factor) {
  double chi2 = 0;
  double used = 0;
  for (const Bin& bin : bins) {
    if (bin.kind != kind || bin.pdg != pdg) continue;
    chi2 += std::pow(bin.found - factor * bin.mean, 2) / (factor * bin.mean);
    ++used;
  }
  return cdf(complement(boost::math::chi_squared(used), chi2));
}

template <class Policy>
void check_against_sampled_decays(const pz::Surface& surface, bool has_widths = false) {
  const pz::HadronFile& file = support::toy_chains();
  const pz::HadronGas gas(has_widths ? pz::with_widths(file.hadrons, file.decays) : file.hadrons);
  const pz::Decays decays(has_widths ? pz::with_widths(file.decays) : file.decays, gas.hadrons());
  std::vector<Bin> bins = expected_bins<Policy>(gas, surface, decays);
  pz::SamplingOptions options;
  options.rapidity = 5;  // parents beyond it give 1e-4 of the photons
  const pz::Sampler<Policy> sampler(gas, surface, 7, options);
  const double events = std::ceil(2e4 / bins[0].mean);
  REQUIRE(events < 1e6);
  pz::Event event;
  for (std::uint64_t k = 0; k < static_cast<std::uint64_t>(events); ++k) {
    sampler.event(k, event);
    decays.apply(event, 7, k);
    for (const pz::Particle& p : event) {
      if (std::abs(p.rapidity()) > 1) continue;
      for (Bin& bin : bins) bin.found += bin.holds(p) ? 1 : 0;
    }
  }
  constexpr double significance = 1e-4;
  for (const std::string& kind : std::vector<std::string>{"pT", "y", "phi"}) {
    INFO(kind);
    for (const int pdg : {211, 2212, 22}) CHECK(p_value(bins, kind, pdg, events) > significance);
    CHECK(p_value(bins, kind, 211, 1.02 * events) < significance);
  }
}

/// Two large cells with fast flow; the second one has inflow too.
pz::Surface two_cells(pz::Geometry geometry) {
  const double along = geometry == pz::Geometry::boost_invariant ? 0 : 1;
  const pz::Coefficients c = support::toy_gas().coefficients(0.16, {0.2, 0, 0});
  const pz::Matrix3 shear =
      (pz::Matrix3() << 0.7, 0.3, -0.4 * along, 0.3, 0.2, 0, -0.4 * along, 0, -0.9).finished();
  const pz::FluidState state{{0.16, {0.2, 0, 0}, -0.03 * c.P}, 0.1 * c.P * shear};
  return {geometry,
          {pz::Cell{{}, {0.6, 0.2, 0.5 * along}, {400, 50, 0, 0}, state},
           pz::Cell{{}, {-0.2, -0.5, -0.8 * along}, {200, -150, 200, 100 * along}, state}}};
}

}  // namespace

TEMPLATE_TEST_CASE("smooth and sampled decays agree in pT, y and phi", "[feed-down-sampled][slow]", pz::PTM,
                   pz::ChapmanEnskog) {
  check_against_sampled_decays<TestType>(two_cells(pz::Geometry::boost_invariant));
}

TEST_CASE("so they do with widths", "[feed-down-sampled][slow]") {
  check_against_sampled_decays<pz::PTM>(two_cells(pz::Geometry::boost_invariant), /*has_widths=*/true);
}

TEST_CASE("so they do in (3+1)d", "[feed-down-sampled][slow][long]") {
  check_against_sampled_decays<pz::PTM>(two_cells(pz::Geometry::three_dimensional));
}
