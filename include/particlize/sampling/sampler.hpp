#pragma once

#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/cooper_frye.hpp"
#include "particlize/cooper_frye/model.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {

/// The options of the integrator, and three more. The sampler always keeps p.dsigma > 0 only, and regulates.
struct SamplingOptions : Options {
  double rapidity = 2;  ///< a boost-invariant surface emits evenly in |y| < this
  /// Surfaces that are sampled with one seed, such as the steps of a hydro loop, need different numbers here
  /// to be independent. The slices of a Surface and the batches of a SurfaceReader are so by themselves.
  std::uint64_t batch = 0;
  /// Each cell emits on average its uncut, unregulated number of each species, or none where that is
  /// negative. Only the momenta then follow the cuts. iSS and smash-hadron-sampler do so.
  bool net_flux = false;
};

/// The further members of SamplingOptions, for a sampler that is made from an Emission, which has all
/// the other options.
struct EventOptions {
  double rapidity = SamplingOptions().rapidity;
  std::uint64_t batch = 0;
  bool net_flux = false;
};

/// The most proposals that an event may need. A proposal is a trial hadron, which is kept or rejected; a
/// hadron takes about 1.5.
inline constexpr double most_proposals = 1e8;

/// Throws ModelError for more than most_proposals.
inline void check_proposals(double proposals) {
  if (!(proposals <= most_proposals))
    throw ModelError(
        text("an event would need ", proposals, " proposals, more than the limit of ", most_proposals));
}

namespace detail {

class NetFluxOrders;
class SamplingTables;

/// The state and the work of a Sampler, as one class for every policy. Only `prepare` knows the policy.
class EventSource {
 public:
  /// The options with which the cells must be prepared: outflow only, regulated, and without a team of
  /// processes. Throws InputError for a bad rapidity range.
  PARTICLIZE_INLINE static Options with_cuts(const SamplingOptions& options);

  PARTICLIZE_INLINE EventSource(const HadronGas& gas, const Surface& cells, std::uint64_t user_seed,
                                const SamplingOptions& options, const Prepare& prepare);
  PARTICLIZE_INLINE void make(std::uint64_t number, Event& particles,
                              std::vector<Birthplace>* birthplaces = nullptr) const;

  [[nodiscard]] PARTICLIZE_INLINE double net_yield(int pdg) const;

  std::shared_ptr<const PreparedSurface> surface;
  std::uint64_t seed;
  double mean_proposals = 0;

 private:
  std::shared_ptr<const SamplingTables> tables_;
  std::shared_ptr<const KeptCells> kept_;
  std::shared_ptr<const NetFluxOrders> net_flux_;  // null without SamplingOptions::net_flux
  double rapidity_;
  std::size_t first_cell_;
};

}  // namespace detail

/// Samples events whose mean is exactly the Cooper-Frye integral with Options::outflow_only and
/// Options::regulate, unless net_flux is set, for a policy or a Model. The number of each species is Poisson
/// distributed.
///
/// The constructor prepares every cell and keeps no reference to its arguments. After that an event costs
/// time in proportion to its hadrons. Copies are cheap, and threads may share an object.
template <class Policy = Model>
class Sampler {
  using Checked = typename detail::RequirePolicy<Policy>::Type;

 public:
  /// For the thermal hadrons of an emission, whose cells it prepares anew with outflow_only and regulate.
  /// Throws ModelError unless the policy gives an envelope without growth. Throws InputError for an emission
  /// after the decays; use Decays to decay the events.
  /// The policy is the emission's, so write Sampler<> or no brackets.
  template <class Own = Policy, std::enable_if_t<std::is_same_v<Own, Model>, int> = 0>
  Sampler(const Emission& thermal, std::uint64_t seed, const EventOptions& events = {})
      : source_(thermal.gas(), thermal.surface(), seed,
                {thermal.options(), events.rapidity, events.batch, events.net_flux},
                detail::EmissionAccess::preparation(thermal, "a sampler")) {}

  /// From a gas and a surface, which saves preparing the cells for an Emission. Also throws ModelError if the
  /// policy refuses a cell.
  Sampler(const HadronGas& gas, const Surface& surface, std::uint64_t seed,
          const SamplingOptions& options = {}, const Checked& policy = {})
      : source_(gas, surface, seed, options, detail::Preparation<Checked>::without_spectra(policy)) {}

  /// The event with this number. It depends on seed() and the number, and not on any other call.
  [[nodiscard]] Event event(std::uint64_t number) const {
    Event particles;
    event(number, particles);
    return particles;
  }

  /// Writes the event into an existing vector, whose memory is reused.
  void event(std::uint64_t number, Event& particles) const { source_.make(number, particles); }

  /// Also gives the birthplace of each hadron, which Spins needs. That does not change the event.
  void event(std::uint64_t number, Event& particles, std::vector<Birthplace>& birthplaces) const {
    source_.make(number, particles, &birthplaces);
  }

  /// The seed that was given, mixed with SamplingOptions::batch and Surface::first_index() unless both are 0.
  /// Pass it to Decays::apply, so that the decays of different batches are independent too.
  [[nodiscard]] std::uint64_t seed() const { return source_.seed; }

  /// The mean number of proposals in an event; over the mean multiplicity, it is the cost of rejection.
  [[nodiscard]] double mean_proposals() const { return source_.mean_proposals; }

  /// With net_flux: the mean number of a species in an event, or per unit of rapidity if the surface is boost
  /// invariant. Throws InputError without it, or for a species with a line shape.
  [[nodiscard]] double net_yield(int pdg) const { return source_.net_yield(pdg); }

  /// Which cells were skipped or fell back, and whether the hadron list fits the surface.
  [[nodiscard]] const CellReport& report() const& { return source_.surface->report; }
  [[nodiscard]] CellReport report() const&& { return source_.surface->report; }

 private:
  detail::EventSource source_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/sampling/detail/events/event_source.hpp"
#endif
