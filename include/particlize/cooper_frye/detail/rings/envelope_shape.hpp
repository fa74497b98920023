#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/detail/cells/cell_geometry.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"
#include "particlize/distributions/deformed.hpp"

// The numbers that describe one species' envelope in one cell. RingPlan sizes its rules in phi and eta from
// an EnvelopeShape, and the kernels of the deformed distribution evaluate their exponent with an ExponentMap.
//   envelope        the bound Z g/(exp(E'/T - alpha) + Theta) on f, times a polynomial if it has a `growth`
//   p', E'          the thermal momentum and energy; the rest-frame momentum is p = A p' - q E' + b shift
//   comoving frame  the frame that is boosted along z so that the cell's flow is transverse
// See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// log2(e) E'/T of a deformed distribution as a function of the comoving momentum, so that exp(E'/T) is a
/// power of 2. With s = A^-1 q, r = A^-1 (p - b shift) and h = r.s/(1 - s^2),
///
///     E' = h + sqrt(h^2 + (m^2 + r^2)/(1 - s^2)).
///
/// The four numbers v = (r/sqrt(1 - s^2), h) log2(e)/T are linear in the comoving momentum:
///
///     v = constant + of_cos pT cos phi + of_sin pT sin phi + of_energy E + of_pz pz.
///
/// The exponent is then v[3] + sqrt(mass_squared + v.v).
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
    if (map.drifts()) constant = components(along(map.inner_shift(f.charges()), -1.0));
    mass_squared = square(scale * f.mass);
  }

  Array<4> constant, of_cos, of_sin, of_energy, of_pz;
  double mass_squared = 0;  // (m log2(e)/T)^2/(1 - s^2)
};

/// An envelope in the rest-frame axes along the flow (n), across it in the transverse plane (t), and along
/// the beam (z). With M = A^-1, and without a drift, E'^2 = m^2 + |M p|^2.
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
    offset = map.offset(thermal.mass, thermal.charges());
    transverse = std::sqrt(std::max(nn, tt));
    ellipticity = std::sqrt(std::sqrt(square(nn - tt) + 4 * nt * nt));
    bose = thermal.theta < 0 ? 1 + 1 / max(thermal.gap(), 0.0) : 1;
    log_height = cell.log_unit + std::log(thermal.weight * bose);
    has_kinks = !envelope.analytic || cell.cuts_flux;
    kink_growth = envelope.analytic ? 0 : envelope.growth_between_kinks;
  }

  /// Whether the envelope is *gentle*: no width but that along z can be much narrower than the others. An
  /// envelope that is not gentle may be a thin ridge, which could fall between the points of a rule.
  [[nodiscard]] bool is_gentle() const { return transverse * stretch < ring_tuning::largest_aspect_ratio; }

  Deformed thermal;               // the envelope without its growth
  ExponentMap exponent;           // set by the caller, and only if f is a Deformed
  double growth;                  // |f| <= (1 + growth (1 + E'/T)^2) thermal
  double nn, tt, zz, nt, nz, tz;  // scalar products of M n, M t and M z
  double drift, stretch, offset;  // |A^-1 q|; and |p| <= stretch |p'| + offset, in GeV
  double z_stretch;               // |pz| <= z_stretch |p'| + offset
  double transverse;              // the larger of |M n| and |M t|
  double ellipticity;             // 0 if M is isotropic in the transverse plane
  double bose;                    // a bound on the Bose enhancement; 1 for fermions
  double log_height;              // E dN/d^3p <= E e^(log_height + alpha - E'/T), but for the growth
  bool has_kinks;                 // in f, or from the cut on p.dsigma
  double kink_growth;             // Envelope::growth_between_kinks, if f has any
};

}  // namespace particlize::detail
