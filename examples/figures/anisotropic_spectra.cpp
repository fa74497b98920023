// Figures 9 and 10: PTMA beside PTM and the leading order.

#include "figures.hpp"

void figures::anisotropic_spectra(const pz::Surface& surface) {
  print_spectra("ideal", spectra_of<pz::Equilibrium>(surface));
  print_spectra("PTM:both", spectra_of<pz::PTM>(surface));
  print_spectra("PTMA:anisotropic", spectra_of<pz::PTMA>(surface));
  print_spectra("leading order:anisotropic", spectra_of<pz::Anisotropic>(surface));
  print_spectra("max-entropy:both", spectra_of<pz::MaxEntropy>(surface));
}
