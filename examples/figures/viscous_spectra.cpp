// Figures 5 to 8: spectra and v2 with the shear correction, the bulk correction, and both.

#include "figures.hpp"

void figures::viscous_spectra(const pz::Surface& surface) {
  print_spectra("ideal", spectra_of<pz::Equilibrium>(surface));
  for (const std::string terms : {"shear", "bulk", "both"}) {
    const bool shear = terms != "bulk";
    const bool bulk = terms != "shear";
    print_spectra("14-moment:" + terms, spectra_of<pz::Grad14>(surface, shear, bulk));
    print_spectra("Chapman-Enskog:" + terms, spectra_of<pz::ChapmanEnskog>(surface, shear, bulk));
    print_spectra("PTM:" + terms, spectra_of<pz::PTM>(surface, shear, bulk));
    print_spectra("PTB:" + terms, spectra_of<pz::PTB>(surface, shear, bulk));
  }
  print_spectra("max-entropy:both", spectra_of<pz::MaxEntropy>(surface));
}
