// Spectra and yields after the resonance decays.

#include <cstdio>
#include <particlize.hpp>
namespace pz = particlize;

int main() {
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas.hadrons());  // once, for all surfaces
  const pz::CooperFrye<pz::PTM> thermal(gas, pz::read_surface("examples/data/vah_coarse.dat"));
  const pz::Emission final = feed_down(thermal);
  const pz::Spectra spectra = final.spectra({211, 310, 2212}, {0.5, 1, 2});
  const pz::Yields yields = final.yields({211, 310, 2212});

  for (const int pdg : yields.axes().species) {
    std::printf("%5d: dN/dy %7.2f, mean pT %.4f GeV, v2 at 1 GeV %.4f\n", pdg, yields(pdg).value(),
                yields(pdg).mean_pt(), spectra(pdg, 1).vn(2));
  }
}
