#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "particlize/sampling/decays.hpp"
#include "particlize/sampling/detail/decays/decay_menu.hpp"
#include "particlize/sampling/detail/decays/polarized_decay.hpp"

// Defines Decays::apply of sampling/decays.hpp. The unstable particles wait in a queue, to which their
// unstable daughters are added. So neighbouring decays are independent, and the processor overlaps them. The
// first daughter takes its parent's place in the event. See "Decays" in docs/sampling.md.
namespace particlize {
namespace detail {

class DecayChains {
 public:
  DecayChains(const DecayMenu& menu, const DecayChoices& choices, Event& event, Random random)
      : menu_(menu), choices_(choices), event_(event), random_(random) {}

  void run() {
    if (choices_.ancestry != nullptr)
      *choices_.ancestry = {{}, std::vector<int>(event_.size(), Ancestry::none)};
    constexpr std::size_t usual_growth = 3;  // by the decays
    event_.reserve(usual_growth * event_.size());
    queue_.resize(usual_growth * event_.size());
    for (std::size_t i = 0; i < event_.size(); ++i) {
      const int number = menu_.number_of(event_[i].pdg);
      if (number != CodeIndex::absent) enqueue(i, number);
    }
    for (std::size_t next = 0; next < waiting_; ++next)
      decay(queue_[next].place, menu_[queue_[next].species]);
  }

 private:
  static constexpr double longest_flight = 0.1;  // of a daughter without lifetimes, in fm/c of lab time

  struct Waiting {
    std::size_t place;  // in the event
    int species;
  };

  /// To avoid a branch, a stable particle is written too, but not counted.
  void enqueue(std::size_t place, int species) {
    if (waiting_ == queue_.size()) queue_.resize(2 * waiting_);
    queue_[waiting_] = {place, species};
    waiting_ += menu_[species].channels.empty() ? 0 : 1;
  }

  void decay(std::size_t place, const DecayMenu::Species& species) {
    const Particle parent = event_[place];
    constexpr double rounding = 1e-9;  // GeV
    if (!(parent.mass >= species.least_mass - rounding && parent.mass <= species.largest_mass + rounding))
      throw InputError(text("particle ", parent.pdg, " has the mass ", parent.mass,
                            " GeV, which is not that of the decay table"));
    const DecayMenu::Channel& channel = DecayMenu::choose(species, parent.mass, random_);
    const FourVector spin = split(parent, channel, place);
    const FourVector vertex = choices_.lifetimes ? vertex_of(parent, species) : parent.position;
    for (std::size_t k = 0; k < channel.daughters.size(); ++k) {
      const Hadron& daughter = menu_[channel.daughters[k]].hadron;
      const FourVector& p = phase_space_.momenta[k];
      const double flight = choices_.lifetimes ? 0 : longest_flight * random_.uniform() / p[0];
      const Particle made{daughter.pdg, daughter.charge, phase_space_.masses[k], vertex + flight * p, p};
      enqueue(k == 0 ? place : event_.size(), channel.daughters[k]);
      k == 0 ? void(event_[place] = made) : event_.push_back(made);
    }
    if (Ancestry* const ancestry = choices_.ancestry) {
      ancestry->parents.push_back({parent, vertex, ancestry->mothers[place]});
      ancestry->mothers[place] = static_cast<int>(ancestry->parents.size()) - 1;
      ancestry->mothers.resize(event_.size(), static_cast<int>(ancestry->parents.size()) - 1);
    }
    if (std::vector<FourVector>* const spins = choices_.spins) {
      spins->resize(event_.size(), FourVector::Zero());
      (*spins)[place].setZero();
      if (channel.spin.passes_spin()) (*spins)[channel.spin.baryon == 0 ? place : event_.size() - 1] = spin;
    }
  }

  /// Sets the masses and momenta of the daughters in phase_space_. Returns the spin of the daughter baryon,
  /// if spins are wanted and the channel has a rule.
  FourVector split(const Particle& parent, const DecayMenu::Channel& channel, std::size_t place) {
    std::vector<double>& masses = phase_space_.masses;
    masses.resize(channel.daughters.size());
    for (std::size_t k = 0; k < masses.size(); ++k) masses[k] = menu_[channel.daughters[k]].least_mass;
    if (!channel.is_sharp_pair) {
      phase_space_.shapes.clear();
      for (const int daughter : channel.daughters)
        phase_space_.shapes.push_back(menu_[daughter].hadron.line_shape.get());
      phase_space_.sample(parent.momentum, parent.mass, random_);
      return FourVector::Zero();
    }
    if (choices_.spins == nullptr || channel.spin.baryon < 0) {
      phase_space_.split_in_two(parent.momentum, parent.mass, random_.direction());
      return FourVector::Zero();
    }
    const double s = (std::abs(parent.pdg) % 10 - 1) / 2.0;  // the last digit of a code is 2s + 1
    const PolarizedDecay decay(
        channel.spin, spin_at_rest((*choices_.spins)[place], parent.momentum, parent.mass) / s, random_);
    phase_space_.split_in_two(parent.momentum, parent.mass,
                              along(decay.direction, channel.spin.baryon == 0 ? 1.0 : -1.0));
    return decay.spin_in_lab(masses[channel.spin.baryon], decay_momentum(parent.mass, masses[0], masses[1]),
                             parent.momentum, parent.mass);
  }

  /// Where the parent is after a proper time that is drawn from its lifetime.
  FourVector vertex_of(const Particle& parent, const DecayMenu::Species& species) {
    if (!species.lifetime)
      throw InputError(text(
          "the ", species.hadron.name, " (", parent.pdg,
          ") decays, but has no width and no known lifetime; keep it with --stable (DecayOptions::stable)"));
    return parent.position - *species.lifetime * std::log(random_.uniform()) / parent.mass * parent.momentum;
  }

  const DecayMenu& menu_;
  const DecayChoices& choices_;
  Event& event_;
  Random random_;
  PhaseSpace phase_space_;
  std::vector<Waiting> queue_;
  std::size_t waiting_ = 0;  // so many of its entries are in use
};

/// See DecayChoices::rapidity.
inline void wrap_around(Event& event, std::vector<FourVector>* spins, double rapidity) {
  const double fastest =
      std::tanh(rapidity) * (1 - 1e-12);  // pz/E, which spares most particles their rapidity
  for (std::size_t i = 0; i < event.size(); ++i) {
    if (std::abs(event[i].momentum[3]) < fastest * event[i].momentum[0]) continue;
    const double y = event[i].rapidity();
    if (std::abs(y) < rapidity) continue;
    const double shift = std::remainder(y, 2 * rapidity) - y;
    event[i].boost_along_z(shift);
    if (spins != nullptr) (*spins)[i] = boosted_along_z((*spins)[i], shift);
  }
}

}  // namespace detail

PARTICLIZE_INLINE std::shared_ptr<const detail::DecayMenu> Decays::menu_of(const OpenChannels& channels) {
  return std::make_shared<const detail::DecayMenu>(channels);
}

PARTICLIZE_INLINE std::optional<double> Decays::lifetime(int pdg) const {
  return detail::lifetime_of(particle(pdg));
}

PARTICLIZE_INLINE void Decays::apply(Event& event, std::uint64_t seed, std::uint64_t event_number,
                                     const DecayChoices& choices) const {
  if (choices.rapidity && !(*choices.rapidity > 0))
    throw InputError(text("the rapidity range is ", *choices.rapidity, ", expected a number above 0"));
  if (choices.rapidity && choices.ancestry != nullptr)
    throw InputError(
        "DecayChoices::rapidity moves daughters away from their families, and does not go with an ancestry");
  if (choices.spins != nullptr && choices.spins->size() != event.size())
    throw InputError(
        text("the event has ", event.size(), " particles and ", choices.spins->size(), " spins"));
  detail::DecayChains(*menu_, choices, event, {seed, event_number, detail::Random::Use::decays}).run();
  if (choices.rapidity) detail::wrap_around(event, choices.spins, *choices.rapidity);
}

}  // namespace particlize
