#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/channels/decay_report.hpp"
#include "particlize/decays/detail/feed/final_spectra.hpp"
#include "particlize/decays/detail/feed/window_sums.hpp"
#include "particlize/decays/feed_down.hpp"

namespace particlize {

PARTICLIZE_INLINE FeedDown::FeedDown(const OpenChannels& channels)
    : descents_(std::make_shared<const detail::Descents>(channels)) {}

PARTICLIZE_INLINE OpenChannels FeedDown::channels() const { return descents_->channels(); }

PARTICLIZE_INLINE Spectra FeedDown::spectra(const detail::Emission& emission, std::vector<int> species,
                                            std::vector<double> pt, std::vector<double> y) const {
  const Axes axes{std::move(species), std::move(y), std::move(pt)};
  check(axes);
  if (axes.pt.empty()) throw InputError("no pT was asked for");
  const auto solve = [&](const detail::WantedSpecies& wanted) {
    return detail::FinalSpectra::solve(wanted, axes);
  };
  return {axes,
          detail::solve_for_species<Harmonics>(emission, descents_.get(), axes.species,
                                               axes.y.size() * axes.pt.size(), solve),
          detail::report_after_decays(emission, descents_->channels(), axes.species)};
}

PARTICLIZE_INLINE Yields FeedDown::yields_on(const detail::Emission& emission, const Axes& axes,
                                             Longitudinal longitudinal, bool as_total) const {
  check(axes);
  const bool are_all_alike = emission.is_boost_invariant() && longitudinal == Longitudinal::rapidity;
  std::vector<Window> windows;
  for (const double y : are_all_alike ? std::vector<double>{0} : axes.y)
    windows.push_back({longitudinal, y, y});
  const std::vector<WindowYield> sums =
      detail::sums_in_windows(emission, descents_.get(), axes.species, windows, as_total);
  const Axes shown{as_total ? std::vector<int>{0} : axes.species, axes.y};
  std::vector<Yield> values;
  values.reserve(shown.size());
  for (std::size_t i = 0; i < shown.size(); ++i)
    values.push_back(sums[are_all_alike ? i / axes.y.size() : i]);
  return {shown, values, detail::report_after_decays(emission, descents_->channels(), axes.species),
          longitudinal};
}

}  // namespace particlize
