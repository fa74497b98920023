// From a surface to its row in the table of a Bayesian analysis.

#include <cstdio>
#include <particlize.hpp>
namespace pz = particlize;

int main() {
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas.hadrons());
  const pz::HadronList hadrons = feed_down.channels().final_hadrons(gas.hadrons());
  std::vector<int> species = hadrons.codes();
  species.push_back(22);  // photons carry transverse energy too
  const std::vector windows{pz::Window::in_rapidity(0.5), pz::Window::in_pseudorapidity(0.5),
                            pz::Window::in_pseudorapidity(0.6), pz::Window::in_pseudorapidity(0.8, 0.2, 5)};

  const pz::CooperFrye<pz::PTM> thermal(gas, pz::read_surface("examples/data/vah_coarse.dat"));
  const pz::Observables event = pz::observables(feed_down(thermal), species, windows);
  for (const int pdg : {211, 321, 2212, 3122, 3312, 3334})
    std::printf("%d: dN/dy %.3f, mean pT %.4f\n", pdg, event(pdg, 0).value(), event(pdg, 0).mean_pt());
  std::printf("dN_ch/deta %.2f\n", event.sum_of(pz::charged(hadrons), 1).value());
  std::printf("dE_T/deta %.2f\n", event.total(2).transverse_energy / 1.2);
  const pz::WindowYield flow = event.sum_of(pz::charged(hadrons), 3);  // EventStatistics takes one an event
  std::printf("v2 %.5f\n", std::hypot(flow.vn(2), flow.vn_sin(2)));
}
