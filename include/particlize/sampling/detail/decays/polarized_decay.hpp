#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/decays/detail/channels/spin_transfer.hpp"
#include "particlize/sampling/detail/decays/phase_space.hpp"

// One two-body decay of a polarized baryon, for the sampled decays. The polarization is P = S*/s, where S* is
// the mean spin in the rest frame that a pure boost reaches from the lab. The daughter's P holds in the frame
// that a pure boost reaches from the parent's. Two boosts of the spin four-vector then take it to the lab,
// with the Wigner rotation. See "Feed-down" in docs/polarization.md.
namespace particlize::detail {

/// S* of a particle with the spin four-vector S.
inline Vector3 spin_at_rest(const FourVector& S, const FourVector& momentum, double mass) {
  return S.tail<3>() - S[0] / (momentum[0] + mass) * momentum.tail<3>();
}

struct PolarizedDecay {
  Vector3 direction;     // of the daughter baryon, in the parent's rest frame
  Vector3 polarization;  // of that baryon

  PolarizedDecay(const SpinTransfer& rule, const Vector3& P, Random& random) {
    // A first-order formula can give |P| > 1, which would make the distribution negative.
    const Vector3 asymmetry = rule.asymmetry * P / max(std::abs(rule.asymmetry) * P.norm(), 1.0);
    const Momentum<double> n = random.direction();
    direction = {n.x, n.y, n.z};
    // Of the pair +-n, each is taken with its share of 1 + asymmetry.n.
    if (2 * random.uniform() > 1 + asymmetry.dot(direction)) direction = -direction;
    const Vector3 along = P.dot(direction) * direction;
    polarization = (rule.longitudinal * along + rule.transverse * (P - along) + rule.alpha * direction) /
                   (1 + asymmetry.dot(direction));
  }

  /// S^mu of the daughter in the lab. It has this mass and spin 1/2, and the momentum p in the parent's
  /// frame.
  [[nodiscard]] FourVector spin_in_lab(double mass, double p, const FourVector& parent,
                                       double parent_mass) const {
    const FourVector at_rest(0, polarization.x() / 2, polarization.y() / 2, polarization.z() / 2);
    const FourVector daughter(std::hypot(mass, p), p * direction.x(), p * direction.y(), p * direction.z());
    return boosted(boosted(at_rest, daughter, mass), parent, parent_mass);
  }
};

}  // namespace particlize::detail
