// The lattice in eta of a (3+1)d surface: finding it, warning of it, and spreading the cells over it.

#include "support/catch.hpp"
#include "support/fixtures.hpp"

namespace {

/// Bjorken flow on planes of eta out to |eta| = 6, with a unit of volume for each unit of eta.
pz::Surface bjorken_planes(double step, const pz::FluidState& state) {
  pz::Surface surface(pz::Geometry::three_dimensional);
  const int last = static_cast<int>(6 / step);
  for (int k = -last; k <= last; ++k)
    surface.add(pz::Cell{{5, 0, 0, k * step}, {0, 0, k * step}, {step, 0, 0, 0}, state});
  return surface;
}

}  // namespace

TEST_CASE("the step in eta is found among cells that are off the lattice, and not in scattered ones",
          "[surface]") {
  support::Dice dice(3);
  const auto cells_at = [](const auto& eta_of) {
    pz::Surface surface(pz::Geometry::three_dimensional);
    for (int i = 0; i < 3000; ++i) surface.add(pz::Cell{{5, 0, 0, eta_of(i)}, {}, {1, 0, 0, 0}, {{0.15}}});
    return surface;
  };
  for (const double step : {0.05, 0.2, 0.544}) {
    const auto on_or_off = [&](int i) {
      const int plane = i % 21 == 4 ? 5 : i % 21;  // one is missing
      return (plane - 9.5 + (i % 2 == 0 ? 0 : dice.uniform(-0.5, 0.5))) * step;
    };
    CHECK(relative(pz::eta_step(cells_at(on_or_off)).value_or(0), step) < 1e-3);
  }
  const auto with_half_planes = [&](int i) { return 0.5263 * (i % 7 - 3 + (i % 3 == 0 ? 0.5 : 0)); };
  CHECK(relative(pz::eta_step(cells_at(with_half_planes)).value_or(0), 0.5263) < 1e-3);
  const auto with_false_planes = [&](int i) {
    return i % 4 == 0 ? 0.37 * (i % 11) - 1.6 : 0.5263 * (i % 7 - 3);
  };
  CHECK(relative(pz::eta_step(cells_at(with_false_planes)).value_or(0), 0.5263) < 1e-3);
  CHECK_FALSE(pz::eta_step(cells_at([&](int) { return dice.uniform(-3, 3); })));
  CHECK_FALSE(pz::eta_step(cells_at([](int) { return 0.0; })));
  CHECK_FALSE(pz::eta_step(support::sample_2d()));
}

TEST_CASE("a lattice that shows in dN/dy is reported with its size, and spreading gives the column",
          "[surface]") {
  const pz::FluidState squeezed = support::state_of(0.15, {}, 0, pz::diagonal_matrix(0.3, 0.3, -0.6));
  const auto emission_of = [](const pz::Surface& surface) {
    return pz::CooperFrye<pz::PTM>(support::urqmd(), surface);
  };
  const double column = emission_of(support::one_cell(squeezed)).yields({2212})(2212).value();
  const pz::Surface coarse = bjorken_planes(0.6, squeezed);

  const pz::Yields rippled = emission_of(coarse).yields({2212}, {0, 0.3});
  const double ripple = (rippled(2212, 0).value() - rippled(2212, 1).value()) / (2 * column);
  CHECK(ripple > 0.05);
  CHECK(std::abs(std::log(rippled.report().eta_ripple / ripple)) < std::log(1.5));
  CHECK_SAYS(support::joined(rippled.report().warnings()), "steps of 0.6");

  const pz::Yields smooth =
      emission_of(pz::spread_in_eta(coarse, pz::eta_step(coarse).value_or(0))).yields({2212}, {0, 0.13, 0.3});
  for (const pz::Yield& yield : smooth.values()) CHECK(relative(yield.value(), column) < 2e-4);
  CHECK(smooth.report().warnings().empty());
  CHECK(emission_of(bjorken_planes(0.2, squeezed)).report().warnings().empty());
  CHECK(emission_of(bjorken_planes(0.6, {{0.15}})).report().warnings().empty());
}

TEST_CASE("spreading keeps the numbering of batches apart, and refuses what has no lattice", "[surface]") {
  const pz::Surface planes = bjorken_planes(0.6, {{0.15}});
  CHECK(pz::spread_in_eta(planes.slice(2, 5), 0.6).first_index() ==
        pz::spread_in_eta(planes.slice(0, 2), 0.6).size());
  CHECK_SAYS(message_of([] { return pz::spread_in_eta(support::sample_2d(), 0.5); }), "boost-invariant");
  CHECK(pz::pieces_in_eta(0.7) == 8);
  for (const double step : {0.0, 3.0, std::nan("")})
    CHECK_SAYS(message_of([&] { return pz::spread_in_eta(planes, step); }), "the step in eta");
}

TEST_CASE("a few scattered cells are hardly ever taken for a lattice", "[surface]") {
  support::Dice dice(1);
  int lattices = 0;
  for (int trial = 0; trial < 100; ++trial) {
    pz::Surface surface(pz::Geometry::three_dimensional);
    for (int i = 0; i < 20; ++i)
      surface.add(pz::Cell{{1, 0, 0, dice.uniform(-1.9, 1.9)}, {}, {1, 0, 0, 0}, {{0.15}}});
    lattices += pz::eta_step(surface) ? 1 : 0;
  }
  CHECK(lattices <= 3);
}
