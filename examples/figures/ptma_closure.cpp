// Figure 3: what PTMA and PTM return for the residual stresses, at pi_zz = Pi = -0.4 P.

#include "figures.hpp"

void figures::ptma_closure() {
  const pz::Coefficients c = TestCell().equilibrium();
  for (const double s : pz::linspace(0, 1, 25)) {
    for (const bool transverse : {true, false}) {
      const TestCell cell{0.150, 0, -0.4, -0.4, transverse ? -1.2 * s : 0, transverse ? 0 : 0.6 * s};
      const std::string panel = transverse ? "pi_perp" : "W";
      const double x = transverse ? cell.pi_perp : cell.W;
      cell.compare([&](const std::string& model, const pz::Moments& m) {
        point(panel, model + ":e", x, m.stress(0, 0) / c.e);
        point(panel, model + ":P_x", x, m.stress(1, 1) / c.P);
        point(panel, model + ":P_y", x, m.stress(2, 2) / c.P);
        point(panel, model + ":P_L", x, m.stress(3, 3) / c.P);
        if (!transverse) point(panel, model + ":W_x", x, m.stress(1, 3) / c.P);
      });
    }
  }
}
