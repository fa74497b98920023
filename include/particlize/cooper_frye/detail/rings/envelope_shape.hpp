#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/cell_geometry.hpp"
#include "particlize/distributions/deformed.hpp"

namespace particlize::detail {

/// E'/T of a deformed distribution, for the base 2, as a function of the comoving momentum.
///
/// With r = A^-1 (p - b shift) and h = r.s/(1 - s^2), E' = h + sqrt(h^2 + (m^2 + r^2)/(1 - s^2)). The four
/// components r/sqrt(1 - s^2) and h are linear in pT cos phi, pT sin phi, E and pz.
struct ExponentMap {
  ExponentMap() = default;
  ExponentMap(const Deformed& f, const CellGeometry& cell) {
    const Deformation& map = *f.map;
    const double root = map.drifts() ? 1 / std::sqrt(1 - map.inner_drift().squaredNorm()) : 1;
    const double scale = root * log2_e / f.temperature;
    const auto components = [&](const Momentum<double>& r) {
      return Array<4>{scale * r.x, scale * r.y, scale * r.z, scale * root * dot(map.inner_drift(), r)};
    };
    of_cos = components(map.inverse() * cell.turned(1.0, 0.0));
    of_sin = components(map.inverse() * cell.turned(0.0, 1.0));
    of_energy = components(map.inverse() * Momentum<double>{-cell.ux, -cell.uy, 0});
    of_pz = components(map.inverse() * Momentum<double>{0, 0, 1});
    if (map.drifts()) constant = components(along(map.inner_shift(), -1.0 * f.baryon));
    mass_squared = square(scale * f.mass);
  }

  Array<4> constant, of_cos, of_sin, of_energy, of_pz;
  double mass_squared = 0;
};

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
  ExponentMap exponent;           // only set if f is its own envelope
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
