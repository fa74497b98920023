#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/decays/open_channels.hpp"
#include "particlize/sampling/ancestry.hpp"
#include "particlize/sampling/particle.hpp"

namespace particlize {
namespace detail {
class DecayMenu;
}

/// What Decays::apply is to do beyond the momenta.
struct DecayChoices {
  /// Each parent flies for a time that is drawn from its width, or from its known lifetime, and its daughters
  /// start there. Otherwise decays are immediate, and each daughter is moved up to 0.1 fm/c along its path,
  /// so that no two particles share a point.
  bool lifetimes = false;
  /// If not null, it is filled. That does not change the event.
  Ancestry* ancestry = nullptr;
  /// If not null, it holds the mean spin S^mu of each particle, before and after. A weak decay then has the
  /// angular distribution of its parent's polarization. Spins::of_parents() gives the spins before.
  std::vector<FourVector>* spins = nullptr;
  /// For an event of a boost-invariant surface that was sampled in |y| < rapidity. The daughters that leave
  /// this range stand for those that would enter it, and are boosted by its width, so that it stays flat.
  /// Pairs across its two ends are then correlated; sample a range that is wider by Decays::margin, and keep
  /// the inner one. It does not go with an ancestry, whose families it would tear apart.
  std::optional<double> rapidity{};
};

/// Samples full decay chains with pure phase space. A daughter with a line shape gets a mass of its own.
class Decays : public OpenChannels {
 public:
  /// It throws as OpenChannels does.
  Decays(DecayTable table, const HadronList& gas, const DecayOptions& options = {})
      : OpenChannels(std::move(table), gas, options), menu_(menu_of(*this)) {}

  /// Replaces the unstable particles of an event by their stable descendants. The result depends only on the
  /// arguments. Throws InputError if a lifetime is needed and not known.
  PARTICLIZE_INLINE void apply(Event& event, std::uint64_t seed, std::uint64_t event_number,
                               const DecayChoices& choices = {}) const;

  /// The same with DecayChoices::rapidity. It is a template so that {true} means the lifetimes, and not a
  /// rapidity of 1.
  template <class Number, std::enable_if_t<std::is_convertible_v<Number, double>, int> = 0>
  void apply(Event& event, std::uint64_t seed, std::uint64_t event_number, Number rapidity) const {
    apply(event, seed, event_number, {false, nullptr, nullptr, static_cast<double>(rapidity)});
  }

  /// The mean c tau of an unstable species in fm; nothing if it has neither a width nor a known lifetime.
  [[nodiscard]] PARTICLIZE_INLINE std::optional<double> lifetime(int pdg) const;

  /// The units of rapidity to sample beyond each end of the wanted range. Hardly any two hadrons of one chain
  /// are twice as far apart.
  static constexpr double margin = 1.5;

 private:
  PARTICLIZE_INLINE static std::shared_ptr<const detail::DecayMenu> menu_of(const OpenChannels& channels);

  std::shared_ptr<const detail::DecayMenu> menu_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/sampling/detail/decays/decay_chains.hpp"
#endif
