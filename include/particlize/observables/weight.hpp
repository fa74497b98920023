#pragma once

#include <cmath>
#include <cstddef>

#include "particlize/surface/gradients.hpp"

// A weight W is what averages() puts under the Cooper-Frye integral. It is a function or an object with
//
//   operator()(const Site&, const Hadron&, const LabMomentum<Real>&) const
//                                    generic in Real, like a policy; returns one component, or a std::array
//                                    or std::tuple of them, each a Real or a number
//   or prepare(const Site&, const Hadron&, double rapidity) const
//                                    returns a small function of the momentum alone, for work that momenta
//                                    share
//   static constexpr bool smooth = true;
//                                    optional: W has no step or kink, so that two rules that agree are enough
//   static constexpr double typical = ...;
//                                    optional: the size of the components, which no cell exceeds a
//                                    hundredfold. Errors are then relative to at least that, and faint cells
//                                    are skipped
//   static constexpr bool single_precision = true;
//                                    optional, with typical: floats are good enough for W
//   finish(const Hadron&, const LabMomentum<double>&, std::array<double, N>&) const
//                                    optional, with typical: a linear map of the components that is the same
//                                    for all cells, and so is applied once, to their sum
//
// Threads share a weight.
namespace particlize {

/// The Cell that emits: its position, frame, dsigma and state. The state is that after the switches of the
/// Options. On a boost-invariant surface it is one point of a cell that extends over all eta: `position.eta`
/// and `frame.rapidity` run over the whole axis.
struct Site : Cell {
  std::size_t index = 0;                 ///< in the whole surface
  const Gradients* gradients = nullptr;  ///< null if the surface has none

  /// (t, x, y, z) in fm.
  [[nodiscard]] FourVector place() const {
    return {position.tau * std::cosh(position.eta), position.x, position.y,
            position.tau * std::sinh(position.eta)};
  }
};

/// The momentum of a hadron in the lab, in GeV.
template <class Real>
struct LabMomentum {
  Real E, x, y, z;
  Real mt;           ///< sqrt(m^2 + pT^2)
  double rapidity;   ///< the same in all lanes
  Real rest_energy;  ///< u.p; 0 in finish(), which has no cell
  Real occupation;   ///< f/g of the policy; 0 in finish()
};

}  // namespace particlize
