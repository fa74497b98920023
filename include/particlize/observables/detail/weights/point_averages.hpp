#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "particlize/observables/detail/weights/azimuth_fit.hpp"
#include "particlize/observables/detail/weights/ring_averages.hpp"

namespace particlize::detail {

/// The weighted integrals of one species on some axes. Where far more azimuths are wanted than the flow can
/// give structure to, they are interpolated; a ring that then misses the tolerance is computed after all.
class PointAverages {
 public:
  PointAverages(const Weighing& weighing, const std::vector<SpeciesInCell>& sources, const Axes& axes)
      : weighing_(weighing),
        axes_(axes),
        sources_(sources),
        rising_(axes.pt.size()),
        fits_(axes.pt.size()),
        results_(axes.y.size() * axes.phi.size() * axes.pt.size()) {
    std::iota(rising_.begin(), rising_.end(), 0);
    std::stable_sort(rising_.begin(), rising_.end(), [&](auto a, auto b) { return axes.pt[a] < axes.pt[b]; });
    for (const double phi : axes.phi) wanted_.push_back({std::cos(phi), std::sin(phi)});
    if (weighing.is_smooth(sources_)) plan_fits();
  }

  /// In the order of Results::values().
  std::vector<Average> solve() && {
    std::vector<RingTask> open;
    for (std::size_t y = 0; y < axes_.y.size(); ++y) {
      for (const std::size_t pt : rising_) open.push_back({y, pt, fits_[pt]});
    }
    while (!open.empty()) open = compute(open);
    return std::move(results_);
  }

 private:
  struct RingTask {
    std::size_t y, pt;
    const AzimuthFit* fit;  // may be null
  };

  /// A cell emits as exp(z cos phi) with z = uT pT/T, whose harmonics fall as exp(-k^2/2z).
  void plan_fits() {
    double sharpest = 0;  // z/pT
    for (const SpeciesInCell& source : sources_) sharpest = max(sharpest, source.ut / square(source.width()));
    sharpest = largest_over(*weighing_.options().team, sharpest);
    constexpr double of_the_weight = 5;  // harmonics
    constexpr double most_of_the_wanted = 0.7;
    for (std::size_t i = 0; i < axes_.pt.size(); ++i) {
      const double order =
          std::ceil(of_the_weight + std::sqrt(-sharpest * axes_.pt[i] * std::log(weighing_.tolerance)));
      if (2 * order + 1 + AzimuthFit::checks > most_of_the_wanted * static_cast<double>(wanted_.size()))
        continue;
      const auto nodes = static_cast<std::size_t>(2 * order + 1);
      fits_[i] = &by_nodes_.try_emplace(nodes, nodes, axes_.phi).first->second;
    }
  }

  /// Returns the rings whose fit has failed.
  std::vector<RingTask> compute(const std::vector<RingTask>& places) {
    std::vector<RingOfPoints> rings;
    rings.reserve(places.size());
    for (const auto& [y, pt, fit] : places)
      rings.push_back({axes_.y[y], axes_.pt[pt], fit != nullptr ? &fit->directions : &wanted_});
    std::vector<Average> known = RingAverages(weighing_, sources_, rings).solve();
    std::vector<RingTask> failed;
    Average* next = known.data();
    for (const auto& [y, pt, fit] : places) {
      std::vector<Average> fitted = fit != nullptr ? (*fit)(next) : std::vector<Average>();
      if (!std::all_of(fitted.begin(), fitted.end(),
                       [&](const Average& a) { return a.relative_error() <= weighing_.tolerance; }))
        failed.push_back({y, pt, nullptr});
      for (std::size_t j = 0; j < wanted_.size(); ++j)
        results_[(y * wanted_.size() + j) * axes_.pt.size() + pt] =
            std::move(fit != nullptr ? fitted[j] : next[j]);
      next += (fit != nullptr ? fit->directions : wanted_).size();
    }
    return failed;
  }

  const Weighing& weighing_;
  const Axes& axes_;
  const std::vector<SpeciesInCell>& sources_;
  std::vector<std::size_t> rising_;  // the indices of pT
  std::vector<Momenta::Point> wanted_;
  std::map<std::size_t, AzimuthFit> by_nodes_;
  std::vector<const AzimuthFit*> fits_;  // by pT
  std::vector<Average> results_;
};

}  // namespace particlize::detail
