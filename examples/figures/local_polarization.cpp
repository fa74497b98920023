// P_z(phi) of the Lambda by term, before and after the decays, in |y| < 1 and 0.5 < pT < 3 GeV.

#include <cmath>

#include "figures.hpp"

namespace {

namespace pz = particlize;

void draw(const char* panel, const pz::Emission& emission) {
  const pz::Polarization P = pz::polarization(emission, {3122}, {pz::Window::in_rapidity(1, 0.5, 3)})(3122);
  for (const pz::SpinTerm term : pz::spin_terms) {
    for (const double phi : pz::linspace(0, 2 * M_PI, 121)) {
      double spin = P(term).z();  // both are Fourier series
      double hadrons = 1;
      for (int n = 1; n <= P.order(); ++n) {
        spin += 2 * (P.cos(term, n).z() * std::cos(n * phi) + P.sin(term, n).z() * std::sin(n * phi));
        hadrons += 2 * (P.vn(n) * std::cos(n * phi) + P.vn_sin(n) * std::sin(n * phi));
      }
      figures::point(panel, name_of(term), phi, spin / hadrons);
    }
  }
}

}  // namespace

void figures::local_polarization(const pz::Surface& surface) {
  pz::Options options;
  options.harmonics = pz::most_harmonics;
  const pz::CooperFrye<pz::Equilibrium> thermal(gas(), surface, options);
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas().hadrons(),
                               {{}, {}, pz::FinalState::electromagnetic});
  draw("primary", thermal);
  draw("final", feed_down(thermal));
}
