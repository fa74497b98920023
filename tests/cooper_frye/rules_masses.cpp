// The interpolations in the mass and the average over a line shape, on closed forms.

#include <cmath>
#include <memory>
#include <particlize/cooper_frye/detail/lattice/interpolant.hpp>
#include <particlize/cooper_frye/detail/lattice/trend_polynomial.hpp>
#include <particlize/cooper_frye/detail/masses/mass_interpolation.hpp>
#include <particlize/cooper_frye/detail/masses/over_masses.hpp>
#include <particlize/cooper_frye/detail/masses/over_widths.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/worst.hpp"

namespace {
namespace mass_rules {

using Curve = double (*)(double);

constexpr double T = 0.15;

double thermal(double m) { return std::pow(m, 1.5) * std::exp(-m / T); }
double changes_sign(double m) { return (1.33 - m) * thermal(m); }
double stepped(double m) { return (m < 1.33 ? 1 : 2) * thermal(m); }
double ends_in_nan(double m) { return m < 2.49 ? thermal(m) : std::nan(""); }

std::vector<double> masses() { return pz::linspace(0.5, 2.5, 41); }

/// The largest errors of an interpolation to the masses that are no nodes.
struct Errors {
  double over_estimate = 0;  // the true one
  double estimated = 0;
  int finite_estimates = 0;

  void add(double miss, double estimate, double scale) {
    over_estimate = support::worst({over_estimate, std::abs(miss) / estimate});
    estimated = support::worst({estimated, estimate / scale});
    finite_estimates += std::isfinite(estimate) ? 1 : 0;
  }
};

/// Of the logarithm, from eight nodes.
Errors among_species(Curve f) {
  const std::vector<double> all = masses();
  const pz::detail::MassInterpolation interpolation(all);
  std::vector<double> at_nodes(8);
  for (std::size_t j = 0; j < at_nodes.size(); ++j) at_nodes[j] = std::log(f(all[interpolation.order()[j]]));
  Errors errors;
  for (std::size_t j = at_nodes.size(); j < all.size(); ++j) {
    const std::size_t species = interpolation.order()[j];
    const auto weights = interpolation.weights(species, at_nodes.size());
    errors.add(weights.value(at_nodes) - std::log(f(all[species])), weights.error(at_nodes), 1);
  }
  return errors;
}

constexpr pz::detail::LatticeColumns columns{{0}};

pz::detail::PanelSums lattice_node(double value, double gross) {
  pz::detail::PanelSums node(columns.count());
  node[0] = pz::detail::Lanes::constant(value);
  node[columns.gross()] = pz::detail::Lanes::constant(gross);
  node[columns.error()] = pz::detail::Lanes::constant(1e-12 * gross);
  columns.set_log_size(node.data());
  return node;
}

/// As the lattice does it: in the root of the mass, from the first nodes in Leja's order.
Errors on_the_lattice(Curve f, Curve gross, std::size_t count) {
  const std::vector<double> all = masses();
  const pz::detail::MassInterpolation leja(all);
  std::vector<double> roots;
  std::vector<pz::detail::PanelSums> nodes;
  for (const std::size_t k : leja.order()) {
    roots.push_back(std::sqrt(all[k]));
    nodes.push_back(lattice_node(f(all[k]), gross(all[k])));
  }
  Errors errors;
  for (std::size_t j = count; j < roots.size(); ++j) {
    pz::detail::PanelSums point(columns.count());
    pz::detail::Interpolant::among_first(roots, count, roots[j])(
        [&](std::size_t k) { return nodes[k].data(); }, columns, point.data());
    errors.add(point[0][0] - nodes[j][0][0], point[columns.error()][0], thermal(roots[j] * roots[j]));
  }
  return errors;
}

struct Solved {
  double miss = 0;  // over the thermal size, where the closed form is a number
  std::size_t computed = 0;
  std::size_t nans = 0;
};

Solved over_masses(Curve f, double tolerance) {
  std::vector<pz::Hadron> species;
  for (const double m : masses()) species.push_back({1, "", m, 1 + static_cast<int>(species.size() % 3)});
  std::vector<const pz::Hadron*> kinds(species.size());
  for (std::size_t k = 0; k < kinds.size(); ++k) kinds[k] = &species[k];
  pz::detail::Distinctions by;
  by.is_smooth_in_mass = true;
  Solved solved;
  const auto results = pz::detail::OverMasses<pz::Harmonics>::solve(
      kinds, by, pz::detail::ErrorBudget(tolerance),
      [&](const std::vector<const pz::Hadron*>& wanted, pz::detail::ErrorBudget) {
        std::vector<std::vector<pz::Harmonics>> values;
        values.reserve(wanted.size());
        for (const pz::Hadron* h : wanted)
          values.push_back({{{h->degeneracy * f(h->mass)}, 0, h->degeneracy * thermal(h->mass)}});
        solved.computed += wanted.size();
        return values;
      });
  for (std::size_t k = 0; k < species.size(); ++k) {
    const double value = results.at(k).at(0).value() / species[k].degeneracy;
    const double m = species[k].mass;
    solved.nans += std::isnan(value) ? 1 : 0;
    if (!std::isnan(f(m))) solved.miss = support::worst({solved.miss, std::abs(value - f(m)) / thermal(m)});
  }
  return solved;
}

/// Over a line shape that is flat from 0.5 to 2.5 GeV.
pz::Harmonics over_widths(Curve f) {
  pz::Hadron broad{1, "", 1};
  broad.line_shape = std::make_shared<pz::SpectralFunction>(0.5, 2.5, [](double) { return 1.0; });
  const auto solver = [&](const std::vector<pz::detail::MassState>& states, double) {
    std::vector<pz::Harmonics> values(states.size());
    for (std::size_t i = 0; i < states.size(); ++i) values[i].sums = {f(states[i].mass)};
    return values;
  };
  return pz::detail::OverWidths<pz::Harmonics>::solve({broad}, 1, 1e-6, solver).at(0);
}

TEST_CASE("the interpolation among species knows its error, and reports a step and a NaN", "[cooper_frye]") {
  CHECK(among_species(thermal).over_estimate < 1);
  CHECK(among_species(thermal).estimated < 1e-3);
  CHECK(among_species(stepped).estimated > 0.1);
  CHECK(among_species(ends_in_nan).finite_estimates == 0);
}

TEST_CASE("the weights in the mass give a line, a parabola and the nodes' errors", "[cooper_frye]") {
  const pz::detail::MassInterpolation interpolation({9, 1, 16, 25, 4});
  REQUIRE(interpolation.order() == std::vector<std::size_t>{1, 3, 0, 2, 4});
  const auto weights = interpolation.weights(4, 4);  // at 2, from 1, 5, 3 and 4: 1/4, 1/4, 3/2 and -1
  const std::vector<double> squares{1, 25, 9, 16};
  CHECK(relative(weights.linear(squares), 5) < 1e-14);
  CHECK(relative(weights.parabola(squares).back(), 4) < 1e-12);
  CHECK(relative(weights.carried({1, 1, 1, 1}), 3) < 1e-14);
}

TEST_CASE("smooth results come from a few masses, and others are computed one by one", "[cooper_frye]") {
  for (const Curve smooth : {thermal, changes_sign}) {
    const Solved solved = over_masses(smooth, 1e-4);
    CHECK(solved.miss < 1e-4);
    CHECK(solved.computed <= 16);
  }
  const Solved with_step = over_masses(stepped, 1e-4);
  CHECK(with_step.miss < 1e-4);
  CHECK(with_step.computed > 30);
  const Solved with_nan = over_masses(ends_in_nan, 1e-4);
  CHECK(with_nan.miss < 1e-4);
  CHECK(with_nan.nans == 1);
}

TEST_CASE("the average over a line shape knows its error, and refuses a step and a NaN", "[cooper_frye]") {
  // It is steeper than the first rule expects.
  const pz::Harmonics mean = over_widths([](double m) { return std::exp(-20 * m); });
  CHECK(std::abs(mean.value() - (std::exp(-10) - std::exp(-50)) / 40) < mean.error);
  CHECK(mean.relative_error() < 1e-6);
  for (const Curve bad : {stepped, +[](double m) { return std::sqrt(2 - m); }})
    CHECK_SAYS(message_of<pz::ConvergenceError>([&] { return over_widths(bad); }), "did not reach");
}

TEST_CASE("a trend polynomial is exact on its trend, and reports a zigzag", "[cooper_frye]") {
  using pz::detail::Trend;
  using pz::detail::TrendPolynomial;
  const auto at_0 = [](Curve f, Trend trend, bool is_stencil) {
    const TrendPolynomial::Numbers offsets{-0.4, 0.6, -1.4, 1.6, -2.4, 2.6, -3.4, 3.6};
    std::vector<pz::detail::PanelSums> sums(8);
    TrendPolynomial::Nodes nodes{};
    for (std::size_t k = 0; k < sums.size(); ++k) {
      sums[k] = lattice_node(f(offsets[k]), f(offsets[k]));
      nodes[k] = &sums[k][0][0];
    }
    TrendPolynomial::Value value{};
    TrendPolynomial(offsets, 8, trend, is_stencil)(nodes, columns, pz::detail::panel_size, value);
    return std::pair<double, double>(value.harmonics[0][0], value.own[0]);
  };
  const Curve line = [](double x) { return std::exp(-5 * x); };
  const Curve cubic = [](double x) { return std::exp(-5 * x - x * x + 0.1 * x * x * x); };
  const Curve zigzag = [](double x) { return std::exp(-5 * x) * (2 + std::cos(3 * x)) / 3; };
  for (const bool is_stencil : {false, true}) {
    for (const auto& [f, trend] : {std::pair(line, Trend::line), {cubic, Trend::cubic}}) {
      const auto [value, error] = at_0(f, trend, is_stencil);
      CHECK(relative(value, 1) < 1e-9);
      CHECK(error < 1e-9);
    }
    CHECK(at_0(zigzag, Trend::cubic, is_stencil).second > 0.01);
  }
}

TEST_CASE("the lattice's interpolation in the mass knows its error, and reports a step", "[cooper_frye]") {
  for (const std::size_t count : {8, 20}) {  // one polynomial, and one around each mass
    CAPTURE(count);
    for (const Curve smooth : {thermal, changes_sign}) {
      const Errors errors = on_the_lattice(smooth, thermal, count);
      CHECK(errors.over_estimate < 1);
      CHECK(errors.estimated < 1e-3);
    }
    CHECK(on_the_lattice(stepped, stepped, count).estimated > 0.1);
  }
}

TEST_CASE("the lattice's interpolation does not hide a NaN", "[cooper_frye]") {
  CHECK(on_the_lattice(ends_in_nan, ends_in_nan, 8).finite_estimates == 0);
  CHECK(on_the_lattice(ends_in_nan, thermal, 8).finite_estimates == 0);
}

}  // namespace mass_rules
}  // namespace
