// What the paper does not show: its models after the decays.

#include "figures.hpp"

void figures::final_spectra(const pz::Surface& surface) {
  const pz::FeedDown feed_down(pz::hadrons::urqmd_decays(), gas().hadrons());
  const std::vector<double> pt = pz::linspace(0, 3, 151);
  const std::vector<std::pair<std::string, pz::Model>> models{{"14-moment", pz::Grad14()},
                                                              {"Chapman-Enskog", pz::ChapmanEnskog()},
                                                              {"PTM", pz::PTM()},
                                                              {"PTB", pz::PTB()},
                                                              {"PTMA (anisotropic)", pz::PTMA()}};
  for (const auto& [name, model] : models) {
    const pz::CooperFrye<pz::Model> emission(gas(), surface, {}, model);
    print_spectra(name + ":thermal", emission.spectra(species, pt));
    print_spectra(name + ":final", feed_down(emission).spectra(species, pt));
  }
}
