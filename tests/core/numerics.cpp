#include <thread>

#include "support/catch.hpp"
#include "support/random_cells.hpp"

TEMPLATE_TEST_CASE("SIMD functions agree with the standard library", "[core]", float, double) {
  using Real = pz::Batch<TestType>;
  const double ulp = std::numeric_limits<TestType>::epsilon();
  support::Dice dice(1);
  double worst = 0;
  for (int i = 0; i < 20000; ++i) {
    const double x = static_cast<TestType>(dice.uniform(-65, 65));
    const double positive = static_cast<TestType>(dice.log_uniform(1e-20, 1e20));
    const double angle = static_cast<TestType>(dice.uniform(-support::pi, support::pi));
    const auto [c, s] = pz::detail::cos_and_sin(Real(angle));
    worst = std::max(
        {worst, relative(exp(Real(x))[1], std::exp(x)) / (3 + std::abs(x)),
         relative(sqrt(Real(positive))[1], std::sqrt(positive)) / 2,
         std::abs(log(Real(positive))[1] - std::log(positive)) / (2 + 2 * std::abs(std::log(positive))),
         std::hypot(c[1] - std::cos(angle), s[1] - std::sin(angle)) / 4});
  }
  CHECK(worst < ulp);
  CHECK(exp(Real(-1e9))[0] == 0);
  CHECK(std::isfinite(exp(Real(1e9))[0]));
  CHECK(std::isnan(exp(Real(std::nan("")))[0]));
  CHECK(sqrt(Real(0))[0] == 0);
  CHECK(relative(pow(Real(2), 1.5)[0], std::sqrt(8.0)) < 8 * ulp);
}

TEST_CASE("a lazy table has no range, and threads may fill it together", "[core]") {
  const pz::detail::LazyTable<4> table(1, [](double x, std::size_t) {
    return pz::detail::Array<4>{1 / (x * x * x), std::log1p(x), std::sqrt(x), 1};
  });
  std::array<double, 2> worst{};
  const auto probe = [&](unsigned seed) {
    support::Dice dice(seed);
    for (int i = 0; i < 5000; ++i) {
      const double x = dice.log_uniform(1e-30, 1e30);
      worst[seed] = std::max(
          {worst[seed], relative(table(x)[0], std::pow(x, -3)), relative(table(x)[1], std::log1p(x))});
    }
  };
  std::thread other(probe, 1);
  probe(0);
  other.join();
  CHECK(std::max(worst[0], worst[1]) < 1e-12);
}

TEST_CASE("a parallel loop throws the error of its first failing task", "[core]") {
  const auto task = [](std::size_t i) {
    if (i % 7 == 5) throw pz::InputError(std::to_string(i));
  };
  for (const int threads : {1, 2, 4})
    CHECK(message_of([&] { pz::detail::parallel_for(100, threads, task); }) == "5");
}

TEST_CASE("principal axes restore their matrix, also if it is degenerate", "[core]") {
  support::Dice dice(2);
  for (int i = 0; i < 200; ++i) {
    const pz::Vector3 n = dice.direction();
    const pz::Matrix3 m =
        i % 2 == 0 ? dice.shear(true)
                   : pz::Matrix3(pz::isotropic(1) + dice.log_uniform(1e-14, 1) * n * n.transpose());
    const pz::detail::PrincipalAxes axes(m);
    CHECK(
        (axes.restore(pz::diagonal_matrix(axes.values()[0], axes.values()[1], axes.values()[2])) - m).norm() <
        1e-14);
  }
}

TEST_CASE("linspace hits both ends and the round numbers between", "[core]") {
  const auto values = pz::linspace(0, 3, 51);
  CHECK(values[1] == 0.06);
  CHECK(values[50] == 3);
  CHECK(pz::linspace(-5, 5, 21)[10] == 0);
}
