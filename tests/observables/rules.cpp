// The error estimates of the weighted integrals, on closed forms.

#include <cmath>
#include <particlize/observables/detail/weights/azimuth_fit.hpp>
#include <particlize/observables/detail/weights/refinement.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/worst.hpp"

namespace {
namespace weight_rules {

using Curve = double (*)(double);

double one(double) { return 1; }

/// With one component, whose size is that of the number.
pz::Average average_of(double number, double weighted) { return {{{number}}, {weighted}, {number}}; }

/// After the midpoint rules with these points, for the integrals of f and of f W from 0 to 1.
pz::detail::Refinement refined(bool is_smooth, Curve f, Curve weight, const std::vector<int>& rules) {
  pz::detail::Refinement refinement(is_smooth);
  for (const int points : rules) {
    pz::Average sum;
    for (int i = 0; i < points; ++i) {
      const double x = (i + 0.5) / points;
      sum.add(average_of(f(x), f(x) * weight(x)), 1.0 / points);
    }
    refinement.add(sum);
  }
  return refinement;
}

double error_of(const pz::detail::Refinement& refinement) { return refinement.error(refinement.finest()); }

struct FitErrors {
  double miss = 0;
  double estimated = 0;
};

/// The largest ones of a fit through 15 nodes.
FitErrors fitted(Curve f, Curve weight) {
  const std::vector<double> wanted = pz::linspace(-4, 7, 50);
  const pz::detail::AzimuthFit fit(15, wanted);
  std::vector<pz::Average> known;
  for (const auto& [x, y] : fit.directions) {
    const double phi = std::atan2(y, x);
    known.push_back(average_of(f(phi), f(phi) * weight(phi)));
  }
  const std::vector<pz::Average> results = fit(known.data());
  FitErrors errors;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const double phi = wanted[i];
    errors.miss = support::worst({errors.miss, std::abs(results.at(i).value() - f(phi)),
                                  std::abs(results[i].sum() - f(phi) * weight(phi))});
    errors.estimated = support::worst({errors.estimated, results[i].error});
  }
  return errors;
}

TEST_CASE("the change between two rules stands for the error of a smooth integral", "[weights]") {
  // With n points the integral of x^2 is 1/3 - 1/(12 n^2).
  const Curve parabola = [](double x) { return x * x; };
  const double change = (1.0 / 100 - 1.0 / 196) / 12;
  CHECK(relative(error_of(refined(true, parabola, one, {7, 10, 14})), change) < 1e-10);
  CHECK(relative(error_of(refined(true, one, parabola, {7, 10, 14})), change) < 1e-10);
  CHECK(std::isinf(error_of(refined(true, parabola, one, {10}))));
  CHECK(std::isnan(error_of(refined(true, [](double x) { return std::sqrt(0.9 - x); }, one, {10, 14}))));
}

TEST_CASE("across a step two rules that agree by accident are not believed", "[weights]") {
  const Curve step = [](double x) { return x < 0.48 ? 1.0 : 0.0; };  // the rules give 3/7, 1/2 and 1/2
  CHECK(std::isinf(error_of(refined(false, one, step, {10, 14}))));
  CHECK(relative(error_of(refined(false, one, step, {7, 10, 14})), 2 * (0.5 - 3.0 / 7)) < 1e-12);
}

TEST_CASE("the change between two rules keeps a NaN of the weight", "[weights]") {
  CHECK(std::isnan(error_of(refined(true, one, [](double x) { return std::sqrt(0.9 - x); }, {10, 14}))));
}

TEST_CASE("a fit in the azimuth knows its error, and reports a mode that its nodes alias", "[weights]") {
  const FitErrors exact =
      fitted([](double phi) { return 2 + std::cos(4 * phi); }, [](double phi) { return std::sin(3 * phi); });
  CHECK(exact.miss < 1e-13);
  CHECK(exact.estimated < 1e-12);
  const FitErrors smooth = fitted([](double phi) { return std::exp(std::cos(phi)); }, one);
  CHECK(smooth.miss < smooth.estimated);
  CHECK(smooth.estimated < 1e-5);
  const Curve aliased = [](double phi) { return 2 + std::cos(15 * phi); };  // it is the same at all nodes
  CHECK(fitted(aliased, one).estimated > 1);
  CHECK(fitted(one, aliased).estimated > 1);
  CHECK(std::isnan(fitted([](double phi) { return std::sqrt(0.9 + std::cos(phi)); }, one).estimated));
}

}  // namespace weight_rules
}  // namespace
