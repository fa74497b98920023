#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/channels/decay_report.hpp"
#include "particlize/decays/detail/feed/final_spectra.hpp"
#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/decays/feed_down.hpp"

// The definitions of FeedDown (decays/feed_down.hpp), and the way into this folder. FeedDown attaches an
// AfterDecays to a thermal Emission, which then passes its questions on to it: spectra go to FinalSpectra,
// and yields and sums in windows to WindowSums. Both add the feed from decays to the thermal part, from the
// DecayLaws that all copies of a FeedDown share. See "Feed-down" in docs/numerics.md.
namespace particlize {
namespace detail {

/// Its functions keep the thermal emission and the laws alive.
inline AfterDecays after_decays(const ThermalEmission& thermal,
                                const std::shared_ptr<const DecayLaws>& laws) {
  const auto spectra = [thermal, laws](const Axes& axes) {
    const auto solve = [&](const WantedSpecies& wanted) { return FinalSpectra::solve(wanted, axes); };
    return solve_for_species<Harmonics>(thermal, *laws, axes.species, axes.y.size() * axes.pt.size(), solve);
  };
  const auto sums = [thermal, laws](const std::vector<int>& species, const std::vector<Window>& windows) {
    return final_sums(thermal, *laws, species, windows);
  };
  const auto totals = [thermal, laws](const WindowTotals& asked) {
    return final_totals(thermal, *laws, asked);
  };
  const auto warn_of_decayed = [laws](const std::vector<int>& species, CellReport& report) {
    for (const int pdg : species) {
      if (!laws->channels().is_stable(pdg))
        report.decay_warnings.insert(
            text("the ", laws->channels().particle(pdg).name, " (", pdg,
                 ") decays, so none is left; keep it with --stable (DecayOptions::stable)"));
    }
  };
  const auto final_hadrons = [thermal, laws] { return laws->channels().final_hadrons(thermal.hadrons()); };
  return {report_after_decays(thermal, laws->channels()),
          spectra,
          sums,
          totals,
          warn_of_decayed,
          final_hadrons,
          laws};
}

}  // namespace detail

PARTICLIZE_INLINE FeedDown::FeedDown(const OpenChannels& channels)
    : laws_(std::make_shared<const detail::DecayLaws>(channels)) {}

PARTICLIZE_INLINE OpenChannels FeedDown::channels() const { return laws_->channels(); }

PARTICLIZE_INLINE Emission FeedDown::operator()(const Emission& thermal) const {
  const detail::ThermalEmission& parents = detail::EmissionAccess::thermal(thermal, "a feed-down");
  // If the gas does not fit the decay table, all processes that share the surface throw.
  parents.options().team->all_or_none([&] { laws_->channels().check(parents.hadrons()); });
  return detail::EmissionAccess::with_decays(thermal, detail::after_decays(parents, laws_));
}

}  // namespace particlize
