#include <particlize.hpp>

/// dN/(2 pi pT dpT dy) of protons at pT = 1 GeV, from 1 fm^3 at rest.
double proton_spectrum(const particlize::HadronGas& gas) {
  particlize::MilneCell cell;
  cell.temperature = 0.1;
  cell.dsigma[0] = 1;
  particlize::Surface surface(particlize::Geometry::three_dimensional);
  surface.add(cell);
  return particlize::CooperFrye<particlize::Equilibrium>(gas, surface)
      .spectra({2212}, {1.0})(2212, 0)
      .value();
}
