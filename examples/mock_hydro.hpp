#pragma once

#include <cmath>
#include <particlize/surface/conversion.hpp>
#include <vector>

// Stands in for a hydro code: an elliptic fireball that freezes out from its edge inwards.
namespace mock_hydro {

inline constexpr int steps = 40;

/// The cells that one time step finds.
inline std::vector<particlize::MilneCell> step(int n) {
  constexpr int sectors = 24;
  const double dtau = 0.25;  // fm
  const double dr = 8.0 / steps;
  const double dphi = 2 * std::acos(-1.0) / sectors;
  const double tau = 0.5 + dtau * n;
  const double r = dr * (steps - n - 0.5);
  std::vector<particlize::MilneCell> cells;
  for (int k = 0; k < sectors; ++k) {
    const double c = std::cos(k * dphi);
    const double s = std::sin(k * dphi);
    const double u = 0.03 * r * tau;
    // [cell]
    particlize::MilneCell cell;
    cell.position = {tau, r * c, r * s, 0};
    cell.dsigma =
        tau * r * dphi * particlize::FourVector(dr, dtau * c, dtau * s, 0);  // lower index, with tau
    cell.flow = {1.05 * u * c, 0.95 * u * s, 0};                             // u^x, u^y, u^eta
    cell.temperature = 0.150;                                                // GeV
    cell.bulk = -0.004;                                                      // GeV/fm^3
    cell.shear(1, 1) = cell.shear(2, 2) = 0.01 / (1 + tau);                  // pi^xx and pi^yy
    particlize::complete_stresses(cell);                                     // the rest of pi
    // [cell]
    cells.push_back(cell);
  }
  return cells;
}

}  // namespace mock_hydro
