#include <functional>
#include <iostream>
#include <map>

#include "figures.hpp"

int main(int argc, char** argv) {
  using namespace figures;
  const std::map<std::string, void (*)()> of_cells{{"ptm_closure", ptm_closure},
                                                   {"ptb_parameters", ptb_parameters},
                                                   {"ptma_closure", ptma_closure},
                                                   {"quoted_closure_errors", quoted_closure_errors}};
  const std::map<std::string, void (*)(const pz::Surface&)> of_surfaces{
      {"reynolds_numbers", reynolds_numbers},       {"viscous_spectra", viscous_spectra},
      {"anisotropic_spectra", anisotropic_spectra}, {"final_spectra", final_spectra},
      {"local_polarization", local_polarization},   {"quoted_surface_numbers", quoted_surface_numbers}};
  try {
    if (argc == 2 && of_cells.count(argv[1]) != 0) {
      of_cells.at(argv[1])();
    } else if (argc == 3 && of_surfaces.count(argv[1]) != 0) {
      pz::ReadOptions reading;
      reading.gradients = of_surfaces.at(argv[1]) == local_polarization;
      of_surfaces.at(argv[1])(pz::read_surface(argv[2], reading));
    } else {
      std::cerr << "usage: figures NAME [SURFACE]; examples/figures/run.sh runs them all\n";
      return 2;
    }
  } catch (const pz::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
