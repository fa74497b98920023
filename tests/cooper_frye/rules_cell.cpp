// The rules for one cell, in phi and eta and over all momenta, against the closed forms of a Boltzmann gas.

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <particlize/cooper_frye/detail/angles/adaptive_rule.hpp>
#include <particlize/cooper_frye/detail/angles/peak_quadrature.hpp>
#include <particlize/cooper_frye/detail/fluxes/random_sphere.hpp>
#include <particlize/cooper_frye/detail/fluxes/species_quadrature.hpp>
#include <particlize/cooper_frye/detail/rings/ring_rule.hpp>
#include <particlize/cooper_frye/detail/rings/shifted_rule.hpp>

#include "support/catch.hpp"
#include "support/worst.hpp"

namespace {
namespace cell_rules {

using boost::math::cyl_bessel_i;
using boost::math::cyl_bessel_k;
using pz::detail::Lanes;
using pz::detail::Outcome;
using pz::detail::PanelSums;
using pz::detail::phase_space;
using pz::detail::pi;
using Real = pz::Batch<double>;

constexpr pz::detail::Columns columns{2};
constexpr int cos_2_phi = 3;
constexpr double mass = 0.5;
constexpr double T = 0.15;
constexpr double pt = 1.2;
constexpr double mt = 1.3;

pz::Deformed boltzmann(const pz::Deformation& map) { return {&map, mass, 0, 0, 1, T, 0}; }

/// The mean of cos(n phi) E dN/d^3p of a column that flows along x, and whose normal is its velocity.
double of_flowing_column(double ux, int n) {
  const double a = std::hypot(1, ux) * mt;
  const double b = ux * pt;
  const auto I = [&](int order) { return cyl_bessel_i(std::abs(order), b / T); };
  return phase_space *
         (2 * a * cyl_bessel_k(1, a / T) * I(n) - b * cyl_bessel_k(0, a / T) * (I(n - 1) + I(n + 1)));
}

/// The outflow of a column at rest, whose normal is along x.
double of_a_wall() { return phase_space * 2 * pt / pi * cyl_bessel_k(0, mt / T); }

/// A boost-invariant cell that emits only outward, with a panel of one pT and its sums.
struct Column {
  Column(double ux, const pz::FourVector& dsigma, double accuracy) : cell{dsigma, {ux, 0, 0}, {}, 0, T, {}} {
    panel.accuracy = accuracy;
  }

  [[nodiscard]] pz::detail::CellGeometry geometry() const {
    return {cell, pz::Geometry::boost_invariant, true};
  }

  /// By the ring rule with a plan for this accuracy, or as one of many cells by the shifted rule.
  Outcome add_rings(double planned_accuracy, double cells = 1) {
    const pz::detail::CellGeometry own = geometry();
    const pz::Deformed f = boltzmann(map);
    pz::detail::Source<pz::Deformed> source{{own, {f.envelope(), own}, true, 0}, f};
    source.shape.exponent = {f, own};
    const pz::detail::Goal goal(planned_accuracy, cells);
    pz::detail::RingPlan<double> plan(panel, 0, own);
    plan.bound_integrand(source.shape);
    pz::detail::RingIntegrator<double> rings(columns);
    if (cells == 1) {
      plan.choose_rules(own, source.shape, goal);
      return integrate_rings(rings, source, plan, panel, 0, sums);
    }
    plan.choose_shifted_rules(own, source.shape, goal);
    return integrate_shifted(rings, source, plan, goal, panel, 0, sums);
  }

  void add_adaptively(double factor = 1) {
    const pz::Deformed f = boltzmann(map);
    pz::detail::AdaptiveRule(columns).integrate([&](const pz::Momentum<Real>& p) { return factor * f(p); },
                                                geometry(), {f.envelope(), geometry()}, false, panel, 0,
                                                sums);
  }

  [[nodiscard]] double miss(double exact, int column = 0) const { return std::abs(sums[column][0] - exact); }
  [[nodiscard]] double error() const { return sums[columns.error()][0]; }

  pz::detail::EmittingCell cell;
  pz::Deformation map;
  pz::Hadron hadron{1, "", mass};
  pz::detail::Panel panel{{&hadron, 0}, Lanes::constant(pt), 1};
  PanelSums sums = PanelSums(columns.count());
};

/// From 0 to 1, to 1e-8. Returns the value and its error.
std::pair<double, double> peak_integral(double (*f)(double), double (*log_bound)(double)) {
  constexpr pz::detail::Columns plain{0};
  const auto integrand = [&](const Lanes& x, PanelSums& values, Lanes& bounds) {
    values[0] = Lanes::generate([&](int i) { return f(x[i]); });
    values[plain.gross()] = values[0].moduli();
    bounds = Lanes::generate([&](int i) { return log_bound(x[i]); });
  };
  const auto sums = pz::detail::PeakQuadrature(plain).integrate(integrand, {0, 0.5, 1}, 0, 1e-8, 0).sums;
  return {sums[0], sums[plain.error()]};
}

double density() { return 4 * pi * phase_space * mass * mass * T * cyl_bessel_k(2, mass / T); }
double energy_density() {
  return density() * (3 * T + mass * cyl_bessel_k(1, mass / T) / cyl_bessel_k(2, mass / T));
}
double effusion() { return 2 * pi * phase_space * T * T * (mass + T) * std::exp(-mass / T); }

/// A formula that is the same at all momenta, and promises no bound.
struct Unbounded {
  pz::Deformed thermal;
  double value;

  Real operator()(const pz::Momentum<Real>&) const { return value; }
  [[nodiscard]] pz::Envelope envelope() const { return {thermal, pz::detail::infinity}; }
};

TEST_CASE("the quadrature of peaks finds one that no node sees", "[cooper_frye]") {
  const auto [value, error] =
      peak_integral([](double x) { return std::exp(-std::hypot(1, 1e6 * (x - 0.3))); },
                    [](double x) { return -std::hypot(1, 1e6 * (x - 0.3)); });
  const double exact = 2e-6 * cyl_bessel_k(1, 1.0);
  CHECK(std::abs(value - exact) < error);
  CHECK(error < 1.01e-8 * exact);
}

TEST_CASE("the quadrature of peaks refuses what it cannot resolve, and keeps a NaN", "[cooper_frye]") {
  const auto flat = [](double) { return 0.0; };
  const auto rapid = [](double x) { return std::sin(1e7 * x); };
  CHECK_SAYS(message_of<pz::ConvergenceError>([&] { return peak_integral(rapid, flat); }), "did not reach");
  CHECK(std::isnan(peak_integral([](double x) { return std::sqrt(0.9 - x); }, flat).second));
}

TEST_CASE("the adaptive rule knows its error with flow, a cut and a thin ridge", "[cooper_frye]") {
  Column flowing(0.8, {1, 0, 0, 0}, 1e-7);
  Column wall(0, {0, 1, 0, 0}, 1e-7);
  Column thin(0, {1, 0, 0, 0}, 1e-7);
  thin.map = pz::Deformation(pz::Vector3(1, 1, 1e-4).asDiagonal());
  for (const auto& [column, exact] : {std::pair(&flowing, of_flowing_column(0.8, 0)),
                                      {&wall, of_a_wall()},
                                      {&thin, 1e-4 * of_flowing_column(0, 0)}}) {
    column->add_adaptively();
    CHECK(column->miss(exact) < column->error());
    CHECK(column->error() < 2e-7 * exact);
  }
  CHECK(flowing.miss(of_flowing_column(0.8, 2), cos_2_phi) < flowing.error());
  CHECK_SAYS(message_of<pz::ModelError>([&] { wall.add_adaptively(std::nan("")); }), "not finite");
}

TEST_CASE("the ring rule knows its error, also if its plan is too coarse", "[cooper_frye]") {
  for (const double planned : {1e-9, 0.1}) {
    CAPTURE(planned);
    Column flowing(0.8, {1, 0, 0, 0}, 1e-9);
    CHECK(flowing.add_rings(planned) == Outcome::done);
    CHECK(flowing.miss(of_flowing_column(0.8, 0)) < flowing.error());
    CHECK(flowing.miss(of_flowing_column(0.8, 2), cos_2_phi) < flowing.error());
    CHECK(flowing.error() < 2e-9 * of_flowing_column(0.8, 0));
  }
  Column wall(0, {0, 1, 0, 0}, 1e-3);
  CHECK(wall.add_rings(1e-3) == Outcome::done);
  CHECK(wall.miss(of_a_wall()) < wall.error());
  CHECK(wall.error() < 2e-3 * of_a_wall());
}

TEST_CASE("the ring rule refuses a kink at a tight accuracy, and keeps a NaN", "[cooper_frye]") {
  Column wall(0, {0, 1, 0, 0}, 1e-10);
  CHECK(wall.add_rings(1e-4) == Outcome::too_hard);
  CHECK(wall.sums[0][0] == 0);
  // The sum over the cells then refuses it.
  Column broken(0.8, {1, std::nan(""), 0, 0}, 1e-4);
  broken.add_rings(1e-4);
  CHECK(std::isnan(broken.sums[0][0]));
}

TEST_CASE("the errors of shifted rules average out as their variance says", "[cooper_frye]") {
  constexpr double cells = 2000;
  Column flowing(0.8, {1, 0, 0, 0}, 1e-4);
  Column wall(0, {0, 1, 0, 0}, 1e-4);
  for (const auto& [column, exact] : {std::pair(&flowing, of_flowing_column(0.8, 0)), {&wall, of_a_wall()}}) {
    column->panel.set_typical(Lanes::constant(exact));
    int done = 0;
    for (std::size_t& index = column->cell.index; index < 2000; ++index)
      done += column->add_rings(1e-4, cells) == Outcome::done ? 1 : 0;
    CHECK(done == cells);
    const double error = column->error() + 4 * exact * std::sqrt(column->sums[columns.variance()][0]);
    CHECK(column->miss(cells * exact) < error);
    // This kink lies at the peak, and is rougher than planned. A solver would repeat the pass.
    CHECK(error < (column == &wall ? 1e-2 : 2e-4) * cells * exact);

    // A cell that is half of the sum cannot be averaged away.
    column->panel.set_typical(Lanes::constant(2 * exact / cells));
    CHECK(column->add_rings(1e-4, cells) == Outcome::too_hard);
  }
}

TEST_CASE("the product rule gives the moments and the effusion of a Boltzmann gas", "[cooper_frye]") {
  const pz::Deformation round;
  const pz::detail::SpeciesQuadrature rule(6);
  const auto [current, stress] = pz::detail::as_tensors(rule(boltzmann(round), nullptr));
  CHECK(relative(current[0], density()) < 1e-9);
  CHECK(relative(stress(0, 0), energy_density()) < 1e-9);
  CHECK(relative(stress(1, 1), density() * T) < 1e-9);
  const pz::FourVector normal(0, 0.6, 0, 0.8);
  CHECK(relative(pz::detail::as_tensors(rule(boltzmann(round), &normal)).first.dot(normal), effusion()) <
        1e-5);
  for (const double value : {1.0, std::nan("")}) {
    const Unbounded f{boltzmann(round), value};
    CHECK_SAYS(message_of<pz::ModelError>([&] { return rule(f, nullptr); }),
               "not finite, or its moments diverge");
  }
}

TEST_CASE("random spheres have the right mean, and refuse a formula without a bound", "[cooper_frye]") {
  const pz::Deformation round;
  const pz::FourVector at_rest(1, 0, 0, 0);
  const pz::FourVector wall(0, 0.6, 0, 0.8);
  constexpr int spheres = 400;
  double miss = 0;
  double mean = 0;  // of the relative error of the pressure on one side of a wall
  double squares = 0;
  double number = 0;
  for (int cell = 0; cell < spheres; ++cell) {
    const pz::detail::RandomSphere sphere(cell, 0, 25);
    const auto whole = sphere(boltzmann(round), mass, at_rest, false);
    miss = support::worst({miss, relative(whole[0], density()), relative(whole[1], energy_density())});
    const auto outflow = sphere(boltzmann(round), mass, wall, true);
    number += outflow[0] / spheres;
    const double off = outflow[2] / (0.6 * density() * T / 2) - 1;
    mean += off / spheres;
    squares += off * off;
  }
  CHECK(miss < 1e-4);
  const double deviation = std::sqrt(squares) / spheres;
  CHECK(std::abs(mean) < 4 * deviation);
  CHECK(deviation < 3e-3);
  CHECK(relative(number, effusion()) < 1e-4);
  CHECK(std::isnan(
      pz::detail::RandomSphere(0, 0, 25)(Unbounded{boltzmann(round), 1}, mass, at_rest, false)[0]));
}

}  // namespace cell_rules
}  // namespace
