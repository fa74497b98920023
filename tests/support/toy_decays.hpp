#pragma once

#include <particlize.hpp>
#include <string>

namespace support {

/// A list in the pdg.dat layout: the photon, the pions, the rho0, the proton, the Delta++ and these rows.
inline particlize::HadronFile toy_list_with(const std::string& rows) {
  return particlize::read_hadrons(particlize::Input::from_memory(R"(
22 gamma 0 0 2 0 0 0 0 1 0 1
22 1 1 22 0 0 0 0
211 pi+ 0.138 0 1 0 0 0 0 3 1 1
211 1 1 211 0 0 0 0
111 pi0 0.135 0 1 0 0 0 0 3 0 1
111 1 1 111 0 0 0 0
-211 pi- 0.138 0 1 0 0 0 0 3 -1 1
-211 1 1 -211 0 0 0 0
113 rho0 0.776 0.15 3 0 0 0 0 3 0 1
113 2 1 211 -211 0 0 0
2212 p 0.938 0 2 1 0 0 0 2 1 1
2212 1 1 2212 0 0 0 0
2224 Delta++ 1.232 0.117 4 1 0 0 0 4 2 1
2224 2 1 2212 211 0 0 0)" + rows));
}

/// A list with chains of two- and three-body channels. No chain gives two pi+, two protons or two photons, so
/// the counts of each are Poisson distributed.
inline const particlize::HadronFile& toy_chains() {
  static const particlize::HadronFile file = toy_list_with(R"(
223 omega 0.783 0.008 3 0 0 0 0 1 0 2
223 3 0.7 211 -211 111 0 0
223 2 0.3 111 22 0 0 0
10223 h1 1.17 0.36 3 0 0 0 0 1 0 1
10223 2 1 113 111 0 0 0
12212 N(1440)+ 1.44 0.3 2 1 0 0 0 2 1 2
12212 2 0.4 2224 -211 0 0 0
12212 3 0.6 2212 111 111 0 0
)");
  return file;
}

inline const particlize::HadronGas& toy_gas() {
  static const particlize::HadronGas gas(toy_chains().hadrons);
  return gas;
}

}  // namespace support
