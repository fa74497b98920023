#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/channels/decay_report.hpp"
#include "particlize/decays/detail/feed/final_spectra.hpp"
#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/decays/feed_down.hpp"

// The way into this folder: FeedDown, and the object through which its Emission reaches the solvers of final
// spectra and of sums in windows. See "Feed-down" in docs/numerics.md.
namespace particlize {
namespace detail {

class FinalParticles : public AfterDecays {
 public:
  FinalParticles(const ThermalEmission& thermal, std::shared_ptr<const Descents> descents)
      : AfterDecays(report_after_decays(thermal, descents->channels())),
        thermal_(thermal),
        descents_(std::move(descents)) {}

  [[nodiscard]] std::vector<Harmonics> spectra(const Axes& axes) const override {
    const auto solve = [&](const WantedSpecies& wanted) { return FinalSpectra::solve(wanted, axes); };
    return solve_for_species<Harmonics>(thermal_, *descents_, axes.species, axes.y.size() * axes.pt.size(),
                                        solve);
  }

  [[nodiscard]] std::vector<WindowYield> sums(const std::vector<int>& species,
                                              const std::vector<Window>& windows,
                                              bool as_total) const override {
    return final_sums(thermal_, *descents_, species, windows, as_total);
  }

  [[nodiscard]] CellReport report_for(const std::vector<int>& species) const override {
    CellReport result = report;
    const OpenChannels& channels = descents_->channels();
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
  std::shared_ptr<const Descents> descents_;
};

}  // namespace detail

PARTICLIZE_INLINE FeedDown::FeedDown(const OpenChannels& channels)
    : descents_(std::make_shared<const detail::Descents>(channels)) {}

PARTICLIZE_INLINE OpenChannels FeedDown::channels() const { return descents_->channels(); }

PARTICLIZE_INLINE Emission FeedDown::operator()(const Emission& thermal) const {
  const detail::ThermalEmission& parents = detail::EmissionAccess::thermal(thermal, "a feed-down");
  parents.options().team->all_or_none([&] { descents_->channels().check(parents.hadrons()); });
  return detail::EmissionAccess::with_decays(
      thermal, std::make_shared<const detail::FinalParticles>(parents, descents_));
}

}  // namespace particlize
