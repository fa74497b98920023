#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/core/vectors.hpp"
#include "particlize/decays/detail/decay_momentum.hpp"
#include "particlize/sampling/detail/random.hpp"

namespace particlize::detail {

/// Takes p from the rest frame of a particle of this mass to the frame where it has the momentum `frame`.
inline FourVector boosted(const FourVector& p, const FourVector& frame, double mass) {
  const double energy = (p[0] * frame[0] + p[1] * frame[1] + p[2] * frame[2] + p[3] * frame[3]) / mass;
  const double push = (p[0] + energy) / (frame[0] + mass);
  return {energy, p[1] + push * frame[1], p[2] + push * frame[2], p[3] + push * frame[3]};
}

/// Daughters' momenta, uniform in their phase space, by the method of Raubold and Lynch: a chain of two-body
/// decays through sorted random masses, accepted with the product of the decay momenta.
inline std::vector<FourVector> sample_phase_space(const FourVector& parent, double parent_mass,
                                                  const std::vector<double>& masses, Random& random) {
  const std::size_t n = masses.size();
  std::vector<double> thresholds(n);  // of the first 1, 2, ... daughters together
  std::partial_sum(masses.begin(), masses.end(), thresholds.begin());
  const double spare = parent_mass - thresholds.back();
  double bound = 1;  // each momentum is largest when its step gets all of the spare energy
  for (std::size_t k = 1; k < n; ++k)
    bound *= decay_momentum(thresholds[k] + spare, thresholds[k - 1], masses[k]);

  std::vector<double> cluster(n);
  for (bool accepted = false; !accepted;) {
    for (std::size_t k = 0; k < n; ++k) cluster[k] = k == 0 ? 0 : k + 1 == n ? 1 : random.uniform();
    std::sort(cluster.begin(), cluster.end());
    double weight = 1;
    for (std::size_t k = 0; k < n; ++k) {
      cluster[k] = thresholds[k] + spare * cluster[k];
      if (k > 0) weight *= decay_momentum(cluster[k], cluster[k - 1], masses[k]);
    }
    accepted = n == 2 || random.uniform() * bound <= weight;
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
