#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/core/vectors.hpp"

namespace particlize {

/// A four-vector as it is seen after a boost by this rapidity along z.
inline FourVector boosted_along_z(const FourVector& v, double rapidity) {
  const double ahead = (v[0] + v[3]) * std::exp(rapidity);  // on the light cone
  const double behind = (v[0] - v[3]) * std::exp(-rapidity);
  return {(ahead + behind) / 2, v[1], v[2], (ahead - behind) / 2};
}

/// A sampled hadron or decay product, in the lab frame.
struct Particle {
  int pdg;
  int charge;           ///< in units of e
  double mass;          ///< GeV
  FourVector position;  ///< (t, x, y, z) in fm
  FourVector momentum;  ///< (E, px, py, pz) in GeV

  /// In GeV.
  [[nodiscard]] double pt() const { return std::hypot(momentum[1], momentum[2]); }
  /// The azimuth, from -pi to pi.
  [[nodiscard]] double phi() const { return std::atan2(momentum[2], momentum[1]); }
  [[nodiscard]] double rapidity() const { return std::asinh(momentum[3] / std::hypot(mass, pt())); }

  /// Adds to its rapidity, and to that of its position.
  void boost_along_z(double by) {
    const double y = rapidity() + by;
    const double mt = std::hypot(mass, pt());
    momentum = {mt * std::cosh(y), momentum[1], momentum[2], mt * std::sinh(y)};
    position = boosted_along_z(position, by);
  }
};

/// The particles of one event, in no particular order.
using Event = std::vector<Particle>;

/// Where a sampled hadron comes from.
struct Birthplace {
  std::size_t cell;  ///< its index in the whole surface
  double boost;      ///< the rapidity by which a boost-invariant cell was moved along z; 0 in (3+1)d
};

}  // namespace particlize
