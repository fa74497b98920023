#include <random>

#include "support/catch.hpp"

namespace {

pz::WindowYield event_with(double number, double mean_pt, double v2, double v2_sin) {
  return {{{{number, 0, 0, number * v2, number * v2_sin}}, number * mean_pt}, 2 * number * mean_pt};
}

}  // namespace

TEST_CASE("cumulants and errors are those of a Bessel-Gaussian ensemble", "[observables]") {
  // With V_2 = v exp(i psi) + Gaussian noise s in each component, v_2{2}^2 = v^2 + 2 s^2 and v_2{4} = v.
  constexpr int ensembles = 300;
  const std::array<double, 6> expected{100, 0.6, 120, 0.02, std::hypot(0.06, 0.02 * std::sqrt(2)), 0.06};
  std::mt19937_64 engine(5);
  std::normal_distribution<double> normal;
  std::array<double, 6> mean_pull{};
  std::array<double, 6> mean_square{};
  for (int k = 0; k < ensembles; ++k) {
    pz::EventStatistics s;
    for (int i = 0; i < 400; ++i) {
      const std::array<double, 4> noise{normal(engine), normal(engine), normal(engine), normal(engine)};
      s.add(event_with(100 + 10 * noise[0], 0.6 * (1 + 0.02 * noise[1]), 0.06 * std::cos(i) + 0.02 * noise[2],
                       0.06 * std::sin(i) + 0.02 * noise[3]));
    }
    const std::array<pz::Estimate, 6> found{s.number(),         s.mean_pt(), s.transverse_energy(),
                                            s.pt_fluctuation(), s.vn2(2),    s.vn4(2)};
    for (std::size_t q = 0; q < found.size(); ++q) {
      const double pull = (found.at(q).value - expected.at(q)) / found.at(q).error;
      mean_pull.at(q) += pull / ensembles;
      mean_square.at(q) += pull * pull / ensembles;
    }
  }
  for (std::size_t q = 0; q < expected.size(); ++q) {
    INFO(q);
    CHECK(std::abs(mean_pull.at(q)) < 4 / std::sqrt(ensembles));
    CHECK(std::abs(mean_square.at(q) - 1) < 4 * std::sqrt(2.0 / ensembles));
  }
}

TEST_CASE("multiplicity weights count pairs and quadruplets", "[observables]") {
  pz::EventStatistics s(pz::EventWeights::multiplicity);
  s.add(event_with(1, 0.5, 0.1, 0));
  CHECK_SAYS(message_of([&] { return s.vn2(2); }), "two events or more");
  CHECK_SAYS(message_of([&] { s.add(event_with(1, std::nan(""), 0.1, 0)); }), "not finite");
  s.add(event_with(2, 0.8, 0, 0.2));
  const double pairs = (0.01 + 4 * 0.04) / 5;
  CHECK(relative(s.vn2(2).value, std::sqrt(pairs)) < 1e-14);
  CHECK(relative(s.vn4(2).value, std::pow(2 * pairs * pairs - (1e-4 + 16 * 16e-4) / 17, 0.25)) < 1e-14);
  CHECK(relative(s.mean_pt().value, 0.7) < 1e-14);
  CHECK(relative(s.number().error, 0.5) < 1e-14);
  CHECK(s.pt_fluctuation().error > 0.5 * s.pt_fluctuation().value);
  CHECK_SAYS(message_of([&] { return s.vn2(3); }), "v_3 was not computed");
}

TEST_CASE("a negative fourth cumulant keeps its sign", "[observables]") {
  pz::EventStatistics s;
  for (const double v2 : {0.0, 0.0, 0.0, 0.2}) s.add(event_with(1, 0.5, v2, 0));
  CHECK(relative(s.vn4(2).value, -0.2 * std::pow(1.0 / 8, 0.25)) < 1e-14);
}

TEST_CASE("an empty event counts in the yields, and has no weight in a correlation", "[observables]") {
  for (const pz::EventWeights weights : {pz::EventWeights::equal, pz::EventWeights::multiplicity}) {
    pz::EventStatistics with(weights);
    pz::EventStatistics without(weights);
    with.add(event_with(0, 0, 0, 0));
    for (const pz::WindowYield& event :
         {event_with(1, 0.5, 0.1, 0), event_with(2, 0.8, 0, 0.2), event_with(5, 0.6, 0.1, 0.1)}) {
      with.add(event);
      without.add(event);
    }
    CHECK(with.empty_events() == 1);
    CHECK(relative(with.number().value, 2) < 1e-14);
    CHECK(relative(with.transverse_energy().value, 2 * 5.1 / 4) < 1e-14);
    CHECK(relative(with.mean_pt().value, 5.1 / 8) < 1e-14);
    CHECK(relative(with.vn2(2).value, without.vn2(2).value) < 1e-14);
    CHECK(relative(with.vn4(2).value, without.vn4(2).value) < 1e-14);
    CHECK(relative(with.pt_fluctuation().value, without.pt_fluctuation().value) < 1e-13);
  }
}

TEST_CASE("what the events with particles do not define is NaN", "[observables]") {
  pz::EventStatistics s;
  s.add(event_with(0, 0, 0, 0));
  s.add(event_with(0, 0, 0, 0));
  CHECK(s.number().value == 0);
  for (const pz::Estimate& estimate : {s.mean_pt(), s.pt_fluctuation(), s.vn2(2), s.vn4(2)})
    CHECK(std::isnan(estimate.value));
  s.add(event_with(3, 0.5, 0.1, 0));
  CHECK(relative(s.vn2(2).value, 0.1) < 1e-14);
  for (const double value : {s.vn2(2).error, s.mean_pt().error, s.pt_fluctuation().value})
    CHECK(std::isnan(value));
}
