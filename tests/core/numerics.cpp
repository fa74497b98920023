#include <thread>

#include "particlize/core/detail/ordered_sum.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

TEMPLATE_TEST_CASE("the fast SIMD functions agree with the standard library on their ranges", "[core]", float,
                   double) {
  using Real = pz::Batch<TestType>;
  namespace d = pz::detail;
  support::Dice dice(1);
  double worst = 0;
  for (int i = 0; i < 20000; ++i) {
    const double x = static_cast<TestType>(dice.uniform(-65, 65));
    const double positive = static_cast<TestType>(dice.log_uniform(1e-20, 1e20));
    const double angle = static_cast<TestType>(dice.uniform(-support::pi, support::pi));
    const auto [c, s] = d::cos_and_sin(Real(angle));
    worst = support::worst({worst, relative(d::fast_exp(Real(x))[1], std::exp(x)) / (3 + std::abs(x)),
                            relative(d::fast_sqrt(Real(positive))[1], std::sqrt(positive)) / 2,
                            std::abs(d::fast_log(Real(positive))[1] - std::log(positive)) /
                                (2 + 2 * std::abs(std::log(positive))),
                            std::hypot(c[1] - std::cos(angle), s[1] - std::sin(angle)) / 4});
  }
  CHECK(worst < std::numeric_limits<TestType>::epsilon());
  CHECK(d::fast_exp(Real(-1e9))[0] == 0);
  CHECK(std::isfinite(d::fast_exp(Real(1e9))[0]));
  CHECK(std::isnan(d::fast_exp(Real(std::nan("")))[0]));
  CHECK(d::fast_sqrt(Real(0))[0] == 0);
}

TEST_CASE("the tests' own comparisons fail on a wrong value and on NaN", "[core]") {
  const auto spectra = [](double first, double second) {
    return pz::Spectra({{211}, {0}, {1, 2}}, {{{first, 0, 0}, 0, 1e9}, {{1, second, 0}, 0, 1e9}}, {});
  };
  const double nan = std::nan("");
  CHECK(support::distance_of_all(spectra(1, 0), spectra(1, 0)) == 0);
  CHECK(support::distance_of_all(spectra(1, 0.5), spectra(1, 0)) == 0.5);  // whatever floor the results claim
  CHECK(std::isnan(support::distance_of_all(spectra(nan, 0), spectra(1, 0))));
  CHECK(std::isnan(support::distance_of_all(spectra(1, 0), spectra(1, nan))));
  CHECK(std::isnan(support::distance_of_all(spectra(nan, nan), spectra(nan, nan))));
  CHECK(std::isnan(support::distance_of_all(pz::Spectra(), pz::Spectra())));
  const pz::FluidState state{{0.15}};
  pz::Moments moments = pz::fluid_moments(state, support::urqmd().coefficients(0.15));
  moments.baryon_current[2] = nan;
  CHECK(std::isnan(support::moment_error(moments, state)));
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
      worst[seed] = support::worst(
          {worst[seed], relative(table(x)[0], std::pow(x, -3)), relative(table(x)[1], std::log1p(x))});
    }
  };
  std::thread other(probe, 1);
  probe(0);
  other.join();
  CHECK(support::worst({worst[0], worst[1]}) < 1e-12);
}

TEST_CASE("a parallel loop throws the error of its first failing task", "[core]") {
  const auto task = [](std::size_t i) {
    if (i % 7 == 5) throw pz::InputError(std::to_string(i));
  };
  for (const int threads : {1, 2, 4}) CHECK(message_of([&] { pz::parallel_for(100, threads, task); }) == "5");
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

TEST_CASE("a parallel loop has its threads at once, with or without OpenMP, and one within it has one",
          "[core]") {
  constexpr int threads = 3;
  std::atomic<int> arrived{0};
  std::atomic<int> met_all{0};
  std::atomic<int> inner_threads{0};
  pz::parallel_for(threads, threads, [&](std::size_t) {
    ++arrived;
    inner_threads += pz::thread_count(threads);
    const auto give_up =
        std::chrono::steady_clock::now() + std::chrono::seconds(30);  // a serial loop never meets
    while (arrived < threads && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
    met_all += arrived == threads ? 1 : 0;
  });
  CHECK(met_all == threads);
  CHECK(inner_threads == threads);
  CHECK(pz::thread_count(threads) == threads);
}

TEST_CASE("an ordered sum rounds the same in whichever order its parts come", "[core]") {
  const std::vector<double> terms{1e16, 1, -1e16, 3};  // in this order the 1 is lost
  std::vector<std::size_t> order{0, 1, 2, 3};
  do {
    pz::detail::OrderedSum sum(8);
    for (const std::size_t k : order) {
      std::vector<double> part(8, terms[k]);
      sum.add(k, part);
    }
    const std::vector<double> total = std::move(sum).total();
    CHECK(total == std::vector<double>(8, 3));
  } while (std::next_permutation(order.begin(), order.end()));
}

TEMPLATE_TEST_CASE("a comparison of batches sees every lane, and a NaN", "[core]", float, double) {
  using Real = pz::Batch<TestType>;
  CHECK(pz::detail::all_at_most(Real(1), 1.0));
  for (int lane = 0; lane < Real::size; ++lane) {
    for (const double wrong : {2.0, std::nan("")}) {
      Real x = 1;
      x.values[lane] = static_cast<TestType>(wrong);
      CHECK_FALSE(pz::detail::all_at_most(x, 1.0));
    }
  }
}
