#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/options.hpp"
#include "particlize/decays/open_channels.hpp"
#include "particlize/observables/spin_terms.hpp"
#include "particlize/sampling/particle.hpp"
#include "particlize/surface/surface.hpp"
#include "particlize/thermal/hadron_gas.hpp"

namespace particlize {

/// Gives sampled hadrons the mean spin S^mu that their cell has at their momentum, in the lab frame and in
/// units of hbar. Hadrons of another spin than 1/2 get only the vorticity term. Threads may share an object.
class Spins {
 public:
  /// The spin is the sum of these terms. The options must be those of the sampler. Throws InputError for no
  /// term, or for both shear terms.
  PARTICLIZE_INLINE Spins(HadronGas gas, std::set<SpinTerm> terms, Options options = {},
                          SpinVariant variant = SpinVariant::thermal);

  /// Keeps what it needs of a surface, or of its next batch. Throws InputError if the gradients lack a term.
  PARTICLIZE_INLINE void add(const Surface& surface);

  /// The spin of each hadron of an event, before any decay. The birthplaces come from Sampler::event.
  [[nodiscard]] std::vector<FourVector> operator()(const Event& event,
                                                   const std::vector<Birthplace>& birthplaces) const {
    return of_event(event, birthplaces, nullptr);
  }

  /// The same for DecayChoices::spins: a baryon that is to decay gets all terms, whatever its spin.
  [[nodiscard]] std::vector<FourVector> of_parents(const Event& event,
                                                   const std::vector<Birthplace>& birthplaces,
                                                   const OpenChannels& decays) const {
    return of_event(event, birthplaces, &decays);
  }

  /// Warnings about cells with missing or doubtful gradients.
  [[nodiscard]] std::vector<std::string> warnings() const { return warnings_; }

 private:
  [[nodiscard]] PARTICLIZE_INLINE std::vector<FourVector> of_event(const Event& event,
                                                                   const std::vector<Birthplace>& birthplaces,
                                                                   const OpenChannels* decays) const;

  struct KeptCell {
    RestFrame frame;
    double temperature;  // GeV; 0 for a cell that the options skip
    SpeciesPotentials mu;
    Gradients gradients;
  };

  HadronGas gas_;
  std::set<SpinTerm> terms_;
  Options options_;
  SpinVariant variant_;
  std::size_t first_index_ = 0;
  std::vector<KeptCell> cells_;
  std::vector<std::string> warnings_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/sampling/detail/spins_impl.hpp"
#endif
