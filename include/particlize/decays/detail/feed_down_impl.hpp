#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/decay_report.hpp"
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
                                             Longitudinal longitudinal) const {
  check(axes);
  const bool are_all_alike = emission.is_boost_invariant() && longitudinal == Longitudinal::rapidity;
  const Axes distinct{axes.species, are_all_alike ? std::vector<double>{0} : axes.y};
  std::vector<Window> windows;
  windows.reserve(distinct.y.size());
  for (const double y : distinct.y) windows.push_back({longitudinal, y, y});
  const auto solve = [&](const detail::WantedSpecies& wanted) {
    return detail::WindowSums::solve(wanted, windows);
  };
  const std::vector<WindowYield> sums =
      detail::solve_for_species<WindowYield>(emission, descents_.get(), axes.species, windows.size(), solve);
  std::vector<Yield> values;
  values.reserve(axes.size());
  for (std::size_t i = 0; i < axes.size(); ++i) values.push_back(sums[are_all_alike ? i / axes.y.size() : i]);
  return {axes, values, detail::report_after_decays(emission, descents_->channels(), axes.species),
          longitudinal};
}

}  // namespace particlize
