// Sampled masses against the integrator.

#include <boost/math/distributions/chi_squared.hpp>
#include <particlize/sampling/detail/tables/mass_slices.hpp>

#include "support/catch.hpp"
#include "support/line_shapes.hpp"
#include "support/user_policies.hpp"

namespace {

/// With large bulk pressures of both signs, diffusion and inflow.
pz::Surface stressed_cells(bool has_mu) {
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (const auto& [T, bulk] : {std::pair(0.16, -0.3), {0.145, 0.15}}) {
    const pz::Potentials mu{has_mu ? 0.4 : 0, has_mu ? 0.08 : 0, 0};
    const pz::Coefficients c = support::broad_gas().coefficients(T, mu);
    surface.add(pz::Cell{{},
                         {0.5, 2 * bulk, 0},
                         {3000, -20000 * bulk, 500, 0},
                         {{T, mu, bulk * c.P},
                          pz::diagonal_matrix(0.2, 0.1, -0.3) * c.P,
                          pz::Vector3(has_mu ? 0.4 : 0, 0, 0) * c.beta_V}});
  }
  return surface;
}

/// The chances of the chi-squares of one resonance, in the mass and in pT, if its means are off by a factor.
template <class Policy>
std::array<double, 2> resonance_p_values(const pz::Surface& surface, int pdg, double factor = 1) {
  pz::SamplingOptions options;
  options.rapidity = 0.5;
  options.tolerance = 3e-3;
  options.outflow_only = options.regulate = true;
  const pz::CooperFrye<Policy> emission(support::broad_gas(), surface, options);
  const pz::Hadron& hadron = support::broad_gas().hadrons().at(pdg);
  const support::PlainShape shape{hadron.mass, hadron.width, hadron.least_mass()};
  const std::vector<double> masses = pz::linspace(shape.least, hadron.mass + 2 * hadron.width, 7);
  const std::vector<double> pts{0, 0.25, 0.5, 0.8, 1.2, 1.7, 2.5};

  std::array<std::vector<double>, 2> means;
  const double norm = shape.sum(shape.least, shape.largest(), [](double) { return 1.0; });
  for (std::size_t i = 0; i + 1 < masses.size(); ++i) {
    const auto nodes = shape.nodes(masses[i], masses[i + 1], 6);
    pz::detail::Query query{{}, {{}, {0}}, pz::Longitudinal::rapidity, options.tolerance};
    for (const auto& node : nodes) query.species.push_back(hadron.at_mass(node.first));
    const std::vector<pz::WindowYield> yields =
        pz::detail::EmissionAccess::thermal(emission, "a test").yields(query);
    double& mean = means[0].emplace_back();
    for (std::size_t k = 0; k < nodes.size(); ++k) mean += nodes[k].second / norm * yields[k].value();
  }
  for (std::size_t i = 0; i + 1 < pts.size(); ++i) {
    const auto rule = support::gauss_legendre(4);
    std::vector<double> pt;
    pt.reserve(rule.size());
    for (const auto& node : rule) pt.push_back(pts[i] + (pts[i + 1] - pts[i]) * (1 + node.first) / 2);
    const pz::Spectra spectra = emission.spectra({pdg}, pt);
    double& mean = means[1].emplace_back();
    for (std::size_t k = 0; k < pt.size(); ++k)
      mean += rule[k].second * (pts[i + 1] - pts[i]) * support::pi * pt[k] * spectra(pdg, k).value();
  }

  const pz::Sampler<Policy> sampler(support::broad_gas(), surface, 5, options);
  constexpr int events = 1000;
  std::array<std::map<long, double>, 2> found;
  pz::Event event;
  double off_shell = 0;
  for (int k = 0; k < events; ++k) {
    sampler.event(k, event);
    for (const pz::Particle& p : event) {
      if (p.pdg != pdg) continue;
      ++found[0][std::upper_bound(masses.begin(), masses.end(), p.mass) - masses.begin() - 1];
      ++found[1][std::upper_bound(pts.begin(), pts.end(), p.pt()) - pts.begin() - 1];
      off_shell = support::worst(
          {off_shell, std::abs(std::hypot(p.mass, p.momentum.tail<3>().norm()) - p.momentum[0])});
    }
  }
  CHECK(off_shell < 1e-12);
  CHECK(found[0].count(-1) == 0);
  std::array<double, 2> p_values{};
  for (int axis = 0; axis < 2; ++axis) {
    double chi2 = 0;
    for (std::size_t i = 0; i < means[axis].size(); ++i)
      chi2 += std::pow(found[axis][static_cast<long>(i)] - factor * events * means[axis][i], 2) /
              (events * means[axis][i]);
    p_values[axis] = cdf(complement(boost::math::chi_squared(static_cast<double>(means[axis].size())), chi2));
  }
  return p_values;
}

}  // namespace

TEMPLATE_TEST_CASE("sampled masses and pT of resonances follow the integrator", "[widths][slow][long]",
                   pz::PTM, pz::PTB, pz::ChapmanEnskog, pz::MaxEntropy, support::OwnShape) {
  for (const int pdg : {113, 2224}) {
    for (const double p :
         resonance_p_values<TestType>(stressed_cells(!std::is_same_v<TestType, pz::PTB>), pdg))
      CHECK(p > 1e-4);
  }
}

TEST_CASE("that test fails when the means are off by 3 %", "[widths][slow]") {
  for (const double p : resonance_p_values<pz::PTB>(stressed_cells(false), 113, 1.03)) CHECK(p < 1e-4);
}

TEST_CASE("the heights of PTM stay within the sampler's margins between its knots", "[widths]") {
  const pz::HadronGas gas(pz::with_widths(pz::hadrons::urqmd(), pz::hadrons::urqmd_decays()));
  const pz::detail::ProposalKinds kinds(gas.hadrons(), {false, true});
  double excess = 0;  // over the margin
  int cells = 0;
  for (const double T : {0.06, 0.11, 0.16, 0.22}) {
    for (const double mu : {0.0, 0.6}) {
      for (const double bulk : pz::linspace(-2, 0.4, 25)) {
        const pz::LocalState state(gas, {{T, {mu}, bulk * gas.coefficients(T, {mu}).beta_Pi}});
        const auto prepared = pz::PTM::prepare(state);
        const auto* local = std::get_if<0>(&prepared);
        if (local == nullptr) continue;
        ++cells;
        for (const auto& [first, last] : kinds.runs()) {
          const auto Z = [&, run = first](double mass) {
            return local->normalization()(kinds[run].at_mass(mass));
          };
          const auto bend = [&](std::size_t k) {
            return std::abs(Z(kinds[k - 1].mass) - 2 * Z(kinds[k].mass) + Z(kinds[k + 1].mass));
          };
          for (std::size_t k = first; k < last; ++k) {
            const double margin = std::max(bend(std::max(k, first + 1)), bend(std::min(k + 1, last - 1))) / 2;
            const double a = Z(kinds[k].mass);
            const double b = Z(kinds[k + 1].mass);
            for (const double mass : pz::linspace(kinds[k].mass, kinds[k + 1].mass, 9))
              excess = support::worst(
                  {excess, (std::abs(Z(mass) - (a + b) / 2) - std::abs(a - b) / 2) / (margin + 1e-9 * a)});
          }
        }
      }
    }
  }
  CHECK(cells > 100);
  CHECK(excess < 0.5);
}

TEST_CASE("sampled daughters get masses of their own, and the decay conserves", "[widths]") {
  const pz::Decays decays(support::small_list().decays, support::broad_gas().hadrons(), {{2224}});
  const support::PlainShape delta{1.232, 0.117, 1.0779};
  for (const double M : {1.2, 1.3, 1.9}) {
    constexpr int trials = 20000;
    double count = 0;
    double mass_sum = 0;
    double violation = 0;
    for (int k = 0; k < trials; ++k) {
      pz::Event event{{12212, 1, M, {1, 0, 0, 0}, {std::hypot(M, 1), 0, 1, 0}}};
      decays.apply(event, 3, k);
      violation = support::worst(
          {violation,
           (event[0].momentum + event.at(1).momentum - pz::FourVector(std::hypot(M, 1), 0, 1, 0)).norm()});
      count += event[0].pdg == 2224 ? 1 : 0;
      mass_sum += event[0].pdg == 2224 ? event[0].mass : 0;
    }
    CHECK(violation < 1e-12);
    if (M < delta.least + 0.1396) {
      CHECK(count == 0);
      continue;
    }
    const double top = std::min(M - 0.1396, delta.largest());
    const auto moment = [&](int power) {
      return delta.sum(delta.least, top,
                       [&](double m) { return std::pow(m, power) * support::pair_momentum(M, m, 0.1396); });
    };
    const double mean = moment(1) / moment(0);
    CHECK(std::abs(count / trials - 0.4) < 4 * 0.49 / std::sqrt(trials));
    CHECK(std::abs(mass_sum / count - mean) < 4 * std::sqrt((moment(2) / moment(0) - mean * mean) / count));
  }
}
