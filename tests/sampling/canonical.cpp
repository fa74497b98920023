// Events that conserve their charges.

#include <boost/math/special_functions/bessel.hpp>
#include <complex>
#include <particlize/sampling/detail/canonical/class_means.hpp>

#include "support/catch.hpp"
#include "support/line_shapes.hpp"
#include "support/user_policies.hpp"

namespace {

using Canonical = pz::CanonicalSampler<pz::Model>;

struct Tally {
  double count = 0, sum = 0, squares = 0, fourths = 0;

  void add(double x) { *this = {count + 1, sum + x, squares + x * x, fourths + x * x * x * x}; }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double variance() const { return squares / count - mean() * mean(); }

  /// In standard errors. That of the variance is for small means.
  [[nodiscard]] double mean_off(double wanted) const {
    return std::abs(mean() - wanted) / std::sqrt(variance() / count);
  }
  [[nodiscard]] double variance_off(double wanted) const {
    return std::abs(variance() - wanted) /
           std::sqrt((fourths / count - squares * squares / (count * count)) / count);
  }
};

pz::Surface box(double volume, double muB) {
  return support::one_cell({{0.15, {muB}}}, pz::Geometry::three_dimensional, {}, {volume, 0, 0, 0});
}

pz::CanonicalOptions with_totals(const pz::Charges& charges) {
  pz::CanonicalOptions options;
  options.charges = charges;
  return options;
}

template <class Keep>
pz::Charges charges_in(const pz::Event& event, const pz::HadronList& list, const Keep& keep) {
  pz::Charges sum;
  for (const pz::Particle& p : event) {
    const pz::Hadron& h = list.at(p.pdg);
    if (keep(p)) sum = {sum.baryon + h.baryon, sum.strangeness + h.strangeness, sum.charge + h.charge};
  }
  return sum;
}

/// The counts of some species. Every event must have the sampler's totals.
template <class Sampler>
std::map<int, Tally> counts_of(const Sampler& sampler, const pz::HadronList& list,
                               const std::vector<int>& species, int events) {
  std::map<int, Tally> tallies;
  int violations = 0;
  pz::Event event;
  for (int k = 0; k < events; ++k) {
    sampler.event(k, event);
    violations += charges_in(event, list, [](auto&) { return true; }) != sampler.charges() ? 1 : 0;
    for (const int pdg : species)
      tallies[pdg].add(static_cast<double>(
          std::count_if(event.begin(), event.end(), [&](auto& p) { return p.pdg == pdg; })));
  }
  CHECK(violations == 0);
  return tallies;
}

/// n Z(totals - q)/Z(totals) for each species, with the Poisson means n of the integrator and Z by Fourier
/// sums.
std::map<int, double> canonical_means(const pz::HadronList& list, const pz::Yields& yields,
                                      const pz::Charges& totals) {
  constexpr int points = 32;
  std::vector<std::complex<double>> Z(list.size() + 1);
  for (int index = 0; index < points * points * points; ++index) {
    const auto wave = [&](std::int64_t B, std::int64_t S, std::int64_t Q) {
      const std::int64_t turns =
          B * (index % points) + S * (index / points % points) + Q * (index / (points * points));
      return std::polar(1.0, 2 * support::pi * static_cast<double>(turns % points) / points);
    };
    std::complex<double> exponent;
    for (const pz::Hadron& h : list)
      exponent += yields(h.pdg).value() * (wave(h.baryon, h.strangeness, h.charge) - 1.0);
    const std::complex<double> term =
        std::exp(exponent) / wave(totals.baryon, totals.strangeness, totals.charge);
    for (std::size_t i = 0; i < list.size(); ++i)
      Z[i] += term * wave(list[i].baryon, list[i].strangeness, list[i].charge);
    Z.back() += term;
  }
  std::map<int, double> means;
  for (std::size_t i = 0; i < list.size(); ++i)
    means[list[i].pdg] = yields(list[i].pdg).value() * (Z[i] / Z.back()).real();
  return means;
}

double eta_of(const pz::Particle& p) { return std::atanh(p.position[3] / p.position[0]); }

}  // namespace

TEST_CASE("canonical means and variances meet the reference", "[canonical]") {
  const auto rows = support::read_csv("canonical.csv");
  std::vector<int> species;
  species.reserve(rows.size());
  for (const auto& row : rows) species.push_back(static_cast<int>(row["pdg"]));
  const Canonical sampler(support::urqmd(), box(30, 0.2), 1, with_totals({2, 0, 1}), pz::Equilibrium());
  const auto tallies = counts_of(sampler, support::urqmd().hadrons(), species, 100000);
  for (const auto& row : rows) {
    const Tally& tally = tallies.at(static_cast<int>(row["pdg"]));
    CHECK(tally.mean_off(row["mean"]) < 4);
    CHECK(tally.variance_off(row["variance"]) < 4);
    if (row["pdg"] != 111) CHECK(tally.mean_off(row["grand_canonical_mean"]) > 8);
  }
}

TEST_CASE("strangeness is suppressed by I1/I0", "[canonical]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({311, -311, 111}));
  for (const double volume : {20.0, 100.0, 500.0}) {
    const double n =
        volume * support::bessel_density(gas.hadrons().at(311), gas.hadrons().at(311).mass, 0.15);
    const auto tallies =
        counts_of(Canonical(gas, box(volume, 0), 2, {}, pz::Equilibrium()), gas.hadrons(), {311}, 20000);
    CHECK(tallies.at(311).mean_off(n * boost::math::cyl_bessel_i(1, 2 * n) /
                                   boost::math::cyl_bessel_i(0, 2 * n)) < 4);
  }
}

TEST_CASE("net baryons in an acceptance have the binomial variance", "[canonical]") {
  const pz::HadronList& list = support::urqmd().hadrons();
  const Canonical sampler(support::urqmd(), box(100, 0.1), 3, with_totals({2, 0, 1}), pz::Equilibrium());
  constexpr double accepted = 0.25;
  Tally net;
  Tally all;
  for (int k = 0; k < 20000; ++k) {
    const pz::Event event = sampler.event(k);
    const auto is_seen = [](const pz::Particle& p) { return p.momentum[1] > 0 && p.momentum[2] > 0; };
    net.add(static_cast<double>(charges_in(event, list, is_seen).baryon) - 2 * accepted);
    all.add(static_cast<double>(
        std::count_if(event.begin(), event.end(), [&](auto& p) { return list.at(p.pdg).baryon != 0; })));
  }
  CHECK(net.mean_off(0) < 4);
  CHECK(net.variance_off(accepted * (1 - accepted) * all.mean()) < 4);
  CHECK(net.variance_off(accepted * all.mean()) > 8);
}

TEMPLATE_TEST_CASE("the law holds with widths, nuclei, inflow and a mu for each cell",
                   "[canonical][slow][long]", pz::PTM, pz::Grad14, support::OwnShape) {
  const pz::HadronList list =
      pz::HadronList(support::broad_gas().hadrons()).add({1000010020, "d", 1.8756, 3, 2, 0, 1});
  const pz::HadronGas gas(list);
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (const auto& [T, muB, tilt] : {std::tuple(0.16, 0.1, 0.0), {0.13, 0.6, 70.0}}) {
    const pz::Coefficients c = gas.coefficients(T, {muB, muB / 5});
    surface.add(pz::Cell{{},
                         {muB, 0.2, 0},
                         {20 - tilt / 3, tilt, 5, 0},
                         {{T, {muB, muB / 5}, -0.1 * c.P},
                          pz::diagonal_matrix(0.2, 0.1, -0.3) * c.P,
                          pz::Vector3(0.3, 0, 0) * c.beta_V}});
  }
  pz::CanonicalOptions options = with_totals({3, -1, 2});
  options.rapidity = 0.5;
  options.tolerance = 1e-3;
  options.outflow_only = options.regulate = true;
  const auto wanted = canonical_means(
      list, pz::CooperFrye<TestType>(gas, surface, options).yields(list.codes()), *options.charges);
  const std::vector<int> species{211, -211, 111, 321, -321, 113, 2212, 3122, 2224, 12212, 1000010020};
  const auto in_batches = [&](const auto& take) {
    for (const std::size_t first : {0, 1}) take(surface.slice(first, first + 1));
  };
  for (const auto& sampler : {pz::CanonicalSampler<TestType>(gas, surface, 4, options),
                              pz::CanonicalSampler<TestType>(gas, in_batches, 5, options)}) {
    for (const auto& [pdg, tally] : counts_of(sampler, list, species, 30000))
      CHECK(tally.mean_off(wanted.at(pdg)) < 4.5);
  }
}

TEST_CASE("the condition leaves the cells and the momenta of a species as they are", "[canonical][slow]") {
  pz::CanonicalOptions options;
  options.tolerance = 1e-3;
  const pz::Sampler<pz::Model> plain(support::urqmd(), support::sample_3d(), 6, options, pz::PTM());
  const Canonical canonical(support::urqmd(), support::sample_3d(), 7, options, pz::PTM());
  const auto tallies_of = [](const auto& sampler) {
    std::map<std::pair<int, int>, Tally> tallies;
    for (int k = 0; k < 20000; ++k) {
      for (const pz::Particle& p : sampler.event(k)) {
        if (p.pdg != 211 && p.pdg != 2212 && p.pdg != -2212 && p.pdg != 321) continue;
        int quantity = 0;
        for (const double x : {p.pt(), std::abs(p.rapidity()), p.position[0]})
          tallies[{p.pdg, quantity++}].add(x);
      }
    }
    return tallies;
  };
  const auto wanted = tallies_of(plain);
  for (const auto& [key, tally] : tallies_of(canonical))
    CHECK(tally.mean_off(wanted.at(key).mean()) < 4.5 * std::sqrt(2));
}

TEST_CASE("the means behind the law meet their tolerance", "[canonical][slow]") {
  pz::Options options = support::with_tolerance(2e-5);
  options.outflow_only = options.regulate = true;
  const pz::HadronList& list = support::urqmd().hadrons();
  const pz::Surface surface = support::sample_2d().slice(100, 140);
  const pz::Yields yields =
      pz::CooperFrye<pz::PTM>(support::urqmd(), surface, options).yields({211, 213, 321, 2212, 2224, 3334});
  using Steps = pz::detail::Steps<pz::PTM>;
  options.tolerance = 1e-4;
  const pz::detail::ChargeClasses classes(list);
  const auto means = pz::detail::class_means(*Steps::prepare(support::urqmd(), surface, options, {}), classes,
                                             std::vector<std::size_t>(surface.size()))[0];
  CHECK(relative(means[classes.of(list.at(3334))], yields(3334).value()) < 1e-4);
  const double all = pz::conservation<pz::PTM>(support::urqmd(), surface, options).emitted.particles;
  CHECK(relative(std::accumulate(means.begin(), means.end(), 0.0), all) < 1e-4);
}

TEST_CASE("the totals are the surface's, and each slice or part has its own", "[canonical]") {
  const pz::HadronList& list = support::urqmd().hadrons();
  pz::Surface points(pz::Geometry::three_dimensional);
  for (int i = -4; i < 4;
       ++i)  // on the edges of the slices too, and so early that hadrons spread over several
    points.add(
        pz::Cell{{1, 0, 0, 0.25 * i}, {0, 0, 0.25 * i}, {40, 0, 0, 0}, {{0.15, {0.3 + 0.02 * i, 0.05}}}});
  const pz::Surface column =
      support::one_cell({{0.15, {0.3, 0.05}}}, pz::Geometry::boost_invariant, {0.5, 0, 0}, {130, 0, 0, 0});
  for (const pz::Surface& surface : {points, column}) {
    pz::CanonicalOptions options;
    options.rapidity = 1.2;
    const pz::Flux flux = pz::conservation<pz::Equilibrium>(support::urqmd(), surface).surface;
    const double length = surface.boost_invariant() ? 2.4 : 1;
    const pz::Charges totals{std::llround(length * flux.baryon), std::llround(length * flux.strangeness),
                             std::llround(length * flux.charge)};
    CHECK(totals.baryon > 10);
    CHECK(Canonical(support::urqmd(), surface, 8, options, pz::Equilibrium()).charges() == totals);

    options.slice_width = 0.5;
    const Canonical sampler(support::urqmd(), surface, 8, options, pz::Equilibrium());
    CHECK(sampler.charges() == totals);
    CHECK(sampler.parts().size() == (surface.boost_invariant() ? 6 : 4));
    if (surface.boost_invariant())
      CHECK(std::abs(static_cast<double>(sampler.parts()[2].charges.baryon) - 0.5 * flux.baryon) <= 1);
    counts_of(sampler, list, {}, 100);
    int violations = 0;
    Tally drift;  // of y from eta
    for (int k = 0; k < 100; ++k) {
      const pz::Event event = sampler.event(k);
      for (const pz::ConservingPart& part : sampler.parts()) {
        const auto is_inside = [&](const pz::Particle& p) {
          return std::floor(eta_of(p) / 0.5) == static_cast<double>(part.number);
        };
        violations += charges_in(event, list, is_inside) != part.charges ? 1 : 0;
      }
      for (const pz::Particle& p : event) drift.add((p.rapidity() - eta_of(p)) * eta_of(p));
    }
    CHECK(violations == 0);
    if (surface.boost_invariant()) CHECK(drift.mean_off(0) < 4);
  }

  pz::CanonicalOptions options = with_totals({31, -2, 9});
  options.part_of = [](const pz::Cell& cell) { return cell.position.x > 0 ? 7 : -3; };
  pz::Surface two(pz::Geometry::three_dimensional);
  for (const double x : {-5.0, 5.0})
    two.add(pz::Cell{{1, x, 0, 0}, {}, {250, 0, 0, 0}, {{0.15, {0.2 + 0.02 * x}}}});
  const Canonical sampler(support::urqmd(), two, 9, options, pz::Equilibrium());
  counts_of(sampler, list, {}, 10);
  CHECK(sampler.parts().at(1).number == 7);
  CHECK(sampler.parts()[1].charges.baryon > 2 * sampler.parts()[0].charges.baryon);
  CHECK(charges_in(sampler.event(3), list, [](auto& p) { return p.position[1] > 0; }) ==
        sampler.parts()[1].charges);
}

TEST_CASE("a canonical event depends only on the seed and its number", "[canonical]") {
  pz::CanonicalOptions options;
  const auto fingerprint = [&](std::uint64_t seed, int threads, bool after_others) {
    options.threads = threads;
    const Canonical sampler(support::broad_gas(), support::sample_2d(), seed, options, pz::PTM());
    if (after_others) static_cast<void>(sampler.event(1));
    double sum = 0;
    for (const pz::Particle& p : sampler.event(17)) sum += p.momentum[1] * p.position[0];
    return sum;
  };
  CHECK(fingerprint(1, 1, false) == fingerprint(1, 2, true));
  CHECK(fingerprint(1, 1, false) != fingerprint(2, 1, false));
}

TEST_CASE("totals that cannot be reached are refused", "[canonical]") {
  const auto message = [](const std::vector<int>& species, const pz::Charges& totals, double volume = 100) {
    const pz::HadronGas gas(species.empty() ? pz::hadrons::urqmd() : pz::hadrons::urqmd().only(species));
    return message_of<pz::ModelError>(
        [&] { return Canonical(gas, box(volume, 0), 1, with_totals(totals), pz::Equilibrium()); });
  };
  CHECK_SAYS(message({}, {1000, 0, 0}), "their chance is below exp(-100)");
  CHECK_SAYS(message({}, {0, -2000000000, 0}), "their chance is below");
  CHECK_SAYS(message({211, -211}, {1, 0, 0}), "cannot be reached");
  CHECK_SAYS(message({2212, -2212}, {1, 0, 0}), "cannot be reached");
  CHECK_SAYS(message({2212, 211}, {-1, 0, 0}), "cannot be reached");
  CHECK_SAYS(message({2224, -2224, 2112, -2112}, {0, 0, 1}), "no set of these hadrons");
  CHECK_SAYS(message({}, {1, 0, 0}, -100), "emits no hadrons");
  CHECK_SAYS(message({}, {0, 0, 0}, 1e12), "proposals");
  CHECK(message({2212, 111}, {0, 0, 0}) == "nothing was thrown");

  const Canonical unlikely(support::urqmd(), box(1, 0), 1, with_totals({6, -3, 1}), pz::Equilibrium());
  counts_of(unlikely, support::urqmd().hadrons(), {}, 100);
  CHECK_SAYS(unlikely.report().warnings().at(0), "far from what the cells emit");
}

TEST_CASE("species that are beyond the floats in a cold cell keep their means", "[canonical]") {
  const pz::HadronGas gas(pz::hadrons::urqmd().only({211, -211, 2212, -2212, -3334}));
  const pz::Surface cold =
      support::one_cell({{0.04, {0.82}}}, pz::Geometry::three_dimensional, {}, {2e4, 1e4, 0, 0});
  const Canonical sampler(gas, cold, 1, {}, pz::Equilibrium());
  CHECK(sampler.charges().baryon > 10);
  counts_of(sampler, gas.hadrons(), {}, 10);

  const pz::Hadron& rare = gas.hadrons().at(-2212);
  const pz::Potentials alpha{45};
  const pz::DeformedLocal local(pz::Deformation(), 0.04, alpha, 1.0);
  const double number = pz::detail::RandomSphere(0, 0, 20)(local.of(rare), rare.mass, {1, 0, 0, 0}, false)[0];
  const double z = rare.mass / 0.04;
  CHECK(relative(number, pz::detail::radial_phase_space * 2 * std::pow(0.04, 3) * z * z *
                             boost::math::cyl_bessel_k(2, z) * std::exp(-alpha.baryon)) < 1e-3);
}

TEST_CASE("parts of a few hadrons get a warning", "[canonical]") {
  pz::CanonicalOptions options;
  const auto warnings = [&](double volume) {
    options.slice_width = 0.5;
    options.rapidity = 3;
    const pz::Surface column =
        support::one_cell({{0.15}}, pz::Geometry::boost_invariant, {}, {volume, 0, 0, 0});
    return support::joined(
        Canonical(support::urqmd(), column, 1, options, pz::Equilibrium()).report().warnings());
  };
  CHECK_SAYS(warnings(100), "parts of fewer than 50");
  CHECK(warnings(1000).empty());
}
