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
  if (!job.settings.spin_terms.empty())
    spins_.emplace(job.hadrons.gas, job.settings.spin_terms, job.options, job.settings.spin_variant());
  const auto read = [&](const std::function<void(const pz::Surface&)>& take) {
    origin = job.stream(job.settings.files, [&](const pz::Surface& cells) {
      if (spins_) spins_->add(cells);
      take(cells);
    });
    if (spins_) job.console.warn(spins_->warnings());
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

void EventMaker::sample(std::uint64_t number, pz::Event& event,
                        std::vector<pz::Birthplace>& birthplaces) const {
  const auto draw = [&](const auto& sampler, pz::Event& particles, std::vector<pz::Birthplace>& places) {
    spins_ ? sampler.event(number, particles, places) : sampler.event(number, particles);
  };
  canonical_ ? draw(*canonical_, event, birthplaces) : draw(samplers_[0], event, birthplaces);
  pz::Event part;
  std::vector<pz::Birthplace> of_part;
  for (std::size_t k = 1; k < samplers_.size(); ++k) {
    draw(samplers_[k], part, of_part);
    event.insert(event.end(), part.begin(), part.end());
    birthplaces.insert(birthplaces.end(), of_part.begin(), of_part.end());
  }
}

void EventMaker::make(std::uint64_t number, pz::Event& event, std::vector<pz::FourVector>& spins) const {
  std::vector<pz::Birthplace> birthplaces;
  sample(number, event, birthplaces);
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
  if (!species_.empty() || has_margin) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < event.size(); ++i) {
      if (is_unwanted(event[i])) continue;
      if (spins_) birthplaces[kept] = birthplaces[i];
      event[kept++] = event[i];
    }
    event.resize(kept);
    if (spins_) birthplaces.resize(kept);
  }
  if (spins_) spins = (*spins_)(event, birthplaces);
}

}  // namespace driver
