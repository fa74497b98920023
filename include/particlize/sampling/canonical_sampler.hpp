#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

#include "particlize/sampling/canonical_options.hpp"
#include "particlize/sampling/sampler.hpp"

namespace particlize {

/// A surface that comes in batches: it passes each batch to the function that it gets.
using SurfaceBatches = std::function<void(const std::function<void(const Surface&)>&)>;

namespace detail {

class CanonicalEvents;

/// The state and the work of a CanonicalSampler, as one class for every policy. Only `prepare` knows the
/// policy.
struct CanonicalSource {
  PARTICLIZE_INLINE CanonicalSource(const HadronGas& gas, const SurfaceBatches& batches,
                                    std::uint64_t user_seed, const CanonicalOptions& options,
                                    const Prepare& prepare);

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
template <class Policy = Model>
class CanonicalSampler {
  using Checked = typename detail::RequirePolicy<Policy>::Type;

 public:
  using Batches = SurfaceBatches;

  /// For the thermal hadrons of an emission. Throws as Sampler does, and ModelError for totals that cannot be
  /// reached or have a chance below e^-100.
  /// The policy is the emission's, so write CanonicalSampler<> or no brackets.
  template <class Own = Policy, std::enable_if_t<std::is_same_v<Own, Model>, int> = 0>
  CanonicalSampler(const Emission& thermal, std::uint64_t seed, const EventOptions& events = {},
                   const ChargeOptions& conserved = {})
      : source_(
            thermal.gas(), [&](const auto& take) { take(thermal.surface()); }, seed,
            {{thermal.options(), events.rapidity, events.batch, events.net_flux},
             conserved.charges,
             conserved.slice_width,
             conserved.part_of},
            detail::EmissionAccess::preparation(thermal, "a sampler")) {}

  /// From a gas and a surface, which saves preparing the cells for an Emission.
  CanonicalSampler(const HadronGas& gas, const Surface& surface, std::uint64_t seed,
                   const CanonicalOptions& options = {}, const Checked& policy = {})
      : CanonicalSampler(
            gas, [&](const auto& take) { take(surface); }, seed, options, policy) {}

  /// For a surface that comes in batches. The totals are those of all batches together.
  CanonicalSampler(const HadronGas& gas, const Batches& batches, std::uint64_t seed,
                   const CanonicalOptions& options = {}, const Checked& policy = {})
      : source_(gas, batches, seed, options, detail::Preparation<Checked>::without_spectra(policy)) {}

  /// event(), seed() and mean_proposals() mean what they do in Sampler.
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

  /// The report on the cells, as for Sampler. It also warns of totals that are far from what the cells emit
  /// on average.
  [[nodiscard]] const CellReport& report() const& { return source_.report; }
  [[nodiscard]] CellReport report() const&& { return source_.report; }

 private:
  detail::CanonicalSource source_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/sampling/detail/canonical/canonical_events.hpp"
#endif
