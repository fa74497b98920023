// Sampled events against the integrator.

#include <boost/math/distributions/chi_squared.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/plain_integrator.hpp"
#include "support/user_policies.hpp"

using support::urqmd;

namespace {

const std::vector<int> watched{211, 321, 2212};
const std::vector<int> counted{211,  -211,  111,  321,   -321, 221,  113,
                               2212, -2212, 3122, -3122, 2224, 3334, 2210};
const std::vector<double> pt_edges{0, 0.15, 0.3, 0.5, 0.8, 1.2, 1.7, 2.5};
const std::vector<double> y_edges{-1.5, -1, -0.5, 0, 0.5, 1, 1.5};
constexpr int phi_bins = 6;

/// Counts in |y| < 1.5, by kind of bin ("pT", "phi", "y", "species"), species and bin.
using Histograms = std::map<std::string, std::map<std::pair<int, int>, double>>;

int bin_of(const std::vector<double>& edges, double x) {
  return static_cast<int>(std::upper_bound(edges.begin(), edges.end(), x) - edges.begin()) - 1;
}

/// Gauss nodes and weights in all bins, `order` for each.
std::pair<std::vector<double>, std::vector<double>> nodes_in_bins(const std::vector<double>& edges,
                                                                  int order) {
  std::pair<std::vector<double>, std::vector<double>> rule;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    for (const auto& [x, w] : support::gauss_legendre(order)) {
      rule.first.push_back((edges[i] * (1 - x) + edges[i + 1] * (1 + x)) / 2);
      rule.second.push_back(w * (edges[i + 1] - edges[i]) / 2);
    }
  }
  return rule;
}

/// The mean of one event.
template <class Policy>
Histograms expected_counts(const pz::Surface& surface, const Policy& policy = {},
                           const pz::HadronGas& gas = urqmd()) {
  pz::Options options = support::with_tolerance(1e-3);
  options.outflow_only = options.regulate = true;
  options.harmonics = 16;
  const pz::CooperFrye<Policy> emission(gas, surface, options, policy);
  const auto [ys, y_weights] = nodes_in_bins(y_edges, 6);
  const auto [pts, pt_weights] = nodes_in_bins(pt_edges, 4);
  const pz::Spectra spectra = emission.spectra(watched, pts, ys);
  const pz::Yields yields = emission.yields(counted, ys);
  Histograms h;
  for (std::size_t y = 0; y < ys.size(); ++y) {
    for (const int pdg : counted) h["species"][{pdg, 0}] += y_weights[y] * yields(pdg, y).value();
    for (const int pdg : watched) {
      const pz::Yield& yield = yields(pdg, y);
      h["y"][{pdg, bin_of(y_edges, ys[y])}] += y_weights[y] * yield.value();
      for (std::size_t i = 0; i < pts.size(); ++i) {
        h["pT"][{pdg, bin_of(pt_edges, pts[i])}] +=
            y_weights[y] * pt_weights[i] * 2 * support::pi * pts[i] * spectra(pdg, i, y).value();
      }
      for (int bin = 0; bin < phi_bins; ++bin) {
        const double centre = support::pi * ((2 * bin + 1.0) / phi_bins - 1);
        double share = 1.0 / phi_bins;
        for (int n = 1; n <= 16; ++n) {
          share += 2 * std::sin(n * support::pi / phi_bins) / (n * support::pi) *
                   (yield.vn(n) * std::cos(n * centre) + yield.vn_sin(n) * std::sin(n * centre));
        }
        h["phi"][{pdg, bin}] += y_weights[y] * yield.value() * share;
      }
    }
  }
  return h;
}

/// The chance of a chi-square as large as the one found, for each kind of bin.
template <class Policy>
std::map<std::string, double> p_values(const pz::Surface& surface, const Histograms& expected,
                                       const Policy& policy = {}, const pz::HadronGas& gas = urqmd()) {
  pz::SamplingOptions options;
  options.rapidity = 1.5;
  options.tolerance = 1e-3;  // as for the expected counts
  const pz::Sampler<Policy> sampler(gas, surface, 2101, options, policy);
  const auto events = static_cast<std::uint64_t>(2e5 / expected.at("species").at({211, 0}));
  Histograms found;
  pz::Event event;
  for (std::uint64_t k = 0; k < events; ++k) {
    sampler.event(k, event);
    for (const pz::Particle& p : event) {
      if (std::count(counted.begin(), counted.end(), p.pdg) == 0 || std::abs(p.rapidity()) >= 1.5) continue;
      ++found["species"][{p.pdg, 0}];
      ++found["pT"][{p.pdg, bin_of(pt_edges, p.pt())}];
      ++found["y"][{p.pdg, bin_of(y_edges, p.rapidity())}];
      ++found["phi"][{p.pdg, static_cast<int>((p.phi() / support::pi + 1) * phi_bins / 2)}];
    }
  }
  std::map<std::string, double> result;
  for (const auto& [kind, bins] : expected) {
    double chi2 = 0;
    double used = 0;
    for (const auto& [bin, mean] : bins) {
      const double count = mean * static_cast<double>(events);
      if (count < 15) continue;
      chi2 += std::pow(found[kind][bin] - count, 2) / count;
      ++used;
    }
    result[kind] = cdf(complement(boost::math::chi_squared(used), chi2));
  }
  return result;
}

/// With about 100 tests, a right sampler fails one of them once in 100 seeds.
constexpr double significance = 1e-4;

template <class Policy>
void check_sampler(const pz::Surface& surface, const pz::HadronGas& gas = urqmd()) {
  for (const auto& [kind, p] :
       p_values<Policy>(surface, expected_counts<Policy>(surface, {}, gas), {}, gas)) {
    INFO(kind << (surface.boost_invariant() ? " in (2+1)d" : " in (3+1)d"));
    CHECK(p > significance);
  }
}

}  // namespace

TEMPLATE_TEST_CASE("sampled pT, phi, y and species follow the integrator", "[sampling][slow][long]",
                   ALL_POLICIES, support::OwnShear, support::OwnShape) {
  check_sampler<TestType>(support::sample_2d());
  if constexpr (!std::is_same_v<TestType, pz::PTB>) check_sampler<TestType>(support::sample_3d());
}

TEMPLATE_TEST_CASE("so they do with three currents, and in partial chemical equilibrium", "[sampling][slow]",
                   pz::Grad14, pz::PTM) {
  const pz::HadronList list = pz::hadrons::urqmd().only(counted);
  const pz::Potentials mu{0.3, 0.06, -0.01};
  pz::Surface surface(pz::Geometry::three_dimensional);
  for (const double T : {0.12, 0.14}) {
    surface.add(pz::Cell{{},
                         {0.4, 0.1, 0.2},
                         {20, 9, -5, 4},
                         support::state_of(T, mu, -0.05, 0.1 * support::general_shear())});
    const double n = urqmd().coefficients(T, mu).n;
    surface.set_currents(surface.size() - 1,
                         {n * pz::Vector3(0.03, 0, -0.02), n * pz::Vector3(-0.02, 0.04, 0.02)});
  }
  const auto frozen = pz::partial_equilibrium(list, pz::hadrons::urqmd_decays(), 0.16, mu);
  check_sampler<TestType>(surface, pz::HadronGas(list, {pz::MatchedCharges::BSQ}));
  check_sampler<TestType>(surface, pz::HadronGas(list, {pz::MatchedCharges::BSQ, frozen}));
}

TEMPLATE_TEST_CASE("so they do for strong diffusion, large bulk pressure and inflow",
                   "[sampling][slow][long]", pz::ChapmanEnskog, pz::PTM, pz::PTMA, pz::MaxEntropy) {
  pz::Surface surface(pz::Geometry::three_dimensional);
  const pz::Potentials mu{0.45, 0.1, -0.05};
  surface.add(pz::Cell{{},
                       {0.4, 0.1, 0.2},
                       {20, 30, -10, 15},
                       support::state_of(0.14, mu, -0.25, 0.4 * support::general_shear(), {1.5, -1, 0.8})});
  surface.add(pz::Cell{{}, {-0.2, 0.5, -0.3}, {-30, 10, 90, -20}, support::state_of(0.16, {}, 0.5)});
  surface.add(pz::Cell{{}, {0, 0, 0}, {10, 0, 0, 0}, support::state_of(0.16, {}, -0.5)});
  check_sampler<TestType>(surface);
}

TEST_CASE("these tests fail when a weight is off by 2 %", "[sampling][slow][long]") {
  const Histograms expected = expected_counts(support::sample_2d(), support::Strangeness{1});
  for (const auto& [kind, p] : p_values(support::sample_2d(), expected, support::Strangeness{1}))
    CHECK(p > significance);
  for (const auto& [kind, p] : p_values(support::sample_2d(), expected, support::Strangeness{1, 1.02}))
    CHECK(p < significance);
}

TEST_CASE("sampled yields meet the reference", "[sampling]") {
  const auto check = [](const std::string& name, auto policy) {
    const pz::Sampler<decltype(policy)> sampler(urqmd(), support::sample_2d(), 7);
    constexpr int events = 10000;
    std::map<int, std::array<double, 4>> sums;  // 1, pT, pT^2, cos 2 phi
    for (int k = 0; k < events; ++k) {
      for (const pz::Particle& p : sampler.event(k)) {
        if (std::count(watched.begin(), watched.end(), p.pdg) == 0) continue;
        auto& s = sums[p.pdg];
        s = {s[0] + 1, s[1] + p.pt(), s[2] + p.pt() * p.pt(), s[3] + std::cos(2 * p.phi())};
      }
    }
    for (const auto& row : support::read_csv("sampled_yields.csv")) {
      if (row.fields.at("df") != name) continue;
      INFO(name << " " << row["pdg"]);
      const auto [n, pt, pt2, v2] = sums[static_cast<int>(row["pdg"])];
      CHECK(relative(n / (4 * events), row["dN_dy"]) < 4 / std::sqrt(n));
      CHECK(std::abs(pt / n - row["mean_pT"]) < 4 * std::sqrt(pt2 - pt * pt / n) / n);
      CHECK(std::abs(v2 / n - row["v2"]) < 4 / std::sqrt(2 * n));
    }
  };
  check("equilibrium", pz::Equilibrium());
  check("grad14", pz::Grad14());
  check("chapman-enskog", pz::ChapmanEnskog());
  check("ptm", pz::PTM());
  check("ptb", pz::PTB());
  check("ptma", pz::PTMA());
}
