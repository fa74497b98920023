// Figure 2: lambda and z of PTB at T = 150 MeV, and their bounds.

#include "figures.hpp"

void figures::ptb_parameters() {
  const double T = 0.150;
  const pz::Coefficients c = gas().coefficients(T);
  const double largest_bulk = c.e / (3 * c.P) - 1;  // PTB needs -P < Pi < e/3 - P
  double mass_density = 0;
  for (const pz::Hadron& hadron : gas().hadrons())
    mass_density += hadron.mass * gas().density(hadron, T, 0).n();
  for (const double bulk : pz::linspace(-0.9999, largest_bulk - 1e-4, 200)) {
    if (const auto scaling = pz::match_bulk(gas(), T, bulk * c.P)) {
      point("PTB", "lambda", bulk, scaling->lambda);
      point("PTB", "z", bulk, scaling->z);
    }
  }
  point("PTB", "bounds", largest_bulk, c.e / mass_density);
}
