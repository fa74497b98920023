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

// Samples the momenta of the daughters of one decay, uniformly in their Lorentz-invariant phase space, for
// Decays::apply. A daughter with a *line shape* (a distribution of its mass) also gets a mass. Masses and
// momenta are in GeV. See "Decays" in docs/sampling.md.
namespace particlize::detail {

/// Takes p from the rest frame of a particle of this mass to the frame where it has the momentum `frame`.
inline FourVector boosted(const FourVector& p, const FourVector& frame, double mass) {
  const double per_both = 1 / (mass * (frame[0] + mass));  // one division for two, which two boosts share
  const double energy =
      (p[0] * frame[0] + p[1] * frame[1] + p[2] * frame[2] + p[3] * frame[3]) * (frame[0] + mass) * per_both;
  const double boost_factor = (p[0] + energy) * mass * per_both;
  return {energy, p[1] + boost_factor * frame[1], p[2] + boost_factor * frame[2],
          p[3] + boost_factor * frame[3]};
}

/// Draws a mass from the part of a line shape below `top`.
inline double mass_below(const SpectralFunction& shape, double top, Random& random) {
  // A safeguard: below this share of the line shape, its quantiles are lost in rounding. The mass is then
  // drawn from the threshold law sqrt(m - least).
  constexpr double least_share = 1e-11;
  const double share = shape.share_below(top);
  if (share < least_share) return shape.least() + (top - shape.least()) * std::cbrt(square(random.uniform()));
  return min(shape.quantile(share * random.uniform()), top);
}

/// One object serves decay after decay, so that none allocates memory. The momenta are in the frame in which
/// the parent has the momentum `parent`.
class PhaseSpace {
 public:
  /// The caller sets these two. `shapes` is empty, or has each daughter's line shape or null. For a daughter
  /// with a line shape, `masses` holds its least mass before sample(), and its sampled mass after it.
  std::vector<double> masses;
  std::vector<const SpectralFunction*> shapes;
  std::vector<FourVector> momenta = std::vector<FourVector>(2);  // the result; it may have more entries

  /// For two daughters of sharp mass. The first has this direction in the parent's rest frame.
  void split_in_two(const FourVector& parent, double parent_mass, const Momentum<double>& direction) {
    momenta[1] = parent;
    emit(momenta[1], parent_mass, masses[1], masses[0], direction, momenta[0]);
  }

  /// The method of Raubold and Lynch. The decay is a chain of two-body decays, in which the cluster of the
  /// daughters 0 to k emits daughter k. The masses of the clusters come from sorted uniform numbers, and are
  /// accepted with the product of the decay momenta over its bound. A daughter's mass is drawn anew in each
  /// trial, so the masses follow their line shapes times the phase space.
  void sample(const FourVector& parent, double parent_mass, Random& random) {
    const std::size_t n = masses.size();
    thresholds_.resize(n);
    std::partial_sum(masses.begin(), masses.end(), thresholds_.begin());
    // The energy that is left if all daughters have their least masses.
    const double most_spare = max(parent_mass - thresholds_.back(), 0.0);
    double bound = 1;  // each momentum is largest when its step gets all of the spare energy
    for (std::size_t k = 1; k < n; ++k)
      bound *= decay_momentum(thresholds_[k] + most_spare, thresholds_[k - 1], masses[k]);
    const bool has_shapes = most_spare > 0 && std::any_of(shapes.begin(), shapes.end(),
                                                          [](auto* shape) { return shape != nullptr; });

    cluster_.resize(n);
    for (long trial = 0;; ++trial) {
      constexpr long most_trials = 100000000;  // a safeguard against an endless loop
      if (trial == most_trials)
        throw ModelError(text("found no masses for the daughters of a parent of ", parent_mass,
                              " GeV; their line shapes leave it almost no phase space"));
      double weight = 1;
      if (has_shapes) {
        for (std::size_t k = 0; k < n; ++k) {
          if (shapes[k] != nullptr)
            masses[k] = mass_below(*shapes[k], shapes[k]->least() + most_spare, random);
        }
        std::partial_sum(masses.begin(), masses.end(), thresholds_.begin());
        if (thresholds_.back() >= parent_mass) continue;
        // The n - 2 free masses of clusters range over a volume that goes as this power of the spare energy.
        weight = std::pow((parent_mass - thresholds_.back()) / most_spare, n - 2);
      }
      // Each cluster gets a rising share of the spare energy, from 0 for the first daughter to 1 for the
      // parent.
      for (std::size_t k = 0; k < n; ++k) cluster_[k] = k == 0 ? 0 : k + 1 == n ? 1 : random.uniform();
      if (n > 3) std::sort(cluster_.begin(), cluster_.end());
      for (std::size_t k = 0; k < n; ++k) {
        cluster_[k] = thresholds_[k] + (parent_mass - thresholds_.back()) * cluster_[k];
        if (k > 0) weight *= decay_momentum(cluster_[k], cluster_[k - 1], masses[k]);
      }
      if ((n == 2 && !has_shapes) || random.uniform() * bound <= weight) break;
    }

    // Split off one daughter after the other, isotropically in the rest frame of its cluster.
    if (momenta.size() < n) momenta.resize(n);
    momenta[0] = parent;  // the cluster that is left
    for (std::size_t k = n - 1; k > 0; --k)
      emit(momenta[0], cluster_[k], cluster_[k - 1], masses[k], random.direction(), momenta[k]);
  }

 private:
  /// A system of the mass M and this momentum emits the mass m, and is left with the mass `rest`.
  static void emit(FourVector& system, double M, double rest, double m, const Momentum<double>& direction,
                   FourVector& emitted) {
    const double p = decay_momentum(M, rest, m);
    const Momentum<double> v = p * direction;
    emitted = boosted({std::sqrt(p * p + m * m), v.x, v.y, v.z}, system, M);
    system = boosted({std::sqrt(p * p + rest * rest), -v.x, -v.y, -v.z}, system, M);
  }

  std::vector<double> thresholds_;  // of the first 1, 2, ... daughters together
  std::vector<double> cluster_;     // the invariant mass of the daughters 0 to k
};

}  // namespace particlize::detail
