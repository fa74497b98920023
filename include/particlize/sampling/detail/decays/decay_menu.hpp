#pragma once

#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>
#include <vector>

#include "particlize/core/units.hpp"
#include "particlize/decays/detail/channels/decay_momentum.hpp"
#include "particlize/decays/detail/channels/spin_transfer.hpp"
#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/code_index.hpp"
#include "particlize/sampling/detail/random.hpp"

// The open channels in the form that the sampled decays read: species by number and not by PDG code, with all
// that does not change from one decay to the next. A *sharp* species has no line shape. See "Decays" in
// docs/sampling.md.
namespace particlize::detail {

/// c tau in fm. Tables give the long-lived hadrons no width, or a made-up one, so these have the Particle
/// Data Group's lifetimes. A K0 becomes a K0S or a K0L at once.
inline std::optional<double> lifetime_of(const Hadron& hadron) {
  constexpr double cm = 1e13;
  static const std::map<int, double> known{
      {111, 2.53e7},      {221, 1.506e5},     {3212, 2.22e4},        {310, 2.6844 * cm},
      {130, 1534 * cm},   {311, 0},           {211, 780.45 * cm},    {321, 371.1 * cm},
      {3122, 7.845 * cm}, {3222, 2.404 * cm}, {3112, 4.434 * cm},    {3322, 8.71 * cm},
      {3312, 4.91 * cm},  {3334, 2.461 * cm}, {2112, 2.633e13 * cm}, {13, 65864 * cm}};
  if (const auto found = known.find(std::abs(hadron.pdg)); found != known.end()) return found->second;
  return hadron.width > 0 ? std::optional(hbarc / hadron.width) : std::nullopt;
}

class DecayMenu {
 public:
  struct Channel {
    std::vector<int> daughters;  // their numbers
    double branching;
    double threshold;    // GeV
    bool is_sharp_pair;  // it has two daughters, and both are sharp
    SpinTransfer spin;
  };

  struct Species {
    Hadron hadron;
    double least_mass, largest_mass;  // GeV
    std::optional<double> lifetime;   // c tau in fm
    std::vector<Channel> channels{};  // empty if it is stable
    AliasTable by_branching{};
  };

  explicit DecayMenu(const OpenChannels& open) {
    std::map<int, int> numbers;
    for (const auto& [pdg, hadron] : open.particles()) {
      numbers[pdg] = static_cast<int>(species_.size());
      species_.push_back({hadron, hadron.least_mass(), hadron.largest_mass(), lifetime_of(hadron)});
    }
    number_of = CodeIndex(numbers);
    for (const auto& [pdg, channels] : open.channels()) {
      Species& parent = species_[numbers.at(pdg)];
      std::vector<double> branchings;
      for (const DecayChannel& channel : channels) {
        Channel& added = parent.channels.emplace_back(Channel{{},
                                                              channel.branching,
                                                              open.threshold(channel),
                                                              channel.daughters.size() == 2,
                                                              spin_transfer(pdg, channel.daughters)});
        for (const int daughter : channel.daughters) {
          added.daughters.push_back(numbers.at(daughter));
          added.is_sharp_pair = added.is_sharp_pair && !open.particle(daughter).line_shape;
        }
        branchings.push_back(channel.branching);
      }
      parent.by_branching = AliasTable(branchings);
    }
  }

  [[nodiscard]] const Species& operator[](int number) const { return species_[number]; }

  /// Picks one of the channels that are open at this mass, in proportion to their branching ratios.
  static const Channel& choose(const Species& parent, double mass, Random& random) {
    const Channel* chosen = &parent.channels[parent.by_branching.draw(random())];
    const auto is_open = [&](const Channel& c) { return c.threshold <= max(mass, parent.least_mass); };
    if (!parent.hadron.line_shape || is_open(*chosen)) return *chosen;
    double share = 0;
    for (const Channel& channel : parent.channels) share += is_open(channel) ? channel.branching : 0;
    share *= random.uniform();
    for (auto channel = parent.channels.begin(); channel != parent.channels.end() && share >= 0; ++channel) {
      if (is_open(*channel) && channel->branching > 0) share -= (chosen = &*channel)->branching;
    }
    return *chosen;
  }

  CodeIndex number_of;

 private:
  std::vector<Species> species_;
};

}  // namespace particlize::detail
