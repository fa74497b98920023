// The functions that are offered to policy writers, against <cmath>.

#include <limits>

#include "support/catch.hpp"
#include "support/random_cells.hpp"

namespace {

template <class Scalar>
std::vector<Scalar> awkward_numbers() {
  using Limits = std::numeric_limits<Scalar>;
  std::vector<Scalar> numbers{Limits::quiet_NaN()};
  support::Dice dice(3);
  for (const double x : {0.0, 0.5, 1.0, 2.0, 3.0, 7.0, 80.0, 88.7, 95.0, 103.0, 709.7, 720.0, 745.0, 1e9})
    numbers.push_back(static_cast<Scalar>(x));
  numbers.insert(numbers.end(), {Limits::denorm_min(), Limits::min(), Limits::max(), Limits::infinity()});
  for (int i = 0; i < 40; ++i) numbers.push_back(static_cast<Scalar>(dice.log_uniform(1e-3, 100)));
  for (std::size_t i = numbers.size(); i-- > 0;) numbers.push_back(-numbers[i]);
  return numbers;
}

template <class Scalar>
bool agrees(Scalar found, Scalar expected, double roundings) {
  using Limits = std::numeric_limits<Scalar>;
  if (std::isnan(expected)) return std::isnan(found);
  if (std::isinf(expected)) return found == expected;
  return std::abs(found - expected) <=
         roundings * (Limits::epsilon() * std::abs(expected) + Limits::denorm_min());
}

}  // namespace

TEMPLATE_TEST_CASE("functions of batches are those of <cmath>, for any argument", "[core][regression]", float,
                   double) {
  using Real = pz::Batch<TestType>;
  const std::vector<TestType> numbers = awkward_numbers<TestType>();
  for (const TestType x : numbers) {
    Real batch = 1.5;  // the other lanes are ordinary
    batch.values[1] = x;
    INFO("x = " << x);
    CHECK(agrees(pz::exp(batch)[1], std::exp(x), 2));
    CHECK(agrees(pz::log(batch)[1], std::log(x), 4));
    CHECK(agrees(pz::sqrt(batch)[1], std::sqrt(x), 0));
    CHECK(agrees(pz::abs(batch)[1], std::abs(x), 0));
    for (const TestType y : numbers) {
      INFO("y = " << y);
      const TestType power = std::pow(x, y);
      // One rounding can take a power over the edge of the range.
      const bool is_at_edge = std::abs(power) == std::numeric_limits<TestType>::max() && y != 1;
      const double roundings = 4 + (power != 0 ? 3 * std::abs(std::log(std::abs(power))) : 0);
      if (!is_at_edge) REQUIRE(agrees(pz::pow(batch, y)[1], power, roundings));
      const bool has_nan = std::isnan(x) || std::isnan(y);
      const TestType least = has_nan ? numbers[0] : std::fmin(x, y);
      const TestType most = has_nan ? numbers[0] : std::fmax(x, y);
      REQUIRE((agrees(pz::min(batch, y)[1], least, 0) && agrees<double>(pz::min(x, y), least, 0)));
      REQUIRE((agrees(pz::max(batch, y)[1], most, 0) && agrees<double>(pz::max(x, y), most, 0)));
    }
  }
}
