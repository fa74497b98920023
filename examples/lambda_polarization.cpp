// The polarization of Lambda hyperons: smooth, sampled, and from a hydro code's own cells.

#include <cstdio>
#include <particlize.hpp>
#include <sstream>

namespace pz = particlize;

int main() {
  // [smooth]
  pz::ReadOptions reading;
  reading.gradients = true;
  const pz::Surface surface = pz::read_surface("examples/data/music_vorticity.bin.gz", reading);
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::CooperFrye<pz::Equilibrium> thermal(gas, surface);

  using pz::SpinTerm;
  const auto at_points = pz::polarization(thermal, {3122}, /*pt=*/{1}, /*phi=*/{0.8}, /*y=*/{0});
  const pz::Polarization P = pz::polarization(thermal, {3122}, {pz::Window::in_rapidity(1, 0.5, 3)})(3122);
  const double global = P(SpinTerm::vorticity).y();
  const double local = P.sin(SpinTerm::vorticity, 2).z() + P.sin(SpinTerm::shear_ly, 2).z();
  // [smooth]
  std::printf("P_z at a point %.5f, <P_y> %.5f, <P_z sin 2 phi> %.5f\n",
              at_points(3122, 0, 0)(SpinTerm::vorticity).z(), global, local);

  std::ostringstream file;
  // [sampled]
  pz::Spins spins(gas, {SpinTerm::vorticity, SpinTerm::shear_ly});
  spins.add(surface);
  pz::Event event;
  std::vector<pz::Birthplace> birthplaces;
  pz::Sampler(thermal, /*seed=*/1).event(0, event, birthplaces);
  pz::Oscar2013Writer writer(file, "", /*has_spins=*/true);
  writer.write_with_spins(0, event, spins(event, birthplaces));
  // [sampled]
  writer.finish();

  pz::MilneCell cell;
  cell.temperature = 0.15;
  cell.dsigma = {1, 0, 0, 0};
  pz::Surface cells(pz::Geometry::three_dimensional);
  // [memory]
  pz::Derivatives d;  // each by (tau, x, y, eta)
  d.ux = {0, 0.05, 0, 0.1};
  d.temperature = {-0.01, 0, 0, 0};  // likewise uy, uz (here u^eta) and, if known, alpha = muB/T
  cells.add(cell, d);
  // [memory]
  std::printf("%zu hadrons with spins, and %zu cell with gradients\n", event.size(),
              cells.gradients().size());
}
