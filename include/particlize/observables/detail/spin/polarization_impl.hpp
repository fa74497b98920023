#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "particlize/observables/detail/spin/spin_sources.hpp"
#include "particlize/observables/detail/spin/spin_weight.hpp"
#include "particlize/observables/polarization.hpp"

// The definitions of polarization(). The polarization is the Cooper-Frye average <P> = Sum p.dsigma f P/Sum
// p.dsigma f, so this file passes SpinWeight to the weighted integrals (../weights/). It then marks the terms
// that the surface or the species does not have, and adds the warnings.
// See "The terms" in docs/polarization.md.
namespace particlize {
namespace detail {

/// Checks the request, and returns the polarizations. weigh(weigher) must give the averages at points or in
/// windows, with all those of one species together.
template <class Weigh>
std::vector<Polarization> polarize(const Emission& thermal, const std::vector<int>& species,
                                   SpinVariant variant, const Weigh& weigh) {
  const ThermalEmission& emission = EmissionAccess::thermal(thermal, "polarization");
  const auto of_surface = missing_spin_terms(thermal.gas(), thermal.surface(), emission.options(), variant);
  for (const int pdg : species) {
    if (spin_of(emission.hadrons().at(pdg)) == 0)
      throw InputError(text("species ", pdg, " has no spin, and so no polarization"));
  }
  const SpinWeight weight{variant};
  std::vector<Average> averages = weigh(Weigher::of(weight));
  std::vector<Polarization> results;
  results.reserve(averages.size());
  for (const int pdg : species) {
    auto missing = of_surface;
    if (spin_of(emission.hadrons().at(pdg)) != 0.5)
      std::fill(missing.begin() + 1, missing.end(), "it is known only for spin 1/2");
    for (std::size_t i = 0; i < averages.size() / species.size(); ++i)
      results.push_back({std::move(averages[results.size()]), missing, variant});
  }
  return results;
}

/// The emission's report, with warnings of doubtful gradients and of polarizations above 1.
inline CellReport report_of_spins(const Emission& thermal, const std::vector<Polarization>& results) {
  CellReport report = thermal.report();
  for (const std::string& warning : warnings_of_gradients(thermal.surface()))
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

PARTICLIZE_INLINE AtPoints<Polarization> polarization(const Emission& thermal,
                                                      const std::vector<int>& species,
                                                      const std::vector<double>& pt,
                                                      const std::vector<double>& phi,
                                                      const std::vector<double>& y, SpinVariant variant) {
  const Axes axes{species, y, pt, phi};
  const auto weigh = [&](const detail::Weigher& spin) { return detail::weigh_points(thermal, spin, axes); };
  auto results = detail::polarize(thermal, species, variant, weigh);
  const CellReport report = detail::report_of_spins(thermal, results);
  return {axes, std::move(results), report};
}

PARTICLIZE_INLINE InWindows<Polarization> polarization(const Emission& thermal,
                                                       const std::vector<int>& species,
                                                       const std::vector<Window>& windows,
                                                       SpinVariant variant) {
  const auto weigh = [&](const detail::Weigher& spin) {
    return detail::weigh_windows(thermal, spin, species, windows);
  };
  const auto results = detail::polarize(thermal, species, variant, weigh);
  return {species, windows, results, detail::report_of_spins(thermal, results)};
}

}  // namespace particlize
