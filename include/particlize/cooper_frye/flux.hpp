#pragma once

#include "particlize/core/vectors.hpp"

namespace particlize {

/// What flows through a surface, in the lab frame. For a boost-invariant surface it is per unit of eta, in
/// the frame that moves with the cells' eta. Fluxes of separate batches add.
struct Flux {
  FourVector momentum = FourVector::Zero();  ///< energy and momentum in GeV
  double baryon = 0;                         ///< net B
  double strangeness = 0;                    ///< net S
  double charge = 0;                         ///< net Q, in units of e
  double particles = 0;                      ///< the number of hadrons

  Flux& operator+=(const Flux& other) {
    momentum += other.momentum;
    baryon += other.baryon;
    strangeness += other.strangeness;
    charge += other.charge;
    particles += other.particles;
    return *this;
  }
};

}  // namespace particlize
