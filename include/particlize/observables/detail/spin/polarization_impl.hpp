#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "particlize/observables/detail/spin/final_polarization.hpp"
#include "particlize/observables/detail/spin/spin_sources.hpp"
#include "particlize/observables/detail/spin/spin_weight.hpp"
#include "particlize/observables/polarization.hpp"

// The definitions of polarization(). The polarization is the Cooper-Frye average <P> = Sum p.dsigma f P/Sum
// p.dsigma f, so this file passes SpinWeight to the weighted integrals (../weights/), or after the decays to
// FinalPolarization. It then marks the terms that the surface or the species does not have, and adds the
// warnings. See "The terms" in docs/polarization.md.
namespace particlize {
namespace detail {

/// Checks the request, and returns the polarizations. weigh(thermal, weigher, laws) must give the averages at
/// points or in windows, with all those of one species together. The laws are null before the decays.
template <class Weigh>
std::vector<Polarization> polarize(const Emission& emission, const std::vector<int>& species,
                                   SpinVariant variant, const Weigh& weigh) {
  const Emission thermal = EmissionAccess::without_decays(emission);
  const HadronGas gas = emission.gas();
  const DecayLaws* const laws =
      emission.is_after_decays() ? EmissionAccess::decays(emission)->laws.get() : nullptr;
  const auto hadron_of = [&](int pdg) -> const Hadron& {
    const bool is_only_fed =
        laws != nullptr && !gas.hadrons().contains(pdg) && laws->channels().particle(pdg).baryon != 0;
    return is_only_fed ? laws->channels().particle(pdg) : gas.hadrons().at(pdg);
  };
  const auto of_surface = missing_spin_terms(gas, thermal.surface(), thermal.options(), variant);
  for (const int pdg : species) {
    if (spin_of(hadron_of(pdg)) == 0)
      throw InputError(text("species ", pdg, " has no spin, and so no polarization"));
  }
  const SpinWeight weight{variant};
  std::vector<Average> averages = weigh(thermal, Weigher::of(weight), laws);
  std::vector<Polarization> results;
  results.reserve(averages.size());
  for (const int pdg : species) {
    auto missing = of_surface;
    if (spin_of(hadron_of(pdg)) != 0.5)
      std::fill(missing.begin() + 1, missing.end(), "it is known only for spin 1/2");
    for (std::size_t i = 0; i < averages.size() / species.size(); ++i)
      results.push_back({std::move(averages[results.size()]), missing, variant});
  }
  return results;
}

/// The emission's report, with warnings of doubtful gradients and of polarizations above 1.
inline CellReport report_of_spins(const Emission& emission, const std::vector<int>& species,
                                  const std::vector<Polarization>& results) {
  CellReport report = EmissionAccess::report_for(emission, species);
  for (const std::string& warning : warnings_of_gradients(emission.surface()))
    report.surface_warnings.insert(warning);
  const auto exceeds_one = [](const Polarization& P) {
    return P.value() != 0 && std::any_of(spin_terms.begin(), spin_terms.end(), [&](SpinTerm term) {
             return P.has(term) && P(term).squaredNorm() > 1;
           });
  };
  if (std::any_of(results.begin(), results.end(), exceeds_one))
    report.surface_warnings.insert(
        "some polarizations exceed 1; the formulas are of first order in the gradients, and fail there");
  return report;
}

}  // namespace detail

PARTICLIZE_INLINE AtPoints<Polarization> polarization(const Emission& emission,
                                                      const std::vector<int>& species,
                                                      const std::vector<double>& pt,
                                                      const std::vector<double>& phi,
                                                      const std::vector<double>& y, SpinVariant variant) {
  using detail::FinalPolarization;
  const Axes axes{species, y, pt, phi};
  const auto weigh = [&](const Emission& thermal, const detail::Weigher& spin,
                         const detail::DecayLaws* laws) {
    if (laws == nullptr) return detail::weigh_points(thermal, spin, axes);
    detail::check_points(axes);
    const detail::ThermalEmission lattice =
        FinalPolarization::for_points(detail::EmissionAccess::thermal(thermal, ""));
    std::vector<Average> all;
    for (const int pdg : species) {
      for (Average& average : FinalPolarization(thermal, *laws, spin, pdg).at_points(axes, lattice))
        all.push_back(std::move(average));
    }
    return all;
  };
  auto results = detail::polarize(emission, species, variant, weigh);
  const CellReport report = detail::report_of_spins(emission, species, results);
  return {axes, std::move(results), report};
}

PARTICLIZE_INLINE InWindows<Polarization> polarization(const Emission& emission,
                                                       const std::vector<int>& species,
                                                       const std::vector<Window>& windows,
                                                       SpinVariant variant) {
  using detail::FinalPolarization;
  const auto weigh = [&](const Emission& thermal, const detail::Weigher& spin,
                         const detail::DecayLaws* laws) {
    if (laws == nullptr) return detail::weigh_windows(thermal, spin, species, windows);
    detail::check_windows(species, windows);
    const detail::ThermalEmission lattice =
        FinalPolarization::for_windows(detail::EmissionAccess::thermal(thermal, ""));
    std::vector<Average> all;
    for (const int pdg : species) {
      const FinalPolarization final(thermal, *laws, spin, pdg);
      for (const Window& window : windows) all.push_back(final.in_window(window, lattice));
    }
    return all;
  };
  const auto results = detail::polarize(emission, species, variant, weigh);
  return {species, windows, results, detail::report_of_spins(emission, species, results)};
}

}  // namespace particlize
