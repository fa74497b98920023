#include "event_maker.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace driver {

EventMaker::EventMaker(const Settings& settings, const Hadrons& hadrons, const Batches& batches,
                       const std::function<pz::Surface()>& first_cells, std::uint64_t seed,
                       const std::function<void(double)>& progress, const Warn& warn)
    : settings_(settings),
      hadrons_(hadrons),
      seed_(seed),
      options_{settings.options, settings.charges, settings.slice_width.value_or(0)} {
  for (const int pdg : hadrons.select_sampled(settings.species)) species_.insert(pdg);
  options_.progress = progress;

  const pz::Model model = settings.chosen_model();

  const auto read = [&](const std::function<void(const pz::Surface&)>& take) {
    batches([&](const pz::Surface& cells) {
      boost_invariant_ = cells.boost_invariant();
      if (!spins_ && !settings.spin_terms.empty())
        spins_.emplace(hadrons.gas_for(cells, settings), settings.spin_terms, options_,
                       settings.spin_variant());
      if (spins_) spins_->add(cells);
      take(cells);
    });
    if (spins_) warn(spins_->warnings());
  };
  if (settings.conserve) {
    report =
        canonical_.emplace(hadrons.gas_for(first_cells(), settings), read, seed, options_, model).report();
  } else {
    // Decays carry hadrons over the ends of the range in rapidity, so a wider one is sampled.
    if (hadrons.decays) options_.rapidity = std::min(options_.rapidity + pz::Decays::margin, 20.0);
    read([&](const pz::Surface& cells) {
      report +=
          samplers_.emplace_back(hadrons.gas_for(cells, settings), cells, seed, options_, model).report();
    });
    pz::check_proposals(mean_proposals());
  }
  warn(report.warnings());
  if (!boost_invariant_ && settings.options.rapidity != pz::SamplingOptions().rapidity &&
      settings.target != "rivet")
    warn({"--rapidity is not used: a (3+1)d surface emits at all rapidities"});
  if (settings.conserve && !species_.empty())
    warn({"the charges are conserved among all species, and not among those that --species leaves"});
}

std::size_t EventMaker::events_at_once() const {
  constexpr double proposals = 4e4;  // some milliseconds of work, and 2 MB of hadrons
  return static_cast<std::size_t>(std::clamp(proposals / (mean_proposals() + 1), 1.0, 1000.0));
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
  const std::optional<pz::Decays>& decays = hadrons_.decays;
  const bool is_flat_in_y = boost_invariant_ && options_.slice_width == 0;
  if (decays)
    is_flat_in_y ? decays->apply(event, seed_, number, options_.rapidity)
                 : decays->apply(event, seed_, number);

  const bool has_margin = decays && is_flat_in_y && !canonical_;
  const auto is_unwanted = [&](const pz::Particle& p) {
    return (!species_.empty() && species_.count(p.pdg) == 0) ||
           (has_margin && !(std::abs(p.rapidity()) < settings_.options.rapidity));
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
