#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/toy_decays.hpp"

namespace {

/// A plain Gauss rule in pT and y. A window in eta has limits in y that depend on pT.
template <class Spectra>
pz::WindowYield plain_sum(const pz::Window& window, double mass, const Spectra& spectra) {
  pz::WindowYield sum;
  for (const auto& [x, pt_weight] : support::gauss_legendre(24)) {
    const double half = std::log(window.pt_to / window.pt_from) / 2;
    const double pt = window.pt_from * std::exp(half * (1 + x));
    const double mt = std::hypot(pt, mass);
    const auto rapidity = [&](double limit) {
      return window.longitudinal == pz::Longitudinal::rapidity ? limit
                                                               : std::asinh(pt / mt * std::sinh(limit));
    };
    const double half_y = (rapidity(window.to) - rapidity(window.from)) / 2;
    const auto rule = support::gauss_legendre(10);
    std::vector<double> ys(rule.size());
    for (std::size_t j = 0; j < ys.size(); ++j) ys[j] = rapidity(window.from) + half_y * (1 + rule[j].first);
    const pz::Spectra values = spectra(pt, ys);
    for (std::size_t j = 0; j < ys.size(); ++j) {
      const double weight = 2 * support::pi * pt * pt * half * pt_weight * half_y * rule[j].second;
      const pz::Harmonics& value = values.values()[j];
      sum.Harmonics::add(value, weight);
      sum.pt_sum += weight * value.value() * pt;
      sum.transverse_energy +=
          weight * value.value() * mt * std::cosh(ys[j]) * pt / std::hypot(pt, mt * std::sinh(ys[j]));
    }
  }
  return sum;
}

double window_distance(const pz::WindowYield& a, const pz::WindowYield& b) {
  return support::worst({support::distance(a, b), relative(a.pt_sum, b.pt_sum),
                         relative(a.transverse_energy, b.transverse_energy)});
}

}  // namespace

TEST_CASE("windows are integrals of the spectra, before and after the decays", "[observables][slow]") {
  const pz::FeedDown feed_down(support::toy_chains().decays, support::toy_gas().hadrons());
  const std::vector<pz::Window> windows{pz::Window::in_pseudorapidity(0.8, 0.2, 5),
                                        {pz::Longitudinal::rapidity, 0.1, 0.9, 0.05, 1.1}};
  for (const pz::Surface& surface :
       {support::sample_2d().slice(200, 204), support::sample_3d().slice(190, 194)}) {
    const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), surface);
    const pz::CooperFrye<pz::Equilibrium> tight(support::toy_gas(), surface, support::with_tolerance(1e-5));
    const pz::Observables before = pz::observables(emission, {211, 2212}, windows);
    const pz::Observables after = pz::observables(emission, feed_down, {211, 2212}, windows);
    for (const int pdg : before.species()) {
      for (std::size_t w = 0; w < windows.size(); ++w) {
        const double mass = support::toy_gas().hadrons().at(pdg).mass;
        const auto thermal = [&](double pt, const std::vector<double>& y) {
          return tight.spectra({pdg}, {pt}, y);
        };
        const auto final = [&](double pt, const std::vector<double>& y) {
          return feed_down.spectra(tight, {pdg}, {pt}, y);
        };
        CHECK(window_distance(before(pdg, w), plain_sum(windows[w], mass, thermal)) < 1e-4);
        CHECK(window_distance(after(pdg, w), plain_sum(windows[w], mass, final)) < 1e-4);
      }
    }
  }
}

TEST_CASE("windows that share their nodes each have the tolerance, also between masses",
          "[observables][slow]") {
  std::vector<pz::Window> windows{pz::Window::in_pseudorapidity(0.8, 0.15, 2),
                                  {pz::Longitudinal::pseudorapidity, 0.5, 1.3, 0.2, 5}};
  for (const auto& [from, to] : {std::pair{0.01, 0.02}, {0.5, 0.51}, {1.0, 2.0}, {4.0, 4.5}})
    windows.push_back({pz::Longitudinal::rapidity, 0.1, 0.7, from, to});
  const pz::HadronList& list = support::urqmd().hadrons();
  for (const pz::Surface& surface :
       {support::sample_2d().slice(200, 204), support::sample_3d().slice(190, 194)}) {
    const pz::Observables found =
        pz::observables(pz::CooperFrye<pz::PTM>(support::urqmd(), surface), list.codes(), windows);
    const pz::CooperFrye<pz::PTM> tight(support::urqmd(), surface, support::with_tolerance(1e-7));
    for (const int pdg : {211, 333, 225, 3324}) {
      const auto spectra = [&](double pt, const std::vector<double>& y) {
        return tight.spectra({pdg}, {pt}, y);
      };
      for (std::size_t w = 0; w < windows.size(); ++w) {
        INFO(pdg << " in window " << w);
        CHECK(window_distance(found(pdg, w), plain_sum(windows[w], list.at(pdg).mass, spectra)) < 1e-4);
      }
    }
  }
}

TEST_CASE("a source at rest has dN/deta = N/(2 cosh^2 eta), and E_T = pi/4 E", "[observables][long]") {
  const pz::Surface cell = support::one_cell({{0.15}}, pz::Geometry::three_dimensional);
  const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), cell);
  const pz::OpenChannels channels(support::toy_chains().decays, support::toy_gas().hadrons());
  const pz::FeedDown feed_down(channels);
  std::map<int, double> primordial;
  for (const pz::Hadron& h : support::toy_gas().hadrons())
    primordial[h.pdg] = support::toy_gas().density(h, 0.15, 0).n();
  const double pions = channels.feed_down(primordial).at(211);
  const pz::Observables found =
      pz::observables(emission, feed_down, {211, -211, 111, 2212, -2212, 22},
                      {pz::Window::in_pseudorapidity(0.5), pz::Window::in_pseudorapidity(6)});
  CHECK(relative(found(211).value(), pions * std::tanh(0.5)) < 1e-4);
  CHECK(relative(found.total(1).transverse_energy,
                 support::pi / 4 * support::toy_gas().coefficients(0.15, {}).e) < 1e-4);
  CHECK(relative(feed_down.pseudorapidity_yields(emission, {211}, {1.5})(211).value(),
                 pions / 2 / std::pow(std::cosh(1.5), 2)) < 1e-4);
}

TEST_CASE("that holds far forward too, where all particles have a tiny pT", "[observables]") {
  const pz::HadronGas gas(support::toy_gas().hadrons().only({211, 113, 2212}));
  const pz::CooperFrye<pz::Equilibrium> emission(
      gas, support::one_cell({{0.15}}, pz::Geometry::three_dimensional));
  const pz::FeedDown feed_down(support::toy_chains().decays, gas.hadrons());
  for (const double eta : {5.0, 7.0, 9.0, -12.0, 18.0}) {
    const auto expected = [&](int pdg) {
      return gas.density(gas.hadrons().at(pdg), 0.15, 0).n() / 2 / std::pow(std::cosh(eta), 2);
    };
    const pz::Window thin{pz::Longitudinal::pseudorapidity, eta - 1e-3, eta + 1e-3};
    INFO(eta);
    for (const int pdg : {211, 2212}) {
      CHECK(relative(emission.pseudorapidity_yields({pdg}, {eta})(pdg).value(), expected(pdg)) < 1e-4);
      CHECK(relative(pz::observables(emission, {pdg}, {thin})(pdg).value(), 2e-3 * expected(pdg)) < 1e-4);
    }
    CHECK(relative(feed_down.pseudorapidity_yields(emission, {211}, {eta})(211).value(),
                   expected(211) + expected(113)) < 1e-4);
    CHECK(
        relative(
            feed_down.total_yields(emission, {211, 2212}, {eta}, pz::Longitudinal::pseudorapidity)(0).value(),
            expected(211) + expected(113) + expected(2212)) < 1e-4);
  }
}

TEST_CASE("a narrow peak does not hide between the nodes of a window", "[observables]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({3334}));
  const pz::Surface cell = support::one_cell({{0.012}}, pz::Geometry::three_dimensional, {0.1, 0, 0.43});
  const pz::Observables found =
      pz::observables(pz::CooperFrye<pz::Equilibrium>(gas, cell), {3334}, {pz::Window::in_rapidity(4)});
  CHECK(relative(found(3334).value(), gas.density(gas.hadrons().at(3334), 0.012, 0).n()) < 1e-4);
}

TEST_CASE("a sum after the decays has its heavy stable hadrons, with or without parents", "[observables]") {
  const pz::HadronList list = pz::hadrons::urqmd();
  for (const std::vector<int>& codes : {std::vector{211, 3334}, std::vector{211, 3334, 113}}) {
    const pz::HadronGas gas(list.only(codes));
    const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(list), gas.hadrons());
    // The potential makes the Omega as common as the pion, and the cold cell has a narrow peak.
    for (const auto& [T, mu] : {std::pair(0.15, 1.0), std::pair(0.03, 1.4)}) {
      for (const auto geometry : {pz::Geometry::boost_invariant, pz::Geometry::three_dimensional}) {
        const pz::CooperFrye<pz::Equilibrium> thermal(gas,
                                                      support::one_cell({{T, {mu}}}, geometry, {0.4, 0, 0}));
        const auto density = [&, T = T, mu = mu](int pdg) {
          const pz::Hadron& hadron = list.at(pdg);
          return gas.hadrons().contains(pdg) ? gas.density(hadron, T, hadron.baryon * mu / T).n() : 0;
        };
        const double half = geometry == pz::Geometry::boost_invariant ? 0.5 : 7;
        const pz::Window window = pz::Window::in_rapidity(half);
        const double volume = pz::observables(thermal, {211}, {window})(211).value() / density(211);
        const double found =
            pz::total_observables(feed_down(thermal), {211, 3334}, {window}).values()[0].value();
        INFO(codes.size() << " " << T << " " << half);
        CHECK(relative(found, volume * (density(211) + density(113) + density(3334))) < 2e-4);
      }
    }
  }
}

TEST_CASE("empty windows are refused, and only equal ones add", "[observables]") {
  const pz::CooperFrye<pz::Equilibrium> emission(support::toy_gas(), support::one_cell({{0.15}}));
  const auto within = [&](const pz::Window& window) { return pz::observables(emission, {211}, {window}); };
  for (const pz::Window& window : {pz::Window::in_rapidity(0), pz::Window::in_rapidity(1, 2, 2),
                                   pz::Window::in_pseudorapidity(-1), pz::Window::in_rapidity(std::nan(""))})
    CHECK_SAYS(message_of([&] { return within(window); }), "is empty");
  CHECK_SAYS(message_of([&] { return within(pz::Window::in_rapidity(1, -1)); }), "expected 0 to 100");
  pz::Observables sum;
  for (int k = 0; k < 2; ++k) sum += within(pz::Window::in_rapidity(0.5));
  CHECK(support::distance(sum(211), within(pz::Window::in_rapidity(1))(211)) < 1e-4);
  CHECK_SAYS(message_of([&] { return sum += within(pz::Window::in_pseudorapidity(0.5)); }),
             "different windows");
}
