// A host code that takes its model from a parameter, and samples while the hydro code runs.

#include <cstdio>
#include <particlize.hpp>

#include "mock_hydro.hpp"

namespace pz = particlize;

int main(int argc, char** argv) {
  const std::string name = argc > 1 ? argv[1] : "ptm";
  const pz::HadronGas gas(pz::hadrons::urqmd());
  const pz::Surface surface = pz::read_surface("examples/data/vah_coarse.dat");
  const pz::Model model = pz::Model::named(name);  // such as "ptm", from a parameter file
  const pz::Emission thermal(gas, surface, {}, model);
  const pz::Yields yields = thermal.yields({211});
  const pz::Conservation fluxes = pz::conservation(thermal);
  std::printf("%s: dN/dy of pi+ %.3f, with %.3f of the fluid's energy\n", name.c_str(), yields(211).value(),
              fluxes.emitted.momentum[0] / fluxes.fluid.momentum[0]);

  std::vector<pz::Event> events(10);
  for (int n = 0; n < mock_hydro::steps; ++n) {
    pz::Surface batch(pz::Geometry::boost_invariant);
    for (const pz::MilneCell& cell : mock_hydro::step(n)) batch.add(cell);
    pz::EventOptions options;
    options.batch = n;
    const pz::Sampler sampler(pz::Emission(gas, batch, {}, model), /*seed=*/42, options);
    for (std::size_t k = 0; k < events.size(); ++k) {
      for (const pz::Particle& hadron : sampler.event(k)) events[k].push_back(hadron);
    }
  }
  std::printf("%zu hadrons in the first event of the hydro loop\n", events[0].size());
}
