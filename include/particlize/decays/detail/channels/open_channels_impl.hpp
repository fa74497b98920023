#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "particlize/cooper_frye/detail/report/visible_sizes.hpp"
#include "particlize/decays/detail/channels/sound_channels.hpp"
#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/long_lived.hpp"
#include "particlize/hadrons/detail/rough_abundance.hpp"

// The definitions of OpenChannels (decays/open_channels.hpp), which turns a decay table into the decays that
// take place. Its constructor drops invalid channels and loops, decides which species are stable, and then
// deals with the channels that are closed: those whose daughters are too heavy for the parent at all of its
// masses. In such a channel the widest resonance is replaced by its own decay products until the channel
// opens; otherwise it is left out. Each parent's branching ratios are then scaled to add up to 1.
// See "Closed and flawed channels" in docs/decays.md.
namespace particlize {
namespace detail {

inline double total_branching(const std::vector<DecayChannel>& channels) {
  double sum = 0;
  for (const DecayChannel& channel : channels) sum += channel.branching;
  return sum;
}

/// Scales the branching ratios so that they add up to `total`.
inline void scale_to(std::vector<DecayChannel>& channels, double total) {
  const double sum = total_branching(channels);
  for (DecayChannel& channel : channels) channel.branching *= total / sum;
}

/// The widest of the daughters that are resonances and have channels. All that tie are listed, since
/// otherwise rho+ rho- would favour one charge.
inline std::vector<int> widest_resonances(const DecayChannel& channel, const DecayTable& table) {
  std::vector<int> widest;
  double largest = largest_sharp_width;
  for (const int daughter : channel.daughters) {
    const double width = table.particles.at(daughter).width;
    if (width <= largest_sharp_width || width < largest || table.channels.count(daughter) == 0) continue;
    if (std::exchange(largest, width) < width) widest.clear();
    widest.push_back(daughter);
  }
  return widest;
}

}  // namespace detail

PARTICLIZE_INLINE OpenChannels::OpenChannels(DecayTable table, const HadronList& gas,
                                             const DecayOptions& options)
    : table_(std::move(table)) {
  check(gas);
  table_ = detail::with_sound_channels(std::move(table_));
  warnings_ = table_.warnings;
  open_channels(stable_species(options));
  warn_of_closed_channels(gas);
}

PARTICLIZE_INLINE void OpenChannels::check(const HadronList& gas) const {
  for (const Hadron& hadron : gas) {
    const auto& theirs = detail::counterpart(hadron, gas, table_).line_shape;
    if (theirs == hadron.line_shape || (theirs && hadron.line_shape && *theirs == *hadron.line_shape))
      continue;
    throw InputError(
        text("the ", hadron.name, " (", hadron.pdg, ") has different line shapes in the list ", gas.name(),
             " and in the decay table; make the table by with_widths(table), and the list from that"));
  }
}

PARTICLIZE_INLINE std::map<int, double> OpenChannels::ever_present(
    const std::map<int, double>& primordial) const {
  std::map<int, double> counts;
  std::map<std::pair<double, int>, double> pending;  // by mass: the heaviest decays first, with all its feed
  for (const auto& [pdg, count] : primordial) pending[{particle(pdg).mass, pdg}] += count;
  while (!pending.empty()) {
    const auto heaviest = pending.extract(std::prev(pending.end()));
    const int pdg = heaviest.key().second;
    counts[pdg] += heaviest.mapped();
    if (is_stable(pdg)) continue;
    if (particle(pdg).line_shape) {
      throw InputError(
          text("the branching ratios of the ", particle(pdg).name,
               " depend on its mass, and so on the temperature; with widths, use FeedDown::yields"));
    }
    for (const DecayChannel& channel : open_.at(pdg)) {
      for (const int daughter : channel.daughters)
        pending[{particle(daughter).mass, daughter}] += channel.branching * heaviest.mapped();
    }
  }
  return counts;
}

PARTICLIZE_INLINE std::set<int> OpenChannels::descendants(const HadronList& gas) const {
  return detail::reached_from(gas.codes(), open_);
}

PARTICLIZE_INLINE HadronList OpenChannels::final_hadrons(const HadronList& gas) const {
  HadronList list = gas.where([&](const Hadron& hadron) { return is_stable(hadron.pdg); });
  for (const int pdg : descendants(gas)) {
    if (is_stable(pdg) && std::abs(pdg) >= detail::first_hadron_code && !list.contains(pdg))
      list.add(particle(pdg));
  }
  return list;
}

PARTICLIZE_INLINE std::string OpenChannels::label() const {
  std::size_t count = 0;
  // The mean mass that a decay releases, summed over the parents, serves as a fingerprint of the channels.
  double released = 0;
  for (const auto& [pdg, channels] : open_) {
    count += channels.size();
    released += particle(pdg).mass;
    for (const DecayChannel& channel : channels) {
      for (const int daughter : channel.daughters) released -= channel.branching * particle(daughter).mass;
    }
  }
  return text(count, " channels of ", open_.size(), " species, which release ", released, " GeV",
              has_widths() ? ", with widths" : "");
}

PARTICLIZE_INLINE bool OpenChannels::has_widths() const {
  return std::any_of(table_.particles.begin(), table_.particles.end(),
                     [](const auto& entry) { return entry.second.line_shape != nullptr; });
}

PARTICLIZE_INLINE double OpenChannels::threshold(const DecayChannel& channel) const {
  return detail::threshold_of(channel, [&](int pdg) { return particle(pdg).least_mass(); });
}

PARTICLIZE_INLINE std::string OpenChannels::describe(int parent, const DecayChannel& channel) const {
  for (const int pdg : channel.daughters) static_cast<void>(particle(pdg));  // throws for an unknown code
  return detail::describe(particle(parent), channel, table_);
}

PARTICLIZE_INLINE std::set<int> OpenChannels::stable_species(const DecayOptions& options) {
  std::set<int> stable = table_.stable;
  // Makes species and their antiparticles stable or not, and warns of one that should decay and has no
  // channels.
  const auto keep = [&](const auto& codes, bool is_kept) {
    for (const int pdg : codes) {
      for (const int code : {pdg, -pdg}) is_kept ? void(stable.insert(code)) : void(stable.erase(code));
      if (is_kept || table_.particles.count(pdg) == 0 || table_.channels.count(pdg) != 0) continue;
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") is kept, since the table lacks its daughters"));
    }
  };
  // The final state overrules the table.
  if (options.final_state != FinalState::of_table) {
    keep(detail::reaching_a_detector, true);
    keep(detail::decaying_electromagnetically, options.final_state == FinalState::strong);
    keep(std::array{detail::neutral_kaon}, options.final_state == FinalState::strong);
    keep(detail::decaying_weakly, options.final_state != FinalState::weak);
  }
  const auto decays_by_table = [&](int pdg) {
    return table_.channels.count(pdg) != 0 && stable.count(pdg) == 0;
  };
  if (options.final_state == FinalState::of_table && options.stable.empty() &&
      std::any_of(detail::decaying_weakly.begin(), detail::decaying_weakly.end(), decays_by_table))
    warnings_.emplace_back(
        "the table includes weak decays; leave them out with --after (DecayOptions::final_state)");
  for (const int pdg : options.unstable) {
    if (table_.channels.count(pdg) == 0)
      throw InputError(text("species ", pdg, " has no channels in the decay table"));
  }
  // The user's codes, which must be in the table, overrule the final state, and `stable` overrules
  // `unstable`.
  for (const int pdg : options.stable) static_cast<void>(particle(pdg));
  keep(options.unstable, false);
  keep(options.stable, true);

  const auto lists = [](const std::vector<int>& codes, int pdg) {
    return std::any_of(codes.begin(), codes.end(), [&](int code) { return std::abs(code) == std::abs(pdg); });
  };
  for (const int pdg : options.unstable) {
    if (lists(options.stable, pdg))
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") is named as stable and as unstable, and is kept"));
  }
  // The K0 is half a K0S and half a K0L. So keeping the K0 keeps these two, and decaying one of them decays
  // the K0.
  for (const int pdg : {detail::short_kaon, detail::long_kaon}) {
    if (stable.count(pdg) != 0 || table_.channels.count(detail::neutral_kaon) == 0) continue;
    if (lists(options.stable, detail::neutral_kaon)) {
      stable.insert(pdg);
      if (lists(options.unstable, pdg))
        warnings_.push_back(text("the ", particle(pdg).name, " is kept, as the K0 is"));
    } else if (lists(options.unstable, pdg)) {
      keep(std::array{detail::neutral_kaon}, false);
    }
  }
  return stable;
}

/// The open channels that stand in for a closed one share its branching ratio. A parent with a line shape
/// gets none.
PARTICLIZE_INLINE OpenChannels::Channels OpenChannels::opened(const DecayChannel& channel,
                                                              const Hadron& parent) const {
  constexpr std::size_t most_daughters = 6;  // a safeguard: from so many on, no daughter is replaced
  if (channel.daughters.size() == 1) return {channel};
  Channels open;
  for (Channels pending{channel}; !pending.empty();) {
    DecayChannel current = std::move(pending.back());
    pending.pop_back();
    if (threshold(current) < parent.largest_mass() - detail::mass_rounding) {
      open.push_back(std::move(current));
      continue;
    }
    if (parent.line_shape || current.daughters.size() >= most_daughters) continue;
    // Replace one of the widest resonances by each of its own channels. Those that tie share the branching
    // ratio.
    const std::vector<int> widest = detail::widest_resonances(current, table_);
    for (const int resonance : std::set(widest.begin(), widest.end())) {
      const auto share = static_cast<double>(std::count(widest.begin(), widest.end(), resonance)) /
                         static_cast<double>(widest.size());
      Channels next = table_.channels.at(resonance);
      detail::scale_to(next, share * current.branching);
      std::vector<int> others = current.daughters;
      others.erase(std::find(others.begin(), others.end(), resonance));
      for (DecayChannel& each : next) {
        each.daughters.insert(each.daughters.end(), others.begin(), others.end());
        pending.push_back(std::move(each));
      }
    }
  }
  detail::scale_to(open, channel.branching);
  return open;
}

PARTICLIZE_INLINE void OpenChannels::open_channels(const std::set<int>& stable) {
  for (const auto& [pdg, channels] : table_.channels) {
    if (stable.count(pdg) != 0) continue;
    Channels all;
    for (const DecayChannel& channel : channels) {
      const Channels open = opened(channel, particle(pdg));
      // A channel that was replaced has gained daughters.
      if (open.empty() || open[0].daughters.size() > channel.daughters.size())
        closed_.push_back(
            {pdg, {channel.branching / detail::total_branching(channels), channel.daughters}, open.empty()});
      all.insert(all.end(), open.begin(), open.end());
    }
    // A resonance must be able to decay at every mass of its line shape.
    const auto is_open_at_least_mass = [&, least = particle(pdg).least_mass()](const DecayChannel& c) {
      return threshold(c) <= least;
    };
    if (particle(pdg).line_shape && !channels.empty() &&
        std::none_of(all.begin(), all.end(), is_open_at_least_mass)) {
      throw InputError(text("the line shape of the ", particle(pdg).name, " (", pdg, ") starts at ",
                            particle(pdg).least_mass(), " GeV, where none of its channels is open"));
    }
    if (all.empty()) {
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") has no open decay channel and is kept"));
      continue;
    }
    detail::scale_to(all, 1);
    open_[pdg] = std::move(all);
  }
}

/// Warns if the channels that were left out would take a visible share of the hadrons. The table alone does
/// not say what is visible, so the parents are weighed as in a gas at a usual temperature.
PARTICLIZE_INLINE void OpenChannels::warn_of_closed_channels(const HadronList& gas) {
  constexpr double temperature = 0.15;  // GeV
  const auto abundance = [](const Hadron& h) { return detail::rough_abundance(h, temperature, {}); };
  double hadrons = 0;
  for (const Hadron& hadron : gas) hadrons += abundance(hadron);
  double lost = 0;
  std::size_t left_out = 0;
  for (const ClosedChannel& closed : closed_) {
    if (!closed.is_left_out || !gas.contains(closed.parent)) continue;
    ++left_out;
    lost += closed.channel.branching * abundance(particle(closed.parent));
  }
  if (lost <= detail::visible_share_of_hadrons * hadrons) return;
  warnings_.push_back(text(left_out, " decay channels are closed at ",
                           has_widths() ? "all masses" : "the pole masses",
                           " and are left out; at 150 MeV they would take about ",
                           detail::percent(lost / hadrons), " of the hadrons"));
}

}  // namespace particlize
