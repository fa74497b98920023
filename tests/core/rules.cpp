// The rules of interpolation and quadrature that all solvers share, against closed forms.

#include <cmath>
#include <particlize/core/detail/numerics/chebyshev.hpp>
#include <particlize/core/detail/numerics/gauss_legendre.hpp>
#include <particlize/core/detail/numerics/gauss_rule.hpp>
#include <particlize/core/detail/numerics/lagrange.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/worst.hpp"

namespace {

using SixteenNodes = pz::detail::Chebyshev<16>;
using NodesOfRule = std::vector<pz::detail::QuadratureNode>;

SixteenNodes::Values on_sixteen_nodes(double (*f)(double)) {
  return SixteenNodes::Values::generate([&](int j) { return f(SixteenNodes::rule().nodes[j]); });
}

/// The true error of the polynomial through those nodes.
double chebyshev_miss(double (*f)(double)) {
  const SixteenNodes::Values values = on_sixteen_nodes(f);
  double miss = 0;
  for (const double x : pz::linspace(-1, 1, 201))
    miss = support::worst({miss, std::abs(SixteenNodes::rule().interpolation_weights(x).dot(values) - f(x))});
  return miss;
}

double moment_of_rule(const NodesOfRule& rule, int power) {
  double sum = 0;
  for (const auto& [x, weight] : rule) sum += weight * std::pow(x, power);
  return sum;
}

/// The largest relative error of the integrals of x^0 ... x^degree from 0 to 2.
double miss_up_to_degree(const NodesOfRule& rule, int degree) {
  double miss = 0;
  for (int k = 0; k <= degree; ++k)
    miss = support::worst({miss, relative(moment_of_rule(rule, k), std::pow(2, k + 1) / (k + 1))});
  return miss;
}

}  // namespace

TEST_CASE("Lagrange's weights are exact below the number of nodes, and no further", "[core]") {
  const auto power_at_1 = [](const std::vector<double>& nodes, int power) {
    const std::vector<double> weights = pz::detail::lagrange_weights(nodes, 4, 1);
    double sum = 0;
    for (std::size_t j = 0; j < nodes.size(); ++j) sum += weights[j] * std::pow(nodes[j], power);
    return sum;
  };
  const std::vector<double> nodes{0.5, -1, 3, 1.25, 7};  // the last is not used
  for (int power = 0; power < 4; ++power) CHECK(relative(power_at_1(nodes, power), 1) < 1e-14);
  CHECK(relative(power_at_1(nodes, 4), 1 - (1 - 0.5) * (1 + 1) * (1 - 3) * (1 - 1.25)) < 1e-13);
  CHECK_FALSE(std::isfinite(power_at_1({0.5, -1, 3, 0.5}, 2)));
}

TEST_CASE("a stencil is exact for a polynomial, also at the ends and across the mirror", "[core]") {
  using Stencil = pz::detail::Stencil<8>;
  for (const auto& [x, first] : {std::pair(0.3, 0), {9.0, 6}, {9.6, 6}, {19.8, 13}}) {
    const Stencil stencil(x, 0, 20);
    CHECK(stencil.first == first);
    double sum = 0;
    for (int k = 0; k < Stencil::size; ++k) sum += stencil.weights[k] * std::pow(stencil.first + k + 5, 7);
    CHECK(relative(sum, std::pow(x + 5, 7)) < 1e-12);
  }
  const auto mirrored = [](double x, int power) {
    double sum = 0;
    Stencil::for_even(x, 0.5, [&](std::size_t j, double weight) {
      sum += weight * std::pow(0.5 * (static_cast<double>(j) + 0.5), power);
    });
    return sum;
  };
  CHECK(relative(mirrored(0.6, 6), std::pow(0.6, 6)) < 1e-12);
  CHECK(relative(mirrored(0.1, 1), 0.1) > 0.5);  // an odd function gets a kink
}

TEST_CASE("the Clenshaw-Curtis weights are exact below the number of nodes", "[core]") {
  const SixteenNodes& rule = SixteenNodes::rule();
  NodesOfRule nodes;
  for (int j = 0; j < 16; ++j) nodes.push_back({rule.nodes_in(0, 2)[j], rule.weights[j]});
  CHECK(miss_up_to_degree(nodes, 15) < 1e-14);
  // On the nodes T_16 looks like T_14, whose integral is 2/(1 - 14^2).
  const auto aliased = on_sixteen_nodes([](double x) { return std::cos(16 * std::acos(x)); });
  CHECK(relative(rule.weights.dot(aliased), 2.0 / (1 - 14 * 14)) < 1e-12);
}

TEST_CASE("the tail of a Chebyshev series bounds the error of its interpolation", "[core]") {
  const SixteenNodes& rule = SixteenNodes::rule();
  for (const auto f : {+[](double x) { return std::exp(4 * x); }, +[](double x) { return std::sin(6 * x); },
                       +[](double x) { return 1 / (1 + 4 * x * x); }}) {
    CHECK(chebyshev_miss(f) < 1.01 * rule.tail(on_sixteen_nodes(f)));  // the last one attains it
    CHECK(rule.tail(on_sixteen_nodes(f)) < 1000 * chebyshev_miss(f));
  }
  CHECK(rule.tail(on_sixteen_nodes([](double x) { return x < 0.2 ? 1.0 : 0.0; })) > 0.5);
  CHECK(std::isnan(rule.tail(on_sixteen_nodes([](double x) { return std::sqrt(x + 0.99); }))));
}

// Aliasing cancels some of the last coefficients there, so that the estimate is a sixth of the error of 0.1.
// The solvers keep such peaks out of a panel by its length; see cells/resolution.hpp.
TEST_CASE("the tail of a Chebyshev series refuses a barely resolved peak", "[core]") {
  CHECK(SixteenNodes::rule().tail(on_sixteen_nodes([](double x) { return 1 / (1 + 25 * x * x); })) > 0.01);
}

TEST_CASE("the tail with kinks bounds the error at a weak kink, wherever it lies", "[core]") {
  const SixteenNodes& rule = SixteenNodes::rule();
  double miss = 0;
  double largest_tail = 0;
  for (const double kink : pz::linspace(-0.9, 0.9, 37)) {
    const auto f = [&](double x) { return (x - kink) * std::abs(x - kink); };
    const auto values = SixteenNodes::Values::generate([&](int j) { return f(rule.nodes[j]); });
    const double tail = rule.tail_with_kinks(values);
    largest_tail = support::worst({largest_tail, tail});
    for (const double x : pz::linspace(-1, 1, 101))
      miss = support::worst({miss, std::abs(rule.interpolation_weights(x).dot(values) - f(x)) / tail});
  }
  CHECK(miss < 1);
  CHECK(largest_tail < 0.05);
  CHECK(rule.tail_with_kinks(on_sixteen_nodes([](double x) { return x < 0.2 ? 1.0 : 0.0; })) > 0.5);
}

TEST_CASE("the tail with kinks keeps a NaN", "[core]") {
  const auto values = on_sixteen_nodes([](double x) { return std::sqrt(x + 0.99); });
  CHECK(std::isnan(SixteenNodes::rule().tail_with_kinks(values)));
}

TEST_CASE("a Gauss-Legendre rule is exact below twice its points, and no further", "[core]") {
  for (const int points : {1, 2, 5, 16, 18}) {  // up to 16 the halves are kept
    CAPTURE(points);
    CHECK(miss_up_to_degree(pz::detail::gauss_legendre(points, 0, 2), 2 * points - 1) < 1e-13);
    if (points % 2 != 0) continue;
    NodesOfRule rule;
    pz::detail::for_each_node(pz::detail::half_gauss_legendre(points / 2), 0, 2,
                              [&](double x, double weight) {
                                rule.push_back({x, weight});
                              });
    CHECK(miss_up_to_degree(rule, 2 * points - 1) < 1e-13);
  }
  CHECK(relative(moment_of_rule(pz::detail::gauss_legendre(2, -1, 1), 4), 2.0 / 9) < 1e-14);  // not 2/5
}

TEST_CASE("the Gauss rule of a measure keeps its moments, and falls short of the next", "[core]") {
  const NodesOfRule measure = pz::detail::gauss_legendre(20, 0, 2);
  const NodesOfRule gauss = pz::detail::gauss_rule(measure, 3);
  CHECK(miss_up_to_degree(gauss, 5) < 1e-13);
  CHECK(relative(gauss.at(0).x, 1 - std::sqrt(0.6)) < 1e-13);
  CHECK(moment_of_rule(gauss, 6) < 128.0 / 7 - 0.01);
}

TEST_CASE("a Gauss rule invents no nodes, and does not hide a NaN", "[core]") {
  const NodesOfRule rule = pz::detail::gauss_rule({{1, 0.25}, {3, 0.5}, {1, 0.25}, {3, 1}}, 4);
  CHECK(rule.size() == 2);
  CHECK(relative(moment_of_rule(rule, 9), 0.5 + 1.5 * std::pow(3, 9)) < 1e-13);
  CHECK(std::isnan(moment_of_rule(pz::detail::gauss_rule({{1, 1}, {2, std::nan("")}, {3, 1}}, 2), 0)));
}
