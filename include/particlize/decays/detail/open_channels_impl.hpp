#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "particlize/decays/open_channels.hpp"
#include "particlize/hadrons/detail/long_lived.hpp"

namespace particlize {
namespace detail {

/// Masses that differ by less are equal, in GeV.
inline constexpr double mass_rounding = 1e-9;

inline double total_branching(const std::vector<DecayChannel>& channels) {
  double sum = 0;
  for (const DecayChannel& channel : channels) sum += channel.branching;
  return sum;
}

inline void scale_to(std::vector<DecayChannel>& channels, double total) {
  const double sum = total_branching(channels);
  for (DecayChannel& channel : channels) channel.branching *= total / sum;
}

/// These species, and all that some chain of the channels leads to from them.
inline std::set<int> reached_from(std::vector<int> pending,
                                  const std::map<int, std::vector<DecayChannel>>& all) {
  std::set<int> seen(pending.begin(), pending.end());
  while (!pending.empty()) {
    const auto channels = all.find(pending.back());
    pending.pop_back();
    if (channels == all.end()) continue;
    for (const DecayChannel& channel : channels->second) {
      for (const int daughter : channel.daughters) {
        if (seen.insert(daughter).second) pending.push_back(daughter);
      }
    }
  }
  return seen;
}

}  // namespace detail

PARTICLIZE_INLINE OpenChannels::OpenChannels(DecayTable table, const HadronList& gas,
                                             const DecayOptions& options)
    : table_(std::move(table)), warnings_(table_.warnings) {
  check(gas);
  detail::add_slow_decays(table_);
  drop_flawed_channels();
  drop_loops();
  open_channels(stable_species(options));
}

PARTICLIZE_INLINE void OpenChannels::check(const HadronList& gas) const {
  constexpr const char* advice = "use the list that belongs to the table: for a pdg.dat, that same file";
  for (const Hadron& hadron : gas) {
    if (table_.particles.count(hadron.pdg) == 0)
      throw InputError(text("no species ", hadron.pdg, " in the decay table; ", advice));
    if (!(std::abs(particle(hadron.pdg).mass - hadron.mass) <= detail::mass_rounding)) {
      throw InputError(text("the ", hadron.name, " (", hadron.pdg, ") has the mass ", hadron.mass,
                            " GeV in the list ", gas.name(), " but ", particle(hadron.pdg).mass,
                            " GeV in the decay table; ", advice));
    }
  }
}

PARTICLIZE_INLINE std::map<int, double> OpenChannels::ever_present(
    const std::map<int, double>& primordial) const {
  std::map<int, double> counts;
  std::map<std::pair<double, int>, double> pending;  // by mass, so that each parent is passed once
  for (const auto& [pdg, count] : primordial) pending[{particle(pdg).mass, pdg}] += count;
  while (!pending.empty()) {
    const auto heaviest = pending.extract(std::prev(pending.end()));
    const int pdg = heaviest.key().second;
    counts[pdg] += heaviest.mapped();
    if (is_stable(pdg)) continue;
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
  double released = 0;
  for (const auto& [pdg, channels] : open_) {
    count += channels.size();
    released += particle(pdg).mass;
    for (const DecayChannel& channel : channels) {
      for (const int daughter : channel.daughters) released -= channel.branching * particle(daughter).mass;
    }
  }
  return text(count, " channels of ", open_.size(), " species, which release ", released, " GeV");
}

PARTICLIZE_INLINE std::string OpenChannels::describe(int parent, const DecayChannel& channel) const {
  std::string description = particle(parent).name + " ->";
  for (const int daughter : channel.daughters) description += " " + particle(daughter).name;
  return description;
}

PARTICLIZE_INLINE void OpenChannels::drop_flawed_channels() {
  std::size_t dropped = 0;
  for (auto& [pdg, channels] : table_.channels) {
    const Hadron& parent = particle(pdg);
    const auto is_useless = [&](const DecayChannel& channel) {
      for (const int daughter : channel.daughters) {
        if (table_.particles.count(daughter) == 0)
          throw InputError(text("the ", parent.name, " (", parent.pdg, ") has the daughter ", daughter,
                                ", which is not in the decay table"));
      }
      if (!std::isfinite(channel.branching))
        throw InputError(text("the branching ratio of ", describe(parent.pdg, channel), " is not finite"));
      const bool is_flawed = !detail::flaw_of(parent, channel, table_).empty();
      dropped += is_flawed ? 1 : 0;
      return is_flawed || channel.branching == 0;
    };
    channels.erase(std::remove_if(channels.begin(), channels.end(), is_useless), channels.end());
  }
  if (dropped > 0) {
    warnings_.push_back(text("left out ", dropped,
                             " decay channels that violate charge or baryon number, or have only one "
                             "daughter or a negative ratio"));
  }
}

/// Every loop has a step to a daughter that is no lighter than its parent. That step goes.
PARTICLIZE_INLINE void OpenChannels::drop_loops() {
  const DecayTable whole = table_;
  for (auto& [pdg, channels] : table_.channels) {
    const Hadron& parent = particle(pdg);
    const auto leads_back = [&](int daughter) {
      return particle(daughter).mass >= parent.mass &&
             detail::reached_from({daughter}, whole.channels).count(parent.pdg) != 0;
    };
    const auto is_in_loop = [&](const DecayChannel& channel) {
      if (std::none_of(channel.daughters.begin(), channel.daughters.end(), leads_back)) return false;
      warnings_.push_back("left out " + describe(parent.pdg, channel) +
                          ", which is a loop: it leads back to its parent");
      return true;
    };
    channels.erase(std::remove_if(channels.begin(), channels.end(), is_in_loop), channels.end());
  }
}

PARTICLIZE_INLINE std::set<int> OpenChannels::stable_species(const DecayOptions& options) {
  std::set<int> stable = table_.stable;
  const auto keep = [&](const auto& codes, bool is_kept) {
    for (const int pdg : codes) {
      for (const int code : {pdg, -pdg}) is_kept ? void(stable.insert(code)) : void(stable.erase(code));
      if (is_kept || table_.particles.count(pdg) == 0 || table_.channels.count(pdg) != 0) continue;
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") is kept, since the table lacks its daughters"));
    }
  };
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
  for (const int pdg : options.stable) static_cast<void>(particle(pdg));
  keep(options.unstable, false);
  keep(options.stable, true);

  const auto names = [](const std::vector<int>& codes, int pdg) {
    return std::any_of(codes.begin(), codes.end(), [&](int code) { return std::abs(code) == std::abs(pdg); });
  };
  for (const int pdg : options.unstable) {
    if (names(options.stable, pdg))
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") is named as stable and as unstable, and is kept"));
  }
  // The K0 is half a K0S and half a K0L, so these decay only if it does.
  for (const int pdg : {detail::short_kaon, detail::long_kaon}) {
    if (stable.count(pdg) != 0 || table_.channels.count(detail::neutral_kaon) == 0) continue;
    if (names(options.stable, detail::neutral_kaon)) {
      stable.insert(pdg);
      if (names(options.unstable, pdg))
        warnings_.push_back(text("the ", particle(pdg).name, " is kept, as the K0 is"));
    } else if (names(options.unstable, pdg)) {
      keep(std::array{detail::neutral_kaon}, false);
    }
  }
  return stable;
}

/// The channel itself if it is open, or else the open ones that come from it, which share its branching.
PARTICLIZE_INLINE OpenChannels::Channels OpenChannels::opened(const DecayChannel& channel,
                                                              double mass) const {
  constexpr std::size_t most_daughters = 6;  // from so many on, none is replaced
  constexpr double least_width = 1e-3;       // GeV; a narrower daughter is never off its pole
  if (channel.daughters.size() == 1) return {channel};
  Channels open;
  for (Channels pending{channel}; !pending.empty();) {
    DecayChannel current = std::move(pending.back());
    pending.pop_back();
    double threshold = 0;
    int* widest = nullptr;
    for (int& daughter : current.daughters) {
      threshold += particle(daughter).mass;
      const bool is_resonance =
          particle(daughter).width > least_width && table_.channels.count(daughter) != 0;
      if (is_resonance && (widest == nullptr || particle(daughter).width > particle(*widest).width))
        widest = &daughter;
    }
    if (threshold < mass - detail::mass_rounding) {
      open.push_back(std::move(current));
    } else if (widest != nullptr && current.daughters.size() < most_daughters) {
      Channels next = table_.channels.at(*widest);
      detail::scale_to(next, current.branching);
      current.daughters.erase(current.daughters.begin() + (widest - current.daughters.data()));
      for (DecayChannel& each : next) {
        each.daughters.insert(each.daughters.end(), current.daughters.begin(), current.daughters.end());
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
      const Channels open = opened(channel, particle(pdg).mass);
      if (open.empty() || open[0].daughters.size() > channel.daughters.size())
        closed_.push_back(
            {pdg, {channel.branching / detail::total_branching(channels), channel.daughters}, open.empty()});
      all.insert(all.end(), open.begin(), open.end());
    }
    if (all.empty()) {
      warnings_.push_back(
          text("the ", particle(pdg).name, " (", pdg, ") has no open decay channel and is kept"));
      continue;
    }
    detail::scale_to(all, 1);
    open_[pdg] = std::move(all);
  }
  if (closed_.empty()) return;
  std::size_t left_out = 0;
  for (const ClosedChannel& closed : closed_) left_out += closed.is_left_out ? 1 : 0;
  warnings_.push_back(text(closed_.size(),
                           " decay channels are closed at the pole masses: ", closed_.size() - left_out,
                           " go to a daughter's own decay products, and ", left_out, " are left out"));
}

}  // namespace particlize
