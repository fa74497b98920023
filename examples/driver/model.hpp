#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "settings.hpp"

namespace driver {

/// A CooperFrye of any policy.
struct Emission {
  std::function<pz::Spectra(const pz::Axes&)> spectra;  ///< the invariant ones if there are azimuths
  std::function<pz::Yields(const pz::Axes&, bool pseudorapidity)> yields;
};

/// A Sampler of any policy.
struct EventSource {
  std::function<void(std::uint64_t, pz::Event&)> event;
  pz::CellReport report;
  double mean_proposals;
};

/// A policy that is chosen at run time: one dispatch for each surface, and none for each point.
struct Model {
  std::function<Emission(const pz::HadronGas&, const pz::Surface&, const pz::Options&)> emission;
  std::function<EventSource(const pz::HadronGas&, const pz::Surface&, std::uint64_t,
                            const pz::SamplingOptions&)>
      sampler;
  std::function<pz::KineticMoments(const pz::HadronGas&, const pz::FluidState&, const pz::Options&)> moments;
  std::function<pz::Conservation(const pz::HadronGas&, const pz::Surface&, const pz::Options&)> conservation;
};

/// The values of --df.
std::vector<std::string> model_names();

Model chosen_model(const Settings& settings);

}  // namespace driver
