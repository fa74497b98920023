#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "particlize/decays/detail/window_solver.hpp"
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
  const detail::WantedSpecies wanted(emission, descents_.get(), axes.species);
  return {axes, detail::final_spectra(wanted, axes), wanted.report()};
}

PARTICLIZE_INLINE Yields FeedDown::yields_on(const detail::Emission& emission, const Axes& axes,
                                             Longitudinal longitudinal) const {
  check(axes);
  const detail::WantedSpecies wanted(emission, descents_.get(), axes.species);
  const bool are_all_alike = emission.is_boost_invariant() && longitudinal == Longitudinal::rapidity;
  const Axes distinct{axes.species, are_all_alike ? std::vector<double>{0} : axes.y};
  std::vector<Window> windows;
  for (const double y : distinct.y) windows.push_back({longitudinal, y, y});
  const auto thermal = [&](const Axes& on) {
    return emission.yields(on, longitudinal, detail::for_thermal_part * emission.options().tolerance);
  };
  const std::vector<WindowYield> sums =
      detail::WindowSolver(wanted, windows, wanted.thermal_parts<Yield>(distinct, thermal)).solve();
  std::vector<Yield> values;
  for (std::size_t i = 0; i < axes.size(); ++i) values.push_back(sums[are_all_alike ? i / axes.y.size() : i]);
  return {axes, values, wanted.report(), longitudinal};
}

}  // namespace particlize
