// Figure 1: what PTM returns for a shear stress, a bulk pressure or a diffusion current.

#include "figures.hpp"

void figures::ptm_closure() {
  for (const TestCell& rest : freeze_out_points) {
    const pz::Coefficients c = rest.equilibrium();
    const std::string row = pz::text(" T = ", 1000 * rest.T, " MeV; muB = ", 1000 * rest.muB, " MeV");
    for (const double s : pz::linspace(0, 1, 25)) {
      TestCell shear = rest;
      TestCell bulk = rest;
      TestCell diffusion = rest;
      shear.pi_zz = -1.5 * s;
      bulk.bulk = -0.96 * s;
      diffusion.V = 2 * s;
      const auto print = [&](const std::string& panel, double x) {
        return [&, panel, x](const std::string& model, const pz::Moments& m) {
          point(panel + row, model + ":e", x, m.stress(0, 0) / c.e);
          point(panel + row, model + ":P_L", x, m.stress(3, 3) / c.P);
          if (panel == "shear") point(panel + row, model + ":P_perp", x, m.stress(1, 1) / c.P);
          if (panel != "diffusion") return;
          point(panel + row, model + ":V_z", x, m.baryon_current[3] / c.beta_V);
          point(panel + row, model + ":Q_z", x, m.stress(0, 3) / c.e);
        };
      };
      shear.compare(print("shear", shear.pi_zz));
      bulk.compare(print("bulk", bulk.bulk));
      diffusion.compare(print("diffusion", diffusion.V));
    }
  }
}
