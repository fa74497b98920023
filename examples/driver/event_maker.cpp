#include "event_maker.hpp"

#include <algorithm>
#include <cmath>
#include <particlize/io/iss.hpp>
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
  if (!settings.spectators_file.empty()) spectators_ = pz::read_spectators(settings.spectators_file);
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
    if (has_margin()) options_.rapidity = std::min(options_.rapidity + pz::Decays::margin, widest_rapidity);
    read([&](const pz::Surface& cells) {
      report +=
          samplers_.emplace_back(hadrons.gas_for(cells, settings), cells, seed, options_, model).report();
    });
    pz::check_proposals(mean_proposals());
  }
  warn(report.warnings());
  const bool has_own_range =
      settings.central_rapidity != 0 ||
      (settings.options.rapidity != pz::SamplingOptions().rapidity && settings.target != "rivet");
  if (!boost_invariant_ && has_own_range)
    warn({"--rapidity is not used, nor is --y-range: a (3+1)d surface emits at all rapidities"});
  if (boost_invariant_ && settings.parentage && settings.options.rapidity < pz::SamplingOptions().rapidity)
    warn(
        {pz::text("with --parentage the range of rapidity holds for the primary hadrons, so the final dN/dy "
                  "is too low within ",
                  pz::Decays::margin, " of its ends; take a larger --rapidity")});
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

double EventMaker::net_yield(int pdg) const {
  if (!settings_.options.net_flux) throw UsageError("the net yields need --net-flux");
  double yield = 0;
  for (const auto& sampler : samplers_) yield += sampler.net_yield(pdg);
  return yield;
}

void EventMaker::select(pz::Event& event, pz::EventExtras& extras) const {
  const double fastest = has_margin() ? std::tanh(settings_.options.rapidity) : 2;  // |pz|/E
  const auto keep_wanted = [&](auto& items) {  // of the event, or of what belongs to its particles
    std::size_t kept = 0;
    for (std::size_t i = 0; i < items.size(); ++i) {
      const pz::Particle& p = event[i];
      const bool is_wanted = std::abs(p.momentum[3]) < fastest * p.momentum[0] &&
                             (species_.empty() || species_.count(p.pdg) != 0);
      items[kept] = items[i];
      kept += is_wanted ? 1 : 0;
    }
    items.resize(kept);
  };
  if (has_margin() || !species_.empty()) {
    keep_wanted(extras.spins);
    keep_wanted(extras.ancestry.mothers);
    keep_wanted(event);
  }
  const double centre = settings_.central_rapidity;
  if (centre == 0 || !boost_invariant_) return;
  for (pz::Particle& particle : event) particle.boost_along_z(centre);
  for (pz::Ancestry::Parent& parent : extras.ancestry.parents) {
    parent.boost_along_z(centre);
    parent.vertex = pz::boosted_along_z(parent.vertex, centre);
  }
}

void EventMaker::make(std::uint64_t number, pz::Event& event, pz::EventExtras& extras) const {
  std::vector<pz::Birthplace> birthplaces;
  sample(number, event, birthplaces);
  const std::optional<pz::Decays>& decays = hadrons_.decays;
  if (spins_)
    extras.spins = decays ? spins_->of_parents(event, birthplaces, *decays) : (*spins_)(event, birthplaces);
  if (decays) {
    pz::DecayChoices choices{settings_.lifetimes, settings_.parentage ? &extras.ancestry : nullptr,
                             spins_ ? &extras.spins : nullptr};
    if (boost_invariant_ && options_.slice_width == 0 && !settings_.parentage)
      choices.rapidity = options_.rapidity;
    decays->apply(event, seed_of_decays(), number, choices);
  }
  select(event, extras);
  event.insert(event.end(), spectators_.begin(), spectators_.end());
  if (spins_) extras.spins.resize(event.size(), pz::FourVector::Zero());
  if (settings_.parentage) extras.ancestry.mothers.resize(event.size(), pz::Ancestry::none);
}

}  // namespace driver
