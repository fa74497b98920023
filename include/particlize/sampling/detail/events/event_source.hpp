#pragma once

#include <algorithm>
#include <boost/random/poisson_distribution.hpp>
#include <memory>
#include <utility>

#include "particlize/sampling/detail/events/net_flux_orders.hpp"
#include "particlize/sampling/detail/events/placement.hpp"
#include "particlize/sampling/detail/events/thinning.hpp"
#include "particlize/sampling/sampler.hpp"

// The work behind Sampler, for any policy. The constructor prepares the cells and builds the tables of a
// bound on the Cooper-Frye density. An event is a Poisson number of *proposals* (trial hadrons) from that
// bound, which pass in blocks through three steps: Candidates draws them, Thinning rejects the excess over
// the true density, and Placement takes the rest to the lab frame. See "The bound" in docs/sampling.md.
namespace particlize::detail {

PARTICLIZE_INLINE Options EventSource::with_cuts(const SamplingOptions& options) {
  if (!(options.rapidity > 0 && options.rapidity <= 20))
    throw InputError(
        text("the rapidity range is ", options.rapidity, ", expected a number above 0 and up to 20"));
  Options cuts = static_cast<const Options&>(options);
  cuts.outflow_only = cuts.regulate = true;  // a probability cannot be negative
  cuts.team = &Team::alone();                // the sampler does not communicate with other processes
  return cuts;
}

PARTICLIZE_INLINE EventSource::EventSource(const HadronGas& gas, const Surface& cells,
                                           std::uint64_t user_seed, const SamplingOptions& options,
                                           const Prepare& prepare)
    : seed(Random::seed_of_part(user_seed, options.batch, cells.first_index())),
      rapidity_(options.rapidity),
      first_cell_(cells.first_index()) {
  const std::shared_ptr<PreparedSurface> prepared = prepare(gas, cells, with_cuts(options));
  surface = prepared;
  std::vector<double> volumes;
  tables_ = std::make_shared<const SamplingTables>(*surface, first_cell_ > 0,
                                                   options.net_flux ? &volumes : nullptr);
  // Keep only what evaluating f needs. This leaves `prepared` without cells.
  kept_ = surface->steps.keep(*prepared, options.net_flux);
  if (options.net_flux)
    net_flux_ = std::make_shared<const NetFluxOrders>(*surface, *tables_, *kept_, std::move(volumes));
  // The rates of a boost-invariant surface are per unit of rapidity.
  mean_proposals = tables_->rates().total() * (tables_->boost_invariant() ? 2 * rapidity_ : 1);
  check_proposals(mean_proposals);
}

PARTICLIZE_INLINE double EventSource::net_yield(int pdg) const {
  const Hadron& hadron = surface->gas.hadrons().at(pdg);
  if (!net_flux_ || hadron.line_shape)
    throw InputError("a net yield needs --net-flux (net_flux), and a species without a line shape");
  return net_flux_->total(hadron);
}

PARTICLIZE_INLINE void EventSource::make(std::uint64_t number, Event& particles,
                                         std::vector<Birthplace>* birthplaces) const {
  particles.clear();
  if (birthplaces != nullptr) birthplaces->clear();
  if (mean_proposals <= 0) return;
  Random random(seed, number, Random::Use::sampling);
  // The number of proposals that are not queued yet.
  long left = boost::random::poisson_distribution<long>(mean_proposals)(random);
  particles.reserve(static_cast<std::size_t>(left));
  const auto next_block = [&] {
    const long count = std::min<long>(left, Candidates::capacity);
    left -= count;
    return static_cast<int>(count);
  };

  const Thinning thin(surface->gas.hadrons(), *tables_, *kept_);
  Placement place(*tables_, surface->gas.hadrons(), rapidity_, birthplaces, first_cell_);
  if (net_flux_) {
    // A safeguard. On average an order needs no more proposals than the plain sampler would make for it.
    const double most_tries = 1e7 + 1e3 * static_cast<double>(left);
    std::vector<NetFluxOrders::Order> orders = net_flux_->draw(left, random);
    if (fill_orders(*net_flux_, orders, *tables_, thin, place, most_tries, random, particles)) return;
    throw ModelError("a cell has a net flux of a species, but next to none of it is left by the cuts");
  }
  const AnyHadron any{*tables_};
  Candidates candidates(*tables_, random);
  // A block is ready two calls after it was queued, so the first two calls only fill the pipeline.
  candidates.draw(next_block(), any);
  candidates.draw(next_block(), any);
  for (candidates.draw(next_block(), any); candidates.size > 0; candidates.draw(next_block(), any)) {
    Thinning::Indices kept;
    place(candidates, kept, thin(candidates, kept), random, particles);
  }
}

}  // namespace particlize::detail
