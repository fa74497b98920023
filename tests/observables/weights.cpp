// A user's weight under the Cooper-Frye integral, and the places of emission.

#include <boost/math/special_functions/bessel.hpp>
#include <utility>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/line_shapes.hpp"
#include "support/thread_team.hpp"
#include "support/user_policies.hpp"

namespace {

using AnyModel = pz::CooperFrye<pz::Model>;

/// pT, the transverse energy, and pT cos phi.
struct Transverse {
  static constexpr bool smooth = true;

  template <class Real>
  std::array<Real, 3> operator()(const pz::Site& /*site*/, const pz::Hadron& /*hadron*/,
                                 const pz::LabMomentum<Real>& p) const {
    const Real pt = pz::sqrt(p.x * p.x + p.y * p.y);
    return {pt, p.E * pt / pz::sqrt(pt * pt + p.z * p.z), p.x};
  }
};

/// Against the integrator without a weight.
double miss_in_windows(const pz::HadronGas& gas, const pz::Surface& surface, const pz::Model& model,
                       pz::Options options, const std::vector<int>& species,
                       const std::vector<pz::Window>& windows) {
  const auto found =
      pz::averages(AnyModel(gas, surface, options, model), surface, Transverse(), species, windows);
  const double tolerance = std::exchange(options.tolerance, options.tolerance / 10);
  const auto wanted = pz::observables(AnyModel(gas, surface, options, model), species, windows);
  double miss = found.relative_error();
  for (std::size_t i = 0; i < wanted.values().size(); ++i) {
    const pz::Average& a = found.values().at(i);
    const pz::WindowYield& b = wanted.values()[i];
    miss = support::worst({miss, support::distance(a, b), relative(a.sum(0), b.pt_sum),
                           relative(a.sum(1), b.transverse_energy),
                           std::abs(a.mean(2) - a.mean_cos(0, 1)) / a.mean(0)});
  }
  return miss / tolerance;
}

}  // namespace

TEST_CASE("the integral beside a weight is the spectrum, for every policy", "[weights]") {
  std::vector<pz::Model> models{support::OwnShear(), support::OwnShape()};
  for (const std::string& name : pz::Model::names()) models.push_back(pz::Model::named(name));
  for (const pz::Surface& surface :
       {support::sample_2d().slice(156, 160), support::sample_3d().slice(100, 130)}) {
    for (std::size_t k = 0; k < models.size(); ++k) {
      pz::Options options = support::with_tolerance(1e-6);
      options.chemical_potentials = k < 2 || pz::Model::names()[k - 2] != "ptb";
      const AnyModel emission(support::urqmd(), surface, options, models[k]);
      const auto found =
          pz::averages(emission, surface, Transverse(), {211, 2212}, {0.1, 1, 4}, {0.3, 2}, {0.4});
      const auto wanted = emission.invariant_spectra({211, 2212}, {0.1, 1, 4}, {0.3, 2}, {0.4});
      INFO(k);
      for (std::size_t i = 0; i < wanted.values().size(); ++i)
        CHECK(support::distance(found.values()[i], wanted.values()[i], wanted.values()[i].floor) < 2e-6);
      CHECK(relative(found.at_pt(2212, 4, 2).mean(2), 4 * std::cos(2)) < 1e-10);
    }
  }
}

TEST_CASE("the space-time moments of Bjorken flow are Bessel sums", "[weights]") {
  const double T = 0.15, tau = 7, pt = 0.3;
  const pz::Surface surface(pz::Geometry::boost_invariant,
                            {pz::Cell{{tau, 0, 0, 0}, {}, {1, 0, 0, 0}, {{T}}}});
  const auto moments = [](const pz::Site& site, const pz::Hadron&, const auto& p) {
    return std::tuple(site.place()[0], site.place()[3] * site.place()[3], p.rest_energy);
  };
  const double mt = std::hypot(pt, support::urqmd().hadrons().at(211).mass);
  double number = 0, time = 0, length = 0;
  for (int n = 1; n < 30; ++n) {
    const auto K = [&](int order) { return boost::math::cyl_bessel_k(order, n * mt / T); };
    number += K(1);
    time += (K(0) + K(2)) / 2;
    length += K(2) * T / (n * mt);
  }
  for (const double tolerance : {1e-3, 1e-9}) {
    const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), surface,
                                                   support::with_tolerance(tolerance));
    const auto found = pz::averages(emission, surface, moments, {211}, {pt}, {1}, {0, 2});
    CHECK(relative(found(211, 0, 0, 0).mean(0), tau * time / number) < tolerance);
    CHECK(relative(found(211, 0, 0, 0).mean(1), tau * tau * length / number) < tolerance);
    CHECK(relative(found(211, 0, 0, 1).mean(0), std::cosh(2) * tau * time / number) < tolerance);
    CHECK(relative(found(211, 0, 0, 1).mean(2), mt * time / number) < tolerance);
  }
}

TEST_CASE("weights in windows are the observables", "[weights][slow]") {
  using pz::Longitudinal;
  const std::vector windows{pz::Window::in_rapidity(0.5, 0.3),
                            pz::Window::in_pseudorapidity(0.8, 0.2, 5),
                            pz::Window::in_pseudorapidity(1),
                            pz::Window{Longitudinal::pseudorapidity, 1.5, 3.5, 0.1, 2},
                            pz::Window{Longitudinal::pseudorapidity, -2, -1.9},
                            pz::Window{Longitudinal::rapidity, -0.3, 2.6, 2.5, 2.6}};
  const pz::Surface flat = support::sample_2d().slice(150, 154), dense = support::sample_3d().slice(100, 160);
  CHECK(miss_in_windows(support::urqmd(), flat, pz::Grad14(), {}, {211, 3334}, windows) < 1);
  CHECK(miss_in_windows(support::urqmd(), dense, pz::PTM(), {}, {211, 3334}, windows) < 1);
  CHECK(miss_in_windows(support::urqmd(), dense, pz::Equilibrium(), support::with_tolerance(1e-7), {2212},
                        {windows[1]}) < 1);
  CHECK(miss_in_windows(support::broad_gas(), dense, pz::Equilibrium(), support::with_tolerance(1e-3), {113},
                        {windows[1]}) < 1);
  pz::Options cuts = support::with_tolerance(1e-3);
  cuts.outflow_only = cuts.regulate = true;
  CHECK(miss_in_windows(support::urqmd(), dense.slice(30, 45), pz::ChapmanEnskog(), cuts, {321},
                        {windows[1]}) < 1);
}

TEST_CASE("squeezed cells do not slip through the grid of a window", "[weights][slow]") {
  for (const auto geometry : {pz::Geometry::boost_invariant, pz::Geometry::three_dimensional}) {
    const pz::Surface surface = support::one_cell({{0.15}}, geometry, {0.6, -0.3, 0}, {1, 0.2, 0, 0});
    for (const pz::Matrix3& A :
         {pz::isotropic(0.03), pz::diagonal_matrix(1.2, 1, 0.1), pz::diagonal_matrix(0.1, 1, 1)}) {
      CHECK(miss_in_windows(
                support::urqmd(), surface, support::FixedMatrix{A}, support::with_tolerance(1e-3), {2212},
                {pz::Window::in_rapidity(1, 0.4), pz::Window::in_pseudorapidity(0.5, 0.6, 0.7)}) < 1);
    }
  }
}

TEST_CASE("averages add over batches, and do not depend on threads or teams", "[weights]") {
  const pz::Surface& surface = support::sample_3d();
  const auto index = [](const pz::Site& site, const pz::Hadron&, const auto&) {
    return static_cast<double>(site.index);
  };
  const auto of = [&](const pz::Surface& cells, int threads, const pz::Team& team = pz::Team::alone()) {
    pz::Options options;
    options.threads = threads;
    options.team = &team;
    return pz::averages(pz::CooperFrye<pz::PTM>(support::urqmd(), cells, options), cells, index, {2212},
                        {pz::Window::in_rapidity(0.5, 0.5, 1)});
  };
  const pz::Average whole = of(surface, 1)(2212);
  CHECK(of(surface, 2)(2212).weighted == whole.weighted);
  auto sum = of(surface.slice(0, 150), 1);
  sum += of(surface.slice(150, 150), 1);
  sum += of(surface.slice(150, surface.size()), 1);
  CHECK(relative(sum(2212).mean(), whole.mean()) < 1e-4);
  std::array<double, 2> means{};
  CHECK(support::ThreadTeam::run(2, [&](const pz::Team& team) {
          means.at(team.rank()) = of(surface, 1, team)(2212).mean();
        }) == std::vector<std::string>(2));
  CHECK(support::worst({relative(means[0], whole.mean()), relative(means[1], whole.mean())}) < 1e-10);
}

TEST_CASE("a weight that only a faint cell has is not lost", "[weights]") {
  pz::Surface both(pz::Geometry::three_dimensional);
  for (int k = 0; k <= 40; ++k) both.add(pz::Cell{{}, {0, 0, k < 40 ? 0.0 : 3.0}, {1, 0, 0, 0}, {{0.15}}});
  const auto is_last = [](const pz::Site& site, const pz::Hadron&, const auto&) {
    return site.index == 40 ? 1.0 : 0.0;
  };
  const auto found =
      pz::averages(pz::CooperFrye<pz::PTM>(support::urqmd(), both), both, is_last, {2212}, {1}, {0});
  const auto alone =
      pz::CooperFrye<pz::PTM>(support::urqmd(), both.slice(40, 41)).invariant_spectra({2212}, {1}, {0});
  CHECK(relative(found(2212, 0, 0).sum(), alone(2212, 0, 0)) < 1e-4);
}

TEST_CASE("bad weights and foreign surfaces are refused", "[weights]") {
  const pz::Surface surface = support::sample_2d().slice(0, 5);
  const pz::CooperFrye<pz::PTM> emission(support::urqmd(), surface);
  const auto root = [](const pz::Site&, const pz::Hadron&, const auto& p) { return pz::sqrt(p.x); };
  CHECK_SAYS(
      message_of<pz::ModelError>([&] { return pz::averages(emission, surface, root, {211}, {1}, {3}); }),
      "the weight of species 211 is not finite");
  for (const pz::Surface& other : {support::sample_2d(), support::sample_2d().slice(1, 6)})
    CHECK_SAYS(message_of([&] { return pz::averages(emission, other, root, {211}, {1}, {0}); }),
               "not the one");
  const pz::Average one = pz::averages(emission, surface, root, {211}, {1}, {0})(211, 0, 0);
  const pz::Average none = pz::averages(emission, surface, root, {211}, {1000}, {0})(211, 0, 0);
  CHECK_SAYS(message_of<pz::ModelError>([&] { return none.mean(); }), "no hadron is emitted");
  CHECK_SAYS(message_of([&] { return one.mean(1); }), "the weight has 1");
  CHECK_SAYS(message_of([&] { return one.mean_sin(0, 2); }), "was not computed");
}

TEST_CASE("the bins of an emission profile add up to the yields", "[weights]") {
  for (const pz::Surface* surface : {&support::sample_2d(), &support::sample_3d()}) {
    const pz::CooperFrye<pz::PTM> emission(support::urqmd(), *surface);
    const pz::Yields wanted = emission.yields({211, 2212}, {0.3});
    for (const pz::Place place : {pz::Place::tau, pz::Place::r, pz::Place::eta}) {
      const auto profile = pz::emission_profile(
          emission, {211, 2212}, place,
          place == pz::Place::eta ? std::vector{-0.5, 0.2, 1.0} : std::vector{2.0, 4.0, 6.0}, {0.3});
      pz::Yields sum;
      for (std::size_t bin = 0; bin < profile.size(); ++bin) sum += profile[bin];
      CHECK(support::distance_of_all(sum, wanted) < 1e-4);
      CHECK(relative(sum(211).mean_pt(), wanted(211).mean_pt()) < 1e-4);
    }
  }
  CHECK_SAYS(message_of([] { pz::check_edges({1, 2, 2}); }), "must rise");
}

TEST_CASE("a bin of an emission profile is a weight with steps", "[weights]") {
  const pz::Surface& surface = support::sample_3d();
  const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), surface);
  const auto in_bins = [](const pz::Site& site, const pz::Hadron&, const auto&) {
    const pz::MilnePosition& at = site.position;
    return std::tuple(at.tau >= 4 ? 1.0 : 0.0, std::hypot(at.x, at.y) >= 4 ? 1.0 : 0.0,
                      at.eta >= 0.6 ? 1.0 : 0.0);
  };
  const pz::Average found =
      pz::averages(emission, surface, in_bins, {2212}, {{pz::Longitudinal::rapidity, 0.299, 0.301}})(2212);
  for (const auto& [k, place, edge] : {std::tuple(0, pz::Place::tau, 4.0), std::tuple(1, pz::Place::r, 4.0),
                                       std::tuple(2, pz::Place::eta, 0.6)})
    CHECK(relative(found.sum(k) / 0.002,
                   pz::emission_profile(emission, {2212}, place, {-1, edge}, {0.3})[2](2212).value()) < 1e-4);
}

TEST_CASE("a range in eta of a column is the sum of its slices", "[weights]") {
  const pz::Surface column =
      support::one_cell({{0.15}}, pz::Geometry::boost_invariant, {0.6, -0.3, 0.1}, {1, 0.2, 0, 0.1});
  pz::Surface slices(pz::Geometry::three_dimensional);
  pz::detail::for_each_node(pz::detail::half_gauss_legendre(6), 0.6, 1.5, [&](double eta, double weight) {
    pz::Cell cell = column[0];
    cell.frame.rapidity += eta;
    cell.dsigma *= weight;
    slices.add(cell);
  });
  const pz::CooperFrye<pz::Equilibrium> wanted(support::urqmd(), slices, support::with_tolerance(1e-6));
  const pz::CooperFrye<pz::Equilibrium> emission(support::urqmd(), column, support::with_tolerance(1e-3));
  CHECK(support::distance_of_all(pz::emission_profile(emission, {2212}, pz::Place::eta, {0.6, 1.5}, {0.3})[1],
                                 wanted.yields({2212}, {0.3})) < 1e-3);
  const auto is_inside = [](const pz::Site& site, const pz::Hadron&, const auto&) {
    return site.position.eta > 0.6 && site.position.eta < 1.5 ? 1.0 : 0.0;
  };
  CHECK(relative(pz::averages(emission, column, is_inside, {2212}, {1}, {2}, {0.3})(2212, 0, 0).sum(),
                 wanted.invariant_spectra({2212}, {1}, {2}, {0.3})(2212, 0, 0)) < 1e-3);
}

namespace {

/// cos(16 phi) hides between few azimuths.
struct Ripple {
  static constexpr bool smooth = true;
  double height;

  template <class Real>
  Real operator()(const pz::Site& /*site*/, const pz::Hadron& /*hadron*/,
                  const pz::LabMomentum<Real>& p) const {
    Real cosine = p.x / pz::sqrt(p.x * p.x + p.y * p.y);
    for (int k = 0; k < 4; ++k) cosine = 2 * cosine * cosine - 1;
    return 1 + height * cosine;
  }
};

}  // namespace

TEST_CASE("many azimuths are as exact as few, whatever the weight", "[weights]") {
  const std::vector<double> phi = pz::linspace(0, 6, 64), pt{0.05, 0.5, 2};
  for (const pz::Surface& surface : {support::one_cell({{0.15}}), support::sample_3d()}) {
    const pz::CooperFrye<pz::Grad14> emission(support::urqmd(), surface);
    const auto wanted = pz::CooperFrye<pz::Grad14>(support::urqmd(), surface, support::with_tolerance(1e-6))
                            .invariant_spectra({2212}, pt, phi);
    for (const double height : {0.0, 3e-4, 0.5}) {
      const auto found = pz::averages(emission, surface, Ripple{height}, {2212}, pt, phi);
      double miss = found.relative_error();
      for (std::size_t i = 0; i < wanted.values().size(); ++i) {
        const pz::Average& a = found.values()[i];
        miss = support::worst({miss, support::distance(a, wanted.values()[i]),
                               relative(a.mean(), 1 + height * std::cos(16 * phi[i / 3]))});
      }
      CHECK(miss < 1e-4);
    }
  }
}

namespace {

/// A bump in pT that is far narrower than any cell's peak.
struct Bump {
  static constexpr bool smooth = true;
  double height;

  template <class Real>
  Real operator()(const pz::Site& /*site*/, const pz::Hadron& /*hadron*/,
                  const pz::LabMomentum<Real>& p) const {
    return 1 + height / (1 + 100 * pz::pow(p.mt - 1.5, 2));
  }
};

}  // namespace

TEST_CASE("many pT are as exact as few, also where a spectrum turns negative", "[weights]") {
  const std::vector<double> pt = pz::linspace(3, 0, 61), y{-2, 0.5};
  const double mass = support::urqmd().hadrons().at(2212).mass;
  for (const pz::Surface& surface : {support::sample_2d().slice(100, 120), support::sample_3d()}) {
    for (const pz::Model& model : {pz::Model(pz::Equilibrium()), pz::Model(pz::Grad14())}) {
      const auto wanted = AnyModel(support::urqmd(), surface, support::with_tolerance(1e-6), model)
                              .invariant_spectra({2212}, pt, {1}, y);
      for (const double height : {0.0, 0.01}) {
        const auto found = pz::averages(AnyModel(support::urqmd(), surface, {}, model), surface, Bump{height},
                                        {2212}, pt, {1}, y);
        double miss = found.relative_error();
        for (std::size_t i = 0; i < wanted.values().size(); ++i) {
          const pz::Average& a = found.values()[i];
          miss = support::worst(
              {miss, support::distance(a, wanted.values()[i], wanted.values()[i].floor),
               relative(a.mean(), 1 + height / (1 + 100 * std::pow(std::hypot(mass, pt[i % 61]) - 1.5, 2)))});
        }
        CHECK(miss < 1e-4);
      }
    }
  }
}
