#include "event_maker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace driver {

EventMaker::EventMaker(const Job& job, std::uint64_t seed, std::set<int> species)
    : job_(job),
      seed_(seed),
      species_(std::move(species)),
      options_{job.options, job.settings.charges, job.settings.slice_width} {
  const auto read = [&](const std::function<void(const pz::Surface&)>& take) {
    origin = job.stream(job.settings.files, take);
  };
  if (job.settings.conserve) {
    report = canonical_.emplace(job.hadrons.gas, read, seed, options_, job.model).report();
    return;
  }
  // Decays carry hadrons over the ends of the range in rapidity, so a wider one is sampled.
  if (job.hadrons.decays) options_.rapidity = std::min(options_.rapidity + pz::Decays::margin, 20.0);
  read([&](const pz::Surface& cells) {
    report += samplers_.emplace_back(job.hadrons.gas, cells, seed, options_, job.model).report();
  });
  pz::check_proposals(mean_proposals());
}

double EventMaker::mean_proposals() const {
  double proposals = canonical_ ? canonical_->mean_proposals() : 0;
  for (const auto& sampler : samplers_) proposals += sampler.mean_proposals();
  return proposals;
}

void EventMaker::make(std::uint64_t number, pz::Event& event) const {
  canonical_ ? canonical_->event(number, event) : samplers_[0].event(number, event);
  pz::Event part;
  for (std::size_t k = 1; k < samplers_.size(); ++k) {
    samplers_[k].event(number, part);
    event.insert(event.end(), part.begin(), part.end());
  }
  const std::optional<pz::Decays>& decays = job_.hadrons.decays;
  const bool is_flat_in_y = origin.boost_invariant && options_.slice_width == 0;
  if (decays)
    is_flat_in_y ? decays->apply(event, seed_, number, options_.rapidity)
                 : decays->apply(event, seed_, number);

  const bool has_margin = decays && is_flat_in_y && !canonical_;
  const auto is_unwanted = [&](const pz::Particle& p) {
    return (!species_.empty() && species_.count(p.pdg) == 0) ||
           (has_margin && !(std::abs(p.rapidity()) < job_.options.rapidity));
  };
  if (!species_.empty() || has_margin)
    event.erase(std::remove_if(event.begin(), event.end(), is_unwanted), event.end());
}

}  // namespace driver
