// Three matched charges, and yields that froze at 165 MeV, on a surface at 150 MeV.

#include <iostream>
#include <particlize.hpp>

namespace pz = particlize;

int main() {
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  const pz::HadronList list = pz::hadrons::urqmd();
  const pz::Chemistry chemistry{pz::MatchedCharges::BSQ,
                                pz::partial_equilibrium(list, pz::hadrons::urqmd_decays(), 0.165)};
  const pz::CooperFrye<pz::PTM> thermal(pz::HadronGas(list, chemistry), surface);

  const pz::CooperFrye<pz::PTM> in_equilibrium(pz::HadronGas{list}, surface);
  for (const int pdg : {211, 321, 2212}) {
    std::cout << "dN/dy of " << pdg << ": " << thermal.yields({pdg})(pdg).value()
              << ", and in full equilibrium " << in_equilibrium.yields({pdg})(pdg).value() << '\n';
  }
}
