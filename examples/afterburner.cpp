// A hybrid model in memory: a hydro loop hands over cells, and an afterburner takes the events.

#include <cstdio>
#include <particlize.hpp>

#include "mock_hydro.hpp"

namespace pz = particlize;

/// Stands in for a transport code. It streams the hadrons to a common time, and measures the source there.
class Afterburner {
 public:
  void take(const pz::Event& event) {
    for (const pz::Particle& p : event) {
      const pz::FourVector x = p.position + (100 - p.position[0]) / p.momentum[0] * p.momentum;
      radii_ += std::hypot(x[1], x[2]);
      ++hadrons_;
    }
    ++events_;
  }

  void report() const {
    std::printf("%.1f hadrons an event, at a mean radius of %.1f fm at t = 100 fm/c\n", hadrons_ / events_,
                radii_ / hadrons_);
  }

 private:
  double events_ = 0, hadrons_ = 0, radii_ = 0;
};

int main() {
  Afterburner afterburner;
  // [events]
  const pz::HadronGas gas(pz::hadrons::smash().without({9000221}));  // SMASH's hadrons, but for the sigma
  pz::Surface surface(pz::Geometry::boost_invariant);
  for (int n = 0; n < mock_hydro::steps; ++n) {
    for (const pz::MilneCell& cell : mock_hydro::step(n)) surface.add(cell);
  }
  const pz::CooperFrye<pz::PTM> thermal(gas, surface);
  pz::EventOptions options;
  options.rapidity = 1;
  const pz::Sampler sampler(thermal, /*seed=*/42, options);
  for (std::uint64_t k = 0; k < 200; ++k) afterburner.take(sampler.event(k));
  // [events]
  afterburner.report();
}
