// A first program. <particlize.hpp> has all that it needs; these few headers compile faster.

#include <cstdio>
#include <particlize/cooper_frye/cooper_frye.hpp>
#include <particlize/core/grid.hpp>
#include <particlize/distributions/ptm.hpp>
#include <particlize/hadrons/urqmd.hpp>
#include <particlize/io/surface_reader.hpp>
namespace pz = particlize;

int main() {
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  const pz::CooperFrye<pz::PTM> emission(gas, surface);

  const std::vector<double> pt = pz::linspace(0, 3, 7);  // GeV
  const pz::Spectra spectra = emission.spectra({211, 2212}, pt);
  for (std::size_t i = 0; i < pt.size(); ++i) {
    std::printf("pT %.1f  pi+ %.4e  v2 %.4f\n", pt[i], spectra(211, i).value(), spectra(211, i).vn(2));
  }
}
