// Resonances with widths, and events that conserve their charges.

#include <cstdio>
#include <particlize.hpp>

namespace pz = particlize;

int main() {
  // [widths]
  const pz::DecayTable table = pz::with_widths(pz::hadrons::urqmd_decays());
  const pz::HadronGas gas(pz::with_widths(pz::hadrons::urqmd(), table));
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  const pz::Yields thermal = pz::CooperFrye<pz::PTM>(gas, surface).yields({113});  // over all its masses
  const pz::Decays decays(table, gas.hadrons());                                   // or a FeedDown
  // [widths]
  std::printf("dN/dy of the rho0: %.2f\n", thermal(113).value());

  // [shape]
  pz::WidthOptions flat;
  flat.line_shape = [](const pz::Hadron& h, double threshold) {
    return pz::SpectralFunction(std::max(h.mass - h.width, threshold), h.mass + h.width,
                                [](double) { return 1.0; });
  };
  const pz::HadronGas other(pz::with_widths(pz::hadrons::urqmd(), pz::with_widths(table, flat)));
  // [shape]
  std::printf("e at 150 MeV: %.4f, and %.4f with flat shapes\n", gas.coefficients(0.15).e,
              other.coefficients(0.15).e);

  // [canonical]
  pz::ChargeOptions conserved;
  conserved.charges = {8, 0, 3};  // B, S and Q; by default those of the surface
  conserved.slice_width = 1;      // and in each unit of space-time rapidity
  const pz::CanonicalSampler sampler(pz::CooperFrye<pz::PTM>(gas, surface), /*seed=*/42, {}, conserved);
  pz::Event event = sampler.event(0);
  // [canonical]
  decays.apply(event, sampler.seed(), 0);
  int charge = 0;
  for (const pz::Particle& p : event) charge += p.charge;
  std::printf("%zu particles after the decays, with the charge %d\n", event.size(), charge);
}
