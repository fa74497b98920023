// The rules in pT and their error control, on panels that are filled with closed forms.

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <particlize/cooper_frye/detail/pt/error_budget.hpp>
#include <particlize/cooper_frye/detail/pt/pt_integral.hpp>
#include <particlize/cooper_frye/detail/pt/trend.hpp>
#include <vector>

#include "support/catch.hpp"
#include "support/worst.hpp"

namespace {
namespace pt_rules {

using pz::detail::Lanes;
using pz::detail::pi;
using pz::detail::PtIntegral;
using pz::detail::TrendInterpolation;
using Curve = double (*)(double);

constexpr pz::detail::Columns columns{0};
constexpr double mass = 0.5;
constexpr double T = 0.15;

pz::detail::PanelSums filled(const Lanes& at, Curve value, Curve gross, double relative_error = 0) {
  pz::detail::PanelSums sums(columns.count());
  sums[0] = Lanes::generate([&](int j) { return value(at[j]); });
  sums[columns.gross()] = Lanes::generate([&](int j) { return gross(at[j]); });
  sums[columns.error()] = relative_error * sums[columns.gross()];
  return sums;
}

const Lanes& nodes() { return pz::detail::PanelRule::rule().nodes; }

/// It falls by 17 decades.
double steep(double x) { return std::exp(-20 * x - 3 * x * x) / (2 + x); }
double waving(double x) { return std::cos(3 * x) * steep(x); }
double broken(double x) { return (x < 0.2 ? 1 : 0.5) * steep(x); }

double boltzmann(double pt) { return std::exp(-std::hypot(mass, pt) / T); }

/// Its integral with 2 pi pT dpT, from this pT on.
double number_above(double pt) { return 2 * pi * T * (std::hypot(mass, pt) + T) * boltzmann(pt); }

/// One window, with intervals between these rho, which are halved so many times where they are poor.
PtIntegral::Sum integrated(Curve spectrum, const pz::Window& window, const std::vector<double>& cuts,
                           int splits = 0) {
  const pz::Hadron hadron{1, "", mass};
  PtIntegral integral({&hadron, 0}, mass, cuts, {window}, /*has_energy=*/true, /*has_kinks=*/false);
  for (int pass = 0; pass <= splits; ++pass) {
    if (pass > 0) integral.split({1e-9 * number_above(0)});
    std::vector<pz::detail::Panel*> panels;
    integral.list_panels(panels);
    for (pz::detail::Panel* panel : panels) panel->sums = filled(panel->pt, spectrum, spectrum, 1e-10);
    integral.add_up(columns, 1);
  }
  return integral.sums[0];
}

TEST_CASE("the ratio to a trend follows many decades and a change of sign", "[cooper_frye]") {
  const pz::detail::PanelSums sums = filled(nodes(), waving, steep, 1e-9);
  for (const bool has_kinks : {false, true}) {
    const TrendInterpolation interpolation = TrendInterpolation::of(sums, columns, has_kinks).value();
    double miss = 0;
    double estimate = 0;
    double carried = 0;
    for (const double x : pz::linspace(-1, 1, 41)) {
      const TrendInterpolation::Point point = interpolation.at(x);
      miss = support::worst({miss, std::abs(point.sums[0] - waving(x)) / point.interpolation_error});
      estimate = support::worst({estimate, point.interpolation_error / steep(x)});
      carried = support::worst({carried, std::abs(point.sums[columns.error()] / (1e-9 * steep(x)) - 2)});
    }
    CHECK(miss < 1);
    CHECK(estimate < 1e-4);
    CHECK(carried < 1.01);  // the nodes' errors come back once to three times
  }
}

TEST_CASE("the ratio to a trend refuses a step, an underflow and a NaN", "[cooper_frye]") {
  const auto estimate = [](Curve value, Curve gross, bool has_kinks) {
    const pz::detail::PanelSums sums = filled(nodes(), value, gross);
    const auto interpolation = TrendInterpolation::of(sums, columns, has_kinks);
    return interpolation ? interpolation->at(0.2).interpolation_error / steep(0.2) : pz::detail::infinity;
  };
  CHECK(estimate(broken, broken, false) > 0.1);
  CHECK(estimate(broken, broken, true) > 0.1);
  CHECK(std::isinf(estimate(
      steep, [](double x) { return x < 0.9 ? steep(x) : 0; }, false)));
  CHECK_FALSE(std::isfinite(estimate([](double x) { return std::sqrt(0.9 - x); }, steep, false)));
}

TEST_CASE("the integral over pT gives the sums of a Boltzmann spectrum", "[cooper_frye]") {
  const PtIntegral::Sum whole = integrated(boltzmann, pz::Window::in_rapidity(1), {0, 1.5, 3.3});
  CHECK(std::abs(whole.yield.value() - 2 * number_above(0)) < whole.rule_error + whole.beyond_end + 1e-16);
  CHECK(whole.rule_error < 1e-5 * whole.gross);
  CHECK(relative(whole.yield.pt_sum, 4 * pi * mass * mass * T * boost::math::cyl_bessel_k(2, mass / T)) <
        1e-8);
  CHECK(relative(whole.yield.error, 1e-10 * 2 * number_above(0)) < 0.1);

  const PtIntegral::Sum part = integrated(boltzmann, pz::Window::in_rapidity(1, 0.3, 2), {0, 1.5, 3.3});
  CHECK(relative(part.yield.value(), 2 * (number_above(0.3) - number_above(2))) < 1e-8);

  // At y = 0 a unit of y is mT/pT units of eta, so the transverse energy is the sum of mT.
  const PtIntegral::Sum slice = integrated(boltzmann, {pz::Longitudinal::rapidity, 0, 0}, {0, 1.5, 3.3});
  CHECK(relative(slice.yield.transverse_energy,
                 2 * pi * T * (mass * mass + 2 * mass * T + 2 * T * T) * boltzmann(0)) < 1e-6);
}

TEST_CASE("the integral over pT reports a step, an early end and a NaN", "[cooper_frye]") {
  const pz::Window window = pz::Window::in_rapidity(0.5);
  const Curve stepped = [](double pt) { return (pt < 0.6 ? 1 : 2) * boltzmann(pt); };
  const PtIntegral::Sum coarse = integrated(stepped, window, {0, 3.3});
  const PtIntegral::Sum fine = integrated(stepped, window, {0, 3.3}, 12);
  for (const PtIntegral::Sum& sum : {coarse, fine})
    CHECK(std::abs(sum.yield.value() - number_above(0) - number_above(0.6)) < sum.rule_error);
  CHECK(coarse.rule_error > 1e-2 * coarse.gross);
  CHECK(fine.rule_error < 1e-3 * fine.gross);

  const double beyond = integrated(boltzmann, window, {0, 2}).beyond_end / number_above(mass * std::sinh(2));
  CHECK(beyond > 1);
  CHECK(beyond < 10);  // it also stands for the sum of pT, which has more out there

  CHECK(std::isnan(integrated([](double pt) { return std::sqrt(5 - pt); }, window, {0, 3.3}).rule_error));
}

TEST_CASE("the aim is lowered while parts cancel, but not without end", "[cooper_frye]") {
  int passes = 0;
  // Two parts of about 1, each of which is as wrong as it may be.
  const auto difference = [&](double exact) {
    passes = 0;
    return pz::detail::despite_cancellation(1e-3, [&](double aim) {
      ++passes;
      return std::vector<pz::Harmonics>{{{1}, aim}, {{exact + aim}, aim}};
    })[1];
  };
  CHECK(relative(difference(2).value(), 2) < 1e-3);
  CHECK(passes == 1);
  CHECK(relative(difference(0.01).value(), 0.01) < 1e-3);
  CHECK(passes == 2);
  for (const double hopeless : {1e-6, std::nan("")})
    CHECK_SAYS(message_of<pz::ConvergenceError>([&] { return difference(hopeless); }), "error stays at");
}

}  // namespace pt_rules
}  // namespace
