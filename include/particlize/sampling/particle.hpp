#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "particlize/core/vectors.hpp"

namespace particlize {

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
};

/// The particles of one event, in no particular order.
using Event = std::vector<Particle>;

/// Where a sampled hadron comes from.
struct Birthplace {
  std::size_t cell;  ///< its index in the whole surface
  double boost;      ///< the rapidity by which a boost-invariant cell was moved along z; 0 in (3+1)d
};

}  // namespace particlize
