// Cells in memory get the checks that those of a file get.

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

pz::Surface built(const std::vector<double>& temperatures, double volume = 1, bool check_units = true) {
  pz::SurfaceBuilder builder(pz::Geometry::boost_invariant);
  for (const double temperature : temperatures) {
    pz::MilneCell cell;
    cell.temperature = temperature;
    cell.dsigma[0] = volume;
    builder.add(cell);
  }
  return builder.finish(check_units);
}

}  // namespace

TEST_CASE("a builder finds wrong units and signs", "[io]") {
  CHECK(built({0.15, 0.16}).size() == 2);
  CHECK(built({0.15, 0.16}).warnings().empty());
  CHECK_SAYS(message_of([] { return built({0.76, 0.76, 0.15}); }), "not 1/fm");
  CHECK_SAYS(support::joined(built({0.76}, 1, /*check_units=*/false).warnings()),
             "T is above 0.4 in 1 of 1 cells");
  CHECK_SAYS(support::joined(built({0.76, 0.15, 0.15}).warnings()), "T is above 0.4 in 1 of 3 cells");
  CHECK_SAYS(support::joined(built({0.15}, -1).warnings()), "volume is negative");
  CHECK_SAYS(support::joined(built({}).warnings()), "no cells");
}

TEST_CASE("a path with a NUL is refused, and not cut off there", "[io]") {
  CHECK_SAYS(
      message_of([] { return pz::read_surface(support::data_file("vah_large_bulk.dat") + '\0' + "x"); }),
      "NUL");
}
