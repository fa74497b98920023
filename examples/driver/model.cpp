// The one file that names the policies.

#include "model.hpp"

namespace driver {
namespace {

template <class Policy>
Model model_of(const Policy& policy) {
  Model model;
  model.emission = [policy](const pz::HadronGas& gas, const pz::Surface& surface,
                            const pz::Options& options) {
    const pz::CooperFrye<Policy> integral(gas, surface, options, policy);
    return Emission{[integral](const pz::Axes& axes) {
                      if (axes.phi.empty()) return integral.spectra(axes.species, axes.pt, axes.y);
                      const auto full = integral.invariant_spectra(axes.species, axes.pt, axes.phi, axes.y);
                      return pz::Spectra(axes, full.values(), full.report());
                    },
                    [integral](const pz::Axes& axes, bool pseudorapidity) {
                      return pseudorapidity ? integral.pseudorapidity_yields(axes.species, axes.y)
                                            : integral.yields(axes.species, axes.y);
                    }};
  };
  model.sampler = [policy](const pz::HadronGas& gas, const pz::Surface& surface, std::uint64_t seed,
                           const pz::SamplingOptions& options) {
    const pz::Sampler<Policy> sampler(gas, surface, seed, options, policy);
    return EventSource{[sampler](std::uint64_t number, pz::Event& event) { sampler.event(number, event); },
                       sampler.report(), sampler.mean_proposals()};
  };
  model.moments = [policy](const pz::HadronGas& gas, const pz::FluidState& state,
                           const pz::Options& options) { return pz::moments(gas, state, options, policy); };
  model.conservation = [policy](const pz::HadronGas& gas, const pz::Surface& surface,
                                const pz::Options& options) {
    return pz::conservation(gas, surface, options, policy);
  };
  return model;
}

std::vector<std::pair<std::string, Model>> all_models(bool exact_shear) {
  return {{"equilibrium", model_of(pz::Equilibrium())},
          {"grad14", model_of(pz::Grad14{exact_shear})},
          {"chapman-enskog", model_of(pz::ChapmanEnskog())},
          {"ptm", model_of(pz::PTM())},
          {"ptb", model_of(pz::PTB())},
          {"anisotropic", model_of(pz::Anisotropic())},
          {"anisotropic-ce", model_of(pz::AnisotropicChapmanEnskog())},
          {"ptma", model_of(pz::PTMA())},
          {"max-entropy", model_of(pz::MaxEntropy())}};
}

}  // namespace

std::vector<std::string> model_names() {
  std::vector<std::string> names;
  for (const auto& entry : all_models(false)) names.push_back(entry.first);
  return names;
}

Model chosen_model(const Settings& settings) {
  for (const auto& [name, model] : all_models(settings.exact_shear)) {
    if (name == settings.model) return model;
  }
  throw UsageError("unknown model " + settings.model);
}

}  // namespace driver
