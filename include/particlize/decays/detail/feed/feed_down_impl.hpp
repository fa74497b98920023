#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/channels/decay_report.hpp"
#include "particlize/decays/detail/feed/final_spectra.hpp"
#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/decays/feed_down.hpp"

// The definitions of FeedDown (decays/feed_down.hpp), and the way into this folder. FeedDown attaches a
// FinalParticles to a thermal Emission, which then passes its questions on to it: spectra go to FinalSpectra,
// and yields and sums in windows to final_sums(). Both add the feed from decays to the thermal part, from the
// DecayLaws that all copies of a FeedDown share. See "Feed-down" in docs/numerics.md.
namespace particlize {
namespace detail {

/// Answers the questions of an Emission after the decays; AfterDecays describes them.
class FinalParticles : public AfterDecays {
 public:
  FinalParticles(const ThermalEmission& thermal, std::shared_ptr<const DecayLaws> laws)
      : AfterDecays(report_after_decays(thermal, laws->channels())),
        thermal_(thermal),
        laws_(std::move(laws)) {}

  [[nodiscard]] std::vector<Harmonics> spectra(const Axes& axes) const override {
    const auto solve = [&](const WantedSpecies& wanted) { return FinalSpectra::solve(wanted, axes); };
    return solve_for_species<Harmonics>(thermal_, *laws_, axes.species, axes.y.size() * axes.pt.size(),
                                        solve);
  }

  [[nodiscard]] std::vector<WindowYield> sums(const std::vector<int>& species,
                                              const std::vector<Window>& windows,
                                              bool as_total) const override {
    return final_sums(thermal_, *laws_, species, windows, as_total);
  }

  [[nodiscard]] CellReport report_for(const std::vector<int>& species) const override {
    CellReport result = report;
    const OpenChannels& channels = laws_->channels();
    for (const int pdg : species) {
      if (!channels.is_stable(pdg))
        result.decay_warnings.insert(
            text("the ", channels.particle(pdg).name, " (", pdg,
                 ") decays, so none is left; keep it with --stable (DecayOptions::stable)"));
    }
    return result;
  }

 private:
  ThermalEmission thermal_;
  std::shared_ptr<const DecayLaws> laws_;
};

}  // namespace detail

PARTICLIZE_INLINE FeedDown::FeedDown(const OpenChannels& channels)
    : laws_(std::make_shared<const detail::DecayLaws>(channels)) {}

PARTICLIZE_INLINE OpenChannels FeedDown::channels() const { return laws_->channels(); }

PARTICLIZE_INLINE Emission FeedDown::operator()(const Emission& thermal) const {
  const detail::ThermalEmission& parents = detail::EmissionAccess::thermal(thermal, "a feed-down");
  // If the gas does not fit the decay table, all processes that share the surface throw.
  parents.options().team->all_or_none([&] { laws_->channels().check(parents.hadrons()); });
  return detail::EmissionAccess::with_decays(thermal,
                                             std::make_shared<const detail::FinalParticles>(parents, laws_));
}

}  // namespace particlize
