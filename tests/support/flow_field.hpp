#pragma once

#include <functional>

#include "fixtures.hpp"

// Fluids that are given as functions, and the formulas of the spin with all their indices.
namespace support {

inline const pz::FourTensor minkowski = pz::FourVector(1, -1, -1, -1).asDiagonal();

inline const pz::Surface& vortical_surface() {
  static const pz::Surface surface = [] {
    pz::ReadOptions options;
    options.gradients = true;
    return pz::read_surface(PARTICLIZE_SOURCE_DIR "/examples/data/music_vorticity.bin.gz", options);
  }();
  return surface;
}

/// By the four coordinates, from five points each.
inline pz::FourVector slope_of(const std::function<double(const pz::FourVector&)>& f,
                               const pz::FourVector& x) {
  pz::FourVector slope;
  for (int mu = 0; mu < 4; ++mu) {
    const pz::FourVector h = 1e-3 * pz::FourVector::Unit(mu);
    slope[mu] = (8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / 12e-3;
  }
  return slope;
}

/// In the lab, as functions of (t, x, y, z).
struct FlowField {
  std::function<pz::FourVector(const pz::FourVector&)> beta;  // u^mu/T
  std::function<double(const pz::FourVector&)> alpha = [](const pz::FourVector&) { return 0.0; };

  [[nodiscard]] double T(const pz::FourVector& x) const {
    return 1 / std::sqrt(beta(x).dot(minkowski * beta(x)));
  }
  [[nodiscard]] pz::FourVector u(const pz::FourVector& x) const { return T(x) * beta(x); }

  /// hbar c d_mu beta_nu, or hbar c (d_mu u_nu)/T.
  [[nodiscard]] pz::FourTensor gradient(const pz::FourVector& x, bool isothermal = false) const {
    pz::FourTensor d;
    for (int nu = 0; nu < 4; ++nu)
      d.col(nu) =
          slope_of([&](const pz::FourVector& at) { return (isothermal ? u(at) / T(x) : beta(at))[nu]; }, x);
    return pz::hbarc * d * minkowski;
  }

  [[nodiscard]] pz::CartesianCell cell(const pz::FourVector& x, const pz::FourVector& dsigma) const {
    pz::CartesianCell result;
    result.position = x;
    result.temperature = T(x);
    result.mu.baryon = alpha(x) * T(x);
    result.flow = u(x).tail<3>();
    result.dsigma = dsigma;
    return result;
  }

  [[nodiscard]] pz::Derivatives derivatives(const pz::FourVector& x) const {
    const auto of_u = [&](int i) { return slope_of([&](const pz::FourVector& at) { return u(at)[i]; }, x); };
    return {of_u(1), of_u(2), of_u(3), slope_of([&](const pz::FourVector& at) { return T(at); }, x),
            slope_of(alpha, x)};
  }

  /// One cell, whose normal is along the flow.
  [[nodiscard]] pz::Surface surface(const pz::FourVector& x) const {
    pz::Surface result(pz::Geometry::three_dimensional);
    result.add(cell(x, 100 * minkowski * u(x)), derivatives(x));
    return result;
  }

  /// S^mu of a hadron of spin 1/2.
  [[nodiscard]] pz::FourVector spin(pz::SpinTerm term, const pz::Hadron& h, const pz::FourVector& x,
                                    const pz::FourVector& p, bool isothermal = false) const {
    const pz::FourTensor d = gradient(x, isothermal);
    const pz::FourTensor xi = (d + d.transpose()) / 2;
    const pz::FourVector u_down = minkowski * u(x);
    const double E = u_down.dot(p);
    pz::FourTensor A = -(d - d.transpose()) / 4;
    if (term == pz::SpinTerm::shear_bbp) A = pz::FourVector::Unit(0) * (xi * p / p[0]).transpose();
    if (term == pz::SpinTerm::shear_ly) A = u_down * (xi * (p - E * u(x)) / E).transpose();
    if (term == pz::SpinTerm::mu) A = -h.baryon * pz::hbarc / E * u_down * slope_of(alpha, x).transpose();
    pz::FourVector S = pz::FourVector::Zero();
    for (int k = 0; k < 256; ++k) {
      const int m = k / 64, n = k / 16 % 4, r = k / 4 % 4, s = k % 4;
      const int epsilon = (n - m) * (r - m) * (s - m) * (r - n) * (s - n) * (s - r) / 12;
      S[m] += epsilon * A(n, r) * (minkowski * p)[s];
    }
    return -S / (4 * h.mass) * (1 - 1 / (std::exp(E / T(x) - h.baryon * alpha(x)) + 1));
  }
};

/// It expands, turns, shears and cools in every direction.
inline FlowField general_field() {
  return {[](const pz::FourVector& x) {
            const pz::Vector3 u(0.1 * x[1] + 0.05 * x[3] - 0.02 * x[0] * x[2],
                                0.3 + 0.07 * x[2] - 0.04 * x[3] + 0.01 * x[1] * x[1],
                                1.1 * x[3] / x[0] + 0.06 * x[1] - 0.03 * x[2]);
            const double T = 0.17 - 0.004 * x[0] + 0.002 * x[1] - 0.003 * x[2] + 0.001 * x[3];
            return pz::FourVector(pz::FourVector(std::sqrt(1 + u.squaredNorm()), u[0], u[1], u[2]) / T);
          },
          [](const pz::FourVector& x) { return 3 + 0.1 * x[0] - 0.2 * x[1] + 0.15 * x[2] + 0.3 * x[3]; }};
}

inline pz::FourVector momentum_at(double mass, double pt, double phi, double y) {
  const double mt = std::hypot(mass, pt);
  return {mt * std::cosh(y), pt * std::cos(phi), pt * std::sin(phi), mt * std::sinh(y)};
}

/// 2 S*.
inline pz::Vector3 in_rest_frame(const pz::FourVector& S, const pz::FourVector& p, double mass) {
  return 2 * (S.tail<3>() - p.tail<3>() * p.tail<3>().dot(S.tail<3>()) / (p[0] * (p[0] + mass)));
}

}  // namespace support
