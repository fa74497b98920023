// Spectra from a running hydro code: no file, and no need to keep the cells.

#include <cstdio>
#include <particlize/cooper_frye/cooper_frye.hpp>
#include <particlize/distributions/ptm.hpp>
#include <particlize/hadrons/urqmd.hpp>

#include "mock_hydro.hpp"

namespace pz = particlize;

int main() {
  // [loop]
  const pz::HadronGas gas(pz::hadrons::urqmd());  // build it once: it caches its integrals
  pz::Yields total;
  for (int n = 0; n < mock_hydro::steps; ++n) {
    pz::Surface batch(pz::Geometry::boost_invariant);
    for (const pz::MilneCell& cell : mock_hydro::step(n)) batch.add(cell);
    total += pz::CooperFrye<pz::PTM>(gas, batch).yields({211, 321, 2212});
  }
  for (const std::string& warning : total.report().warnings()) std::printf("warning: %s\n", warning.c_str());
  // [loop]
  for (const int pdg : total.axes().species) {
    std::printf("%-4s dN/dy %7.3f  <pT> %.3f GeV  v2 %.4f\n", gas.hadrons().at(pdg).name.c_str(),
                total(pdg).value(), total(pdg).mean_pt(), total(pdg).vn(2));
  }
  std::printf("%zu of %zu cells fell back\n", total.report().fallback_cells, total.report().cells);
}
