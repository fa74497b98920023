// The lattice's interpolation against functions that are known between the nodes.

#include <particlize/cooper_frye/detail/lattice/interpolant.hpp>

#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "support/trials.hpp"

namespace {

/// The true error over the estimated one, on the flank exp(-a cosh y) of a source. Far down, the nodes are
/// swamped by their errors, as where all cells were skipped.
double miss_on_a_flank(unsigned seed, int nodes_on_each_side) {
  support::Dice dice(seed);
  const double a = dice.uniform(5, 25);
  const double step = dice.log_uniform(0.05, 0.7);
  const double y = dice.uniform(0, 2.2);
  const auto flank = [&](double at) { return std::exp(a - a * std::cosh(at)); };
  const double noise = dice.log_uniform(1e-16, 1e-8) * flank(y);
  const pz::detail::LatticeColumns columns{{0}};
  std::vector<double> ys;
  std::vector<pz::detail::PanelSums> nodes;
  for (int k = 1 - nodes_on_each_side; k <= nodes_on_each_side; ++k) {
    const double at = ys.emplace_back((std::floor(y / step) + k) * step);
    pz::detail::PanelSums& node = nodes.emplace_back(columns.count());
    node[0] = node[columns.gross()] = pz::detail::Lanes::constant(flank(at) > noise ? flank(at) : 0);
    node[columns.error()] = pz::detail::Lanes::constant(noise + 1e-9 * flank(at));
    columns.set_log_size(node.data());
  }
  pz::detail::PanelSums point(columns.count());
  pz::detail::Interpolant::among(ys, y, pz::detail::Trend::line)(
      [&](std::size_t k) { return nodes[k].data(); }, columns, point.data());
  return std::abs(point[0][0] - flank(y)) / point[columns.error()][0];
}

}  // namespace

TEST_CASE("an interpolation on a steep flank knows its error", "[cooper_frye]") {
  for (const int nodes_on_each_side : {3, 12}) {
    CAPTURE(nodes_on_each_side);
    double miss = 0;
    for (unsigned seed = 0; seed < 20000; ++seed)
      miss = support::worst({miss, miss_on_a_flank(seed, nodes_on_each_side)});
    CHECK(miss < 3);  // a single source has a margin of 4
  }
}
