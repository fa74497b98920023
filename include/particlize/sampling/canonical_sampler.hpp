#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "particlize/sampling/canonical_options.hpp"
#include "particlize/sampling/sampler.hpp"

namespace particlize {

namespace detail {

class CanonicalEvents;

/// A CanonicalSampler, but for the steps that need the policy's type.
struct CanonicalSource {
  struct PolicySteps {
    std::function<std::shared_ptr<PreparedSurface>(const Surface&, const Options&)> prepare;
    FluxRules fluxes;
    EnvelopesOfCell envelopes;
    KeepCells keep;
  };
  using Batches = std::function<void(const std::function<void(const Surface&)>&)>;

  PARTICLIZE_INLINE CanonicalSource(const HadronGas& gas, const Batches& batches, std::uint64_t user_seed,
                                    const CanonicalOptions& options, const PolicySteps& steps);

  PARTICLIZE_INLINE void make(std::uint64_t number, Event& particles,
                              std::vector<Birthplace>* birthplaces = nullptr) const;

  std::uint64_t seed = 0;
  double mean_proposals = 0;
  Charges charges;
  std::vector<ConservingPart> parts;
  CellReport report;
  std::shared_ptr<const CanonicalEvents> events;
};

}  // namespace detail

/// Samples the events of a Sampler on the condition that they have given totals of B, S and Q, in all or in
/// each part of the surface: the canonical ensemble. No hadron is added, removed or weighted.
///
/// The constructor integrates the mean number of hadrons with each set of charges, to Options::tolerance. It
/// keeps no reference to its arguments. Copies share their tables, and threads may share an object.
template <class Policy>
class CanonicalSampler {
  using Checked = typename detail::RequirePolicy<Policy>::Type;

 public:
  /// Passes each batch of a surface to the function that it gets.
  using Batches = detail::CanonicalSource::Batches;

  /// Throws as Sampler does, and ModelError for totals that cannot be reached or have a chance below e^-100.
  CanonicalSampler(const HadronGas& gas, const Surface& surface, std::uint64_t seed,
                   const CanonicalOptions& options = {}, const Checked& policy = {})
      : CanonicalSampler(
            gas, [&](const auto& take) { take(surface); }, seed, options, policy) {}

  /// For a surface that comes in batches. The totals are those of all together.
  CanonicalSampler(const HadronGas& gas, const Batches& batches, std::uint64_t seed,
                   const CanonicalOptions& options = {}, const Checked& policy = {})
      : source_(gas, batches, seed, options, steps_of(gas, policy)) {}

  /// As for Sampler.
  [[nodiscard]] Event event(std::uint64_t number) const {
    Event particles;
    event(number, particles);
    return particles;
  }
  void event(std::uint64_t number, Event& particles) const { source_.make(number, particles); }
  void event(std::uint64_t number, Event& particles, std::vector<Birthplace>& birthplaces) const {
    source_.make(number, particles, &birthplaces);
  }
  [[nodiscard]] std::uint64_t seed() const { return source_.seed; }
  [[nodiscard]] double mean_proposals() const { return source_.mean_proposals; }

  /// The totals of every event, and how they are shared among the parts that emit.
  [[nodiscard]] Charges charges() const { return source_.charges; }
  [[nodiscard]] std::vector<ConservingPart> parts() const { return source_.parts; }

  /// As for Sampler. It warns of totals that are far from what the cells emit on average.
  [[nodiscard]] const CellReport& report() const& { return source_.report; }
  [[nodiscard]] CellReport report() const&& { return source_.report; }

 private:
  static detail::CanonicalSource::PolicySteps steps_of(const HadronGas& gas, const Checked& policy) {
    const detail::Steps<Checked> steps(policy);
    return {[steps, &gas, &policy](const Surface& surface, const Options& options) {
              return steps.prepare(gas, surface, options, policy);
            },
            {steps.fluxes, steps.moments},
            steps.envelopes,
            steps.keep};
  }

  detail::CanonicalSource source_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/sampling/detail/canonical/canonical_events.hpp"
#endif
