#pragma once

#include <cmath>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/core/detail/hash.hpp"
#include "particlize/core/units.hpp"

namespace particlize::detail {

/// The uses of the pseudo-random numbers of a cell.
enum class Draw { phi_shift, eta_shift, replica, count };

/// A cell in its comoving frame, where the flow is transverse and E = mT cosh(y - y_flow).
struct CellGeometry {
  CellGeometry(const EmittingCell& cell, Geometry geometry, bool only_outflow)
      : ux(cell.frame.ux),
        uy(cell.frame.uy),
        ut(std::sqrt(ux * ux + uy * uy)),
        gamma(std::sqrt(1 + ut * ut)),
        nx(ut > 0 ? ux / ut : 1),
        ny(ut > 0 ? uy / ut : 0),
        index(cell.index),
        half_step_in_phi(uniform(Draw::phi_shift) > 0.5),
        half_step_in_eta(uniform(Draw::eta_shift) > 0.5),
        replica_threshold(uniform(Draw::replica)),
        boost_invariant(geometry == Geometry::boost_invariant),
        boost(boost_invariant ? 1 : std::exp(cell.frame.rapidity)),
        half_inverse_boost(0.5 / boost),
        least_flux(only_outflow ? 0 : -infinity) {
    const FourVector& rest = cell.dsigma;
    const double along_flow = ux * rest[1] + uy * rest[2];
    const double pull = along_flow / (1 + gamma) - rest[0];
    sigma = {gamma * rest[0] - along_flow, rest[1] + ux * pull, rest[2] + uy * pull, rest[3]};
    const double spatial = std::sqrt(square(sigma[1]) + square(sigma[2]) + square(sigma[3]));
    const double size = std::abs(sigma[0]) + spatial;
    cuts_flux = only_outflow && cell.has_inflow_and_outflow();
    emits = size > 0 && !(only_outflow && sigma[0] <= -spatial);
    unit = phase_space * size;
    log_unit = std::log(unit);
    sigma *= 1 / size;
  }

  /// In (0, 1). It follows from the cell's index, so that results are reproducible.
  [[nodiscard]] double uniform(Draw use, std::uint64_t replica = 0) const {
    return hashed_uniform(
        index, static_cast<std::uint64_t>(use) + replica * static_cast<std::uint64_t>(Draw::count));
  }

  /// The transverse rest-frame momentum of a hadron is pT turned(cos phi, sin phi) - u E.
  template <class Real>
  [[nodiscard]] Momentum<Real> turned(const Real& cos_phi, const Real& sin_phi) const {
    const Real pull = (ux * cos_phi + uy * sin_phi) * (1 / (1 + gamma));
    return {cos_phi + ux * pull, sin_phi + uy * pull, Real(0)};
  }

  double ux, uy, ut, gamma;
  double nx, ny;  // the direction of the flow
  std::size_t index;
  bool half_step_in_phi, half_step_in_eta;  // see shifted_rule.hpp
  double replica_threshold;
  bool boost_invariant;
  double boost;  // e^y_flow
  double half_inverse_boost;
  double least_flux;      // of p.dsigma
  Array<4> sigma;         // dsigma_mu, scaled so that |p.sigma| <= E
  double unit, log_unit;  // turns (p.sigma) f into E dN/d^3p
  bool cuts_flux;         // least_flux puts a kink into the integrand
  bool emits;
};

}  // namespace particlize::detail
