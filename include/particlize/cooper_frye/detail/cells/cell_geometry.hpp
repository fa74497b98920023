#pragma once

#include <cmath>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/core/detail/hash.hpp"
#include "particlize/core/units.hpp"

// The numbers of one cell that the quadratures in phi and eta (angles/ and rings/) need for every species:
// the flow, the normal dsigma_mu, and the cell's pseudo-random shifts. CellIntegrator makes one for each
// cell. They are given in the *comoving* frame, which moves along z with the flow's rapidity y_flow. There
// the flow is transverse, a hadron has E = mT cosh(y - y_flow) and pz = mT sinh(y - y_flow), and
//     E dN/d^3p = unit max(p.sigma, least_flux) f.
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// The uses of a cell's pseudo-random numbers: to shift the trapezoid rules in phi and in eta, and to decide
/// whether the cell gets a replica, a second integral with other shifts that measures the variance.
enum class Draw { phi_shift, eta_shift, replica, count };

/// A cell in its comoving frame.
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
    // Boost dsigma_mu from the rest frame to the comoving frame.
    const FourVector& rest = cell.dsigma;
    const double along_flow = ux * rest[1] + uy * rest[2];
    const double pull = along_flow / (1 + gamma) - rest[0];
    sigma = {gamma * rest[0] - along_flow, rest[1] + ux * pull, rest[2] + uy * pull, rest[3]};
    const double spatial = std::sqrt(square(sigma[1]) + square(sigma[2]) + square(sigma[3]));
    const double size = std::abs(sigma[0]) + spatial;
    cuts_flux = only_outflow && cell.has_inflow_and_outflow();
    // A timelike normal that points backward has p.dsigma <= 0 at every momentum.
    emits = size > 0 && !(only_outflow && sigma[0] <= -spatial);
    unit = phase_space * size;
    log_unit = std::log(unit);
    sigma *= 1 / size;
  }

  /// A pseudo-random number in (0, 1). It follows from the cell's index, so that results are reproducible.
  [[nodiscard]] double uniform(Draw use, std::uint64_t replica = 0) const {
    return hashed_uniform(
        index, static_cast<std::uint64_t>(use) + replica * static_cast<std::uint64_t>(Draw::count));
  }

  /// The part of the boost to the rest frame that depends on the azimuth. A hadron with the comoving energy E
  /// has the transverse rest-frame momentum pT turned(cos phi, sin phi) - (ux, uy) E.
  template <class Real>
  [[nodiscard]] Momentum<Real> turned(const Real& cos_phi, const Real& sin_phi) const {
    const Real pull = (ux * cos_phi + uy * sin_phi) * (1 / (1 + gamma));
    return {cos_phi + ux * pull, sin_phi + uy * pull, Real(0)};
  }

  double ux, uy, ut, gamma;                 // the transverse four-velocity, its modulus, and sqrt(1 + ut^2)
  double nx, ny;                            // the unit vector along the transverse flow; (1, 0) without flow
  std::size_t index;                        // of the cell in its surface
  bool half_step_in_phi, half_step_in_eta;  // whether a rule is shifted by half a step; see shifted_rule.hpp
  double replica_threshold;                 // the cell gets a replica if its chance of one is above this
  bool boost_invariant;
  double boost;  // e^y_flow, or 1 for a boost-invariant cell
  double half_inverse_boost;
  double least_flux;      // the lower limit of p.sigma: 0 with outflow only, and else -infinity
  Array<4> sigma;         // dsigma_mu, scaled so that |p.sigma| <= E
  double unit, log_unit;  // the scale taken out of sigma, over (2 pi hbar c)^3; and its logarithm
  bool cuts_flux;         // least_flux puts a kink into the integrand
  bool emits;             // false if the cell adds nothing at any momentum
};

}  // namespace particlize::detail
