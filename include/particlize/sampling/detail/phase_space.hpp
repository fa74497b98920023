#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/core/errors.hpp"
#include "particlize/core/vectors.hpp"
#include "particlize/decays/detail/channels/decay_momentum.hpp"
#include "particlize/hadrons/spectral_function.hpp"
#include "particlize/sampling/detail/random.hpp"

namespace particlize::detail {

/// Takes p from the rest frame of a particle of this mass to the frame where it has the momentum `frame`.
inline FourVector boosted(const FourVector& p, const FourVector& frame, double mass) {
  const double energy = (p[0] * frame[0] + p[1] * frame[1] + p[2] * frame[2] + p[3] * frame[3]) / mass;
  const double push = (p[0] + energy) / (frame[0] + mass);
  return {energy, p[1] + push * frame[1], p[2] + push * frame[2], p[3] + push * frame[3]};
}

/// A mass from the part of a line shape below `top`.
inline double mass_below(const SpectralFunction& shape, double top, Random& random) {
  constexpr double least_share = 1e-11;  // below it, the rounding of the shares takes over
  const double share = shape.share_below(top);
  if (share < least_share)
    return shape.least() + (top - shape.least()) * std::cbrt(square(random.uniform()));  // as for a root
  return min(shape.quantile(share * random.uniform()), top);
}

/// Daughters' momenta, uniform in their phase space, by the method of Raubold and Lynch: a chain of two-body
/// decays through sorted random masses, accepted with the product of the decay momenta.
///
/// A daughter with a line shape comes with its least mass, and leaves with its own. That is drawn anew in
/// each trial, so the masses follow their line shapes times the phase space.
inline std::vector<FourVector> sample_phase_space(const FourVector& parent, double parent_mass,
                                                  std::vector<double>& masses, Random& random,
                                                  const std::vector<const SpectralFunction*>& shapes = {}) {
  const std::size_t n = masses.size();
  std::vector<double> thresholds(n);  // of the first 1, 2, ... daughters together
  std::partial_sum(masses.begin(), masses.end(), thresholds.begin());
  const double most_spare = max(parent_mass - thresholds.back(), 0.0);
  double bound = 1;  // each momentum is largest when its step gets all of the spare energy
  for (std::size_t k = 1; k < n; ++k)
    bound *= decay_momentum(thresholds[k] + most_spare, thresholds[k - 1], masses[k]);
  const bool has_shapes = most_spare > 0 && std::any_of(shapes.begin(), shapes.end(),
                                                        [](auto* shape) { return shape != nullptr; });

  std::vector<double> cluster(n);
  for (long trial = 0;; ++trial) {
    constexpr long most_trials = 100000000;
    if (trial == most_trials)
      throw ModelError(text("found no masses for the daughters of a parent of ", parent_mass,
                            " GeV; their line shapes leave it almost no phase space"));
    double weight = 1;
    if (has_shapes) {
      for (std::size_t k = 0; k < n; ++k) {
        if (shapes[k] != nullptr) masses[k] = mass_below(*shapes[k], shapes[k]->least() + most_spare, random);
      }
      std::partial_sum(masses.begin(), masses.end(), thresholds.begin());
      if (thresholds.back() >= parent_mass) continue;
      weight =
          std::pow((parent_mass - thresholds.back()) / most_spare, n - 2);  // the volume of the sorted masses
    }
    for (std::size_t k = 0; k < n; ++k) cluster[k] = k == 0 ? 0 : k + 1 == n ? 1 : random.uniform();
    std::sort(cluster.begin(), cluster.end());
    for (std::size_t k = 0; k < n; ++k) {
      cluster[k] = thresholds[k] + (parent_mass - thresholds.back()) * cluster[k];
      if (k > 0) weight *= decay_momentum(cluster[k], cluster[k - 1], masses[k]);
    }
    if ((n == 2 && !has_shapes) || random.uniform() * bound <= weight) break;
  }

  std::vector<FourVector> momenta(n, parent);
  for (std::size_t k = n - 1; k > 0; --k) {  // momenta[0] is the cluster that is left
    const double p = decay_momentum(cluster[k], cluster[k - 1], masses[k]);
    const Momentum<double> v = p * random.direction();
    momenta[k] = boosted({std::hypot(p, masses[k]), v.x, v.y, v.z}, momenta[0], cluster[k]);
    momenta[0] = boosted({std::hypot(p, cluster[k - 1]), -v.x, -v.y, -v.z}, momenta[0], cluster[k]);
  }
  return momenta;
}

}  // namespace particlize::detail
