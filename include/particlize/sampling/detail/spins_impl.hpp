#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/observables/detail/spin/spin_sources.hpp"
#include "particlize/observables/detail/spin/spin_weight.hpp"
#include "particlize/sampling/spins.hpp"

// The members of Spins, which gives each sampled hadron the mean spin vector S^mu that its own cell has at
// its momentum. The formulas are those of the smooth polarization (observables/detail/spin/spin_weight.hpp),
// with the occupation number of equilibrium. See "Sampled hadrons" in docs/polarization.md.
namespace particlize {

PARTICLIZE_INLINE Spins::Spins(HadronGas gas, std::set<SpinTerm> terms, Options options, SpinVariant variant)
    : gas_(std::move(gas)), terms_(std::move(terms)), options_(std::move(options)), variant_(variant) {
  if (terms_.empty()) throw InputError("no term of the spin was asked for");
  if (terms_.count(SpinTerm::shear_bbp) > 0 && terms_.count(SpinTerm::shear_ly) > 0)
    throw InputError("the terms shear_bbp and shear_ly are alternatives; choose one");
}

PARTICLIZE_INLINE void Spins::add(const Surface& surface) {
  if (cells_.empty()) first_index_ = surface.first_index();
  if (surface.first_index() != first_index_ + cells_.size())
    throw InputError("these cells do not follow those that were added; use one Spins for each surface");
  const auto missing = detail::missing_spin_terms(gas_, surface, options_, variant_);
  for (const SpinTerm term : terms_) {
    if (const char* reason = missing.at(static_cast<std::size_t>(term)))
      throw InputError(text("there is no term ", name_of(term), ": ", reason));
  }
  for (const std::string& warning : detail::warnings_of_gradients(surface)) warnings_.push_back(warning);
  CellReport ignored;
  for (std::size_t i = 0; i < surface.size(); ++i) {
    // The state after the switches of the options. A cell that they skip keeps its place, with T = 0.
    const detail::AdmittedState state =
        detail::admit(gas_, surface, i, options_, ignored).value_or(detail::AdmittedState());
    cells_.push_back({surface[i].frame, state.temperature, state.potentials, surface.gradients()[i]});
  }
}

PARTICLIZE_INLINE std::vector<FourVector> Spins::of_event(const Event& event,
                                                          const std::vector<Birthplace>& birthplaces,
                                                          const OpenChannels* decays) const {
  if (birthplaces.size() != event.size())
    throw InputError(text("the event has ", event.size(), " particles and ", birthplaces.size(),
                          " birthplaces; spins come before decays"));
  std::vector<FourVector> spins(event.size(), FourVector::Zero());
  for (std::size_t i = 0; i < event.size(); ++i) {
    const std::size_t index = birthplaces[i].cell - first_index_;
    if (index >= cells_.size() || cells_[index].temperature == 0)
      throw InputError(text("a hadron comes from cell ", birthplaces[i].cell + 1,
                            ", which was not added, or which the options skip"));
    const Hadron& species = gas_.hadrons().at(event[i].pdg);
    if (detail::spin_of(species) == 0) continue;
    const Hadron hadron = species.at_mass(event[i].mass);
    const KeptCell& cell = cells_[index];
    // SpinOfSite reads only the flow and the gradients. A boost-invariant cell is moved along z as it was
    // when it emitted the hadron.
    Site site;
    site.frame = {cell.frame.ux, cell.frame.uy, cell.frame.rapidity + birthplaces[i].boost};
    site.gradients = &cell.gradients;
    const FourVector& p = event[i].momentum;
    const double mt = std::hypot(hadron.mass, event[i].pt());
    const double y = event[i].rapidity();
    // u.p, in the frame that moves along z with the hadron.
    const double rest_energy = site.frame.basis(y).col(0).dot(FourVector(mt, -p[1], -p[2], 0));
    const double occupation =
        1 / (std::exp((rest_energy - cell.mu.of(hadron)) / cell.temperature) + hadron.theta());
    const LabMomentum<double> momentum{p[0], p[1], p[2], p[3], mt, y, rest_energy, occupation};
    const auto values = detail::SpinOfSite(site, hadron, y, variant_)(momentum);
    const bool is_parent = decays != nullptr && hadron.baryon != 0 && !decays->is_stable(hadron.pdg);
    for (const SpinTerm term : terms_) {
      // The other terms are known only for spin 1/2, and are scaled as the vorticity's for a parent.
      if (term == SpinTerm::vorticity || detail::spin_of(hadron) == 0.5 || is_parent)
        spins[i] += detail::spin_in_lab(term, hadron, momentum, values);
    }
  }
  return spins;
}

}  // namespace particlize
