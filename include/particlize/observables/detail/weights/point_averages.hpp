#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "particlize/observables/detail/weights/azimuth_fit.hpp"
#include "particlize/observables/detail/weights/ring_averages.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// The weighted integrals Sum p.dsigma f W of one species on a grid of y, pT and phi, for averages_on() in
// pt_fit.hpp. RingAverages computes the points. Where far more azimuths are wanted than the flow can give
// structure to, they are interpolated from fewer (AzimuthFit); a ring that then misses the tolerance is
// computed in full after all.
// A *ring* is the azimuths at one pT and y, and a *source* is the species in one cell.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// It refers to the arguments of its constructor, and solves once.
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

  /// The results by y, then by phi, then by pT, as in Results::values().
  std::vector<Average> solve() && {
    std::vector<RingTask> pending;
    for (std::size_t y = 0; y < axes_.y.size(); ++y) {
      for (const std::size_t pt : rising_) pending.push_back({y, pt, fits_[pt]});
    }
    while (!pending.empty()) pending = compute(pending);
    return std::move(results_);
  }

 private:
  struct RingTask {
    std::size_t y, pt;      // indices into the axes
    const AzimuthFit* fit;  // null if all wanted azimuths are computed
  };

  /// Gives a fit to each pT at which one saves enough points. A cell emits as exp(z cos phi) with z = uT
  /// pT/T, whose harmonic k falls as exp(-k^2/2z). The order is k = sqrt(z ln(1/tolerance)) for the largest z
  /// of any cell, plus some harmonics for the weight.
  void plan_fits() {
    double sharpest = 0;  // the largest z/pT, in 1/GeV
    for (const SpeciesInCell& source : sources_) sharpest = max(sharpest, source.ut / square(source.width()));
    sharpest = largest_over(*weighing_.options().team, sharpest);
    for (std::size_t i = 0; i < axes_.pt.size(); ++i) {
      const double order = std::ceil(weight_tuning::harmonics_of_the_weight +
                                     std::sqrt(-sharpest * axes_.pt[i] * std::log(weighing_.tolerance)));
      if (2 * order + 1 + AzimuthFit::checks >
          weight_tuning::most_of_the_wanted_phi * static_cast<double>(wanted_.size()))
        continue;
      const auto nodes = static_cast<std::size_t>(2 * order + 1);
      fits_[i] = &by_nodes_.try_emplace(nodes, nodes, axes_.phi).first->second;
    }
  }

  /// Computes the rings and stores their results. Returns the rings whose fit has failed, as tasks without a
  /// fit.
  std::vector<RingTask> compute(const std::vector<RingTask>& tasks) {
    std::vector<RingOfPoints> rings;
    rings.reserve(tasks.size());
    for (const auto& [y, pt, fit] : tasks)
      rings.push_back({axes_.y[y], axes_.pt[pt], fit != nullptr ? &fit->directions : &wanted_});
    std::vector<Average> known = RingAverages(weighing_, sources_, rings).solve();
    std::vector<RingTask> failed;
    Average* next = known.data();
    for (const auto& [y, pt, fit] : tasks) {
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
  std::vector<std::size_t> rising_;             // the indices of pT, by rising pT
  std::vector<Momenta::Point> wanted_;          // (cos phi, sin phi) of the wanted azimuths
  std::map<std::size_t, AzimuthFit> by_nodes_;  // owns the fits, by their number of nodes
  std::vector<const AzimuthFit*> fits_;         // by the index of pT; may be null
  std::vector<Average> results_;
};

}  // namespace particlize::detail
