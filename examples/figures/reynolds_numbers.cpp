// Figure 4: the inverse Reynolds numbers, where the surface meets the plane y = 0.

#include "figures.hpp"

void figures::reynolds_numbers(const pz::Surface& surface) {
  for (const pz::Cell& cell : surface) {
    if (std::abs(cell.position.y) > 0.3) continue;
    const double P = gas().coefficients(cell.state.temperature).P;
    point("surface", "tau", cell.position.x, cell.position.tau);
    point("surface", "shear", cell.position.x, cell.state.shear.norm() / (std::sqrt(3.0) * P));
    point("surface", "bulk", cell.position.x, std::abs(cell.state.bulk) / P);
  }
}
