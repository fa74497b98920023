#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "particlize/hadrons/decay_table.hpp"
#include "particlize/hadrons/hadron_list.hpp"

namespace particlize {

/// Which decays have happened.
enum class FinalState {
  of_table,         ///< all but those of the species that the table counts as stable
  strong,           ///< the pi0, the eta and the Sigma0 are left, and all that decay weakly
  electromagnetic,  ///< those three decay too, and a K0 becomes a K0S or a K0L: ALICE's primary particles
  weak              ///< so do the K0S and the hyperons; pi+-, K+-, K0L and neutrons are left
};

/// What counts as stable. The codes overrule the final state, and each applies to the antiparticle too.
struct DecayOptions {
  std::vector<int> stable{};    ///< keep these
  std::vector<int> unstable{};  ///< decay these
  FinalState final_state = FinalState::of_table;
};

/// A channel of an unstable species that is closed at all of its masses.
struct ClosedChannel {
  int parent;
  DecayChannel channel;  ///< with its share of the parent's decays
  bool is_left_out;      ///< or else a daughter's own decay products stand in for it
};

/// The decays that take place. Smooth and sampled decays both follow them.
///
/// In a channel that is closed, the widest unstable daughter is replaced by its own decay products until the
/// channel opens: omega -> pi rho becomes omega -> pi pi pi. If that never happens, or if a channel violates
/// a charge or leads back to its parent, it is left out and the others are scaled up. closed_channels() lists
/// the closed ones, and warnings() names what matters.
///
/// A parent with a line shape chooses among the channels whose threshold() is below its mass.
class OpenChannels {
 public:
  /// Throws InputError unless the table has every daughter, and every species of the gas with the same mass.
  PARTICLIZE_INLINE OpenChannels(DecayTable table, const HadronList& gas, const DecayOptions& options = {});

  /// The mean numbers of stable particles that come from these numbers of hadrons, all by PDG code. Exact for
  /// total yields, and for dN/dy of a boost-invariant surface. Throws InputError if a parent has a line
  /// shape.
  [[nodiscard]] std::map<int, double> feed_down(const std::map<int, double>& primordial) const {
    std::map<int, double> stable;
    for (const auto& entry : ever_present(primordial)) {
      if (is_stable(entry.first)) stable.insert(entry);
    }
    return stable;
  }

  /// Like feed_down(), but also with the unstable species, which are counted before they decay.
  [[nodiscard]] PARTICLIZE_INLINE std::map<int, double> ever_present(
      const std::map<int, double>& primordial) const;

  /// The codes of a gas and of all that its decays lead to, stable or not.
  [[nodiscard]] PARTICLIZE_INLINE std::set<int> descendants(const HadronList& gas) const;

  /// The hadrons that are left of a gas. Photons and leptons are not among them.
  [[nodiscard]] PARTICLIZE_INLINE HadronList final_hadrons(const HadronList& gas) const;

  /// Whether this code is left as it is.
  [[nodiscard]] bool is_stable(int pdg) const { return open_.count(pdg) == 0; }

  /// The same decays, except that exactly these codes are left too.
  [[nodiscard]] OpenChannels keeping(const std::vector<int>& codes) const {
    OpenChannels fewer = *this;
    for (const int pdg : codes) fewer.open_.erase(pdg);
    return fewer;
  }

  /// Whether any species has a line shape.
  [[nodiscard]] PARTICLIZE_INLINE bool has_widths() const;

  /// The sum of the daughters' least masses, in GeV.
  [[nodiscard]] PARTICLIZE_INLINE double threshold(const DecayChannel& channel) const;

  /// The channels of each unstable species. Their branching ratios add up to 1.
  [[nodiscard]] const std::map<int, std::vector<DecayChannel>>& channels() const& { return open_; }
  [[nodiscard]] std::map<int, std::vector<DecayChannel>> channels() const&& { return open_; }
  [[nodiscard]] const std::vector<ClosedChannel>& closed_channels() const& { return closed_; }
  [[nodiscard]] std::vector<ClosedChannel> closed_channels() const&& { return closed_; }

  /// Every parent and daughter, with the photon, the leptons, the K0S and the K0L.
  [[nodiscard]] const std::map<int, Hadron>& particles() const& { return table_.particles; }
  [[nodiscard]] std::map<int, Hadron> particles() const&& { return table_.particles; }

  /// One of particles(). Throws InputError for another code.
  [[nodiscard]] const Hadron& particle(int pdg) const& {
    const auto found = table_.particles.find(pdg);
    if (found == table_.particles.end()) throw InputError(text("no species ", pdg, " in the decay table"));
    return found->second;
  }
  [[nodiscard]] Hadron particle(int pdg) const&& { return particle(pdg); }

  /// A short description of the channels. Two objects that decay alike have the same label.
  [[nodiscard]] PARTICLIZE_INLINE std::string label() const;

  /// Such as "f0(980) -> K+ K-".
  [[nodiscard]] PARTICLIZE_INLINE std::string describe(int parent, const DecayChannel& channel) const;

  /// Throws InputError unless the table has every species of this list, with the same mass and line shape.
  PARTICLIZE_INLINE void check(const HadronList& gas) const;

  /// What was changed in the table, or is odd about it.
  [[nodiscard]] const std::vector<std::string>& warnings() const& { return warnings_; }
  [[nodiscard]] std::vector<std::string> warnings() const&& { return warnings_; }

 private:
  using Channels = std::vector<DecayChannel>;

  /// The codes that the table and the options keep from decaying. Adds warnings about odd choices.
  [[nodiscard]] PARTICLIZE_INLINE std::set<int> stable_species(const DecayOptions& options);
  /// The channel itself if it is open, or else the open ones that stand in for it; empty if there are none.
  [[nodiscard]] PARTICLIZE_INLINE Channels opened(const DecayChannel& channel, const Hadron& parent) const;
  /// Fills open_ and closed_ for all species that are not `stable`.
  PARTICLIZE_INLINE void open_channels(const std::set<int>& stable);
  PARTICLIZE_INLINE void warn_of_closed_channels(const HadronList& gas);

  DecayTable table_;
  std::map<int, Channels> open_;  // by parent; a species without an entry is stable
  std::vector<ClosedChannel> closed_;
  std::vector<std::string> warnings_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/decays/detail/channels/open_channels_impl.hpp"
#endif
