#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/cell_geometry.hpp"
#include "particlize/distributions/deformed.hpp"

namespace particlize::detail {

/// An envelope seen along the flow (n), across it (t) and along z, where M is the inverse of its matrix.
struct EnvelopeShape {
  EnvelopeShape(const Envelope& envelope, const CellGeometry& cell)
      : thermal(envelope.thermal), growth(envelope.growth) {
    const Deformation& map = *thermal.map;
    const Momentum<double> Mn = map.inverse() * Momentum<double>{cell.nx, cell.ny, 0};
    const Momentum<double> Mt = map.inverse() * Momentum<double>{-cell.ny, cell.nx, 0};
    const Momentum<double> Mz = map.inverse() * Momentum<double>{0, 0, 1};
    nn = dot(Mn, Mn);
    tt = dot(Mt, Mt);
    zz = dot(Mz, Mz);
    nt = dot(Mn, Mt);
    nz = dot(Mn, Mz);
    tz = dot(Mt, Mz);
    drift = map.drift();
    stretch = map.stretch();
    z_stretch = map.matrix().row(2).norm() + drift * stretch;
    offset = map.offset(thermal.mass, thermal.baryon);
    transverse = std::sqrt(std::max(nn, tt));
    ellipticity = std::sqrt(std::sqrt(square(nn - tt) + 4 * nt * nt));
    bose = thermal.theta < 0 ? 1 + 1 / max(thermal.gap(), 0.0) : 1;
    log_height = cell.log_unit + std::log(thermal.weight * bose);
    has_kinks = !envelope.analytic || cell.cuts_flux;
    kink_growth = envelope.analytic ? 0 : envelope.growth_between_kinks;
  }

  /// Whether nothing but the width along z can be much narrower than the rest.
  [[nodiscard]] bool is_gentle() const {
    constexpr double largest_aspect_ratio = 4;
    return transverse * stretch < largest_aspect_ratio;
  }

  Deformed thermal;
  double growth;                  // Envelope::growth
  double nn, tt, zz, nt, nz, tz;  // products of M n, M t and M z
  double drift, stretch, offset;  // those of the Deformation
  double z_stretch;               // |pz| <= z_stretch |p'| + offset
  double transverse;              // the larger of |M n| and |M t|
  double ellipticity;             // zero if M is isotropic in the transverse plane
  double bose;                    // the largest Bose enhancement
  double log_height;              // E dN/d^3p <= E e^(log_height + alpha - E'/T), but for the growth
  bool has_kinks;                 // in f, or from the cut on p.dsigma
  double kink_growth;             // Envelope::growth_between_kinks, if f has any
};

}  // namespace particlize::detail
