#pragma once

#include <string>
#include <vector>

#include "selection.hpp"
#include "settings.hpp"

// Warnings about choices of species that are legal, but probably not what the user means. The driver and the
// Python package share them.
namespace driver {

/// One if a total of all final hadrons lacks visibly much energy, which decays gave to photons.
std::vector<std::string> missing_photon_warnings(const Settings& settings, const Hadrons& hadrons,
                                                 const std::vector<int>& species);

/// One if events for SMASH hold the sigma meson. `written` are the species that they may hold.
std::vector<std::string> sigma_warnings(const pz::HadronGas& gas, const pz::HadronList& written);

}  // namespace driver
