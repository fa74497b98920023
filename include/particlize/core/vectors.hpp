#pragma once

#include <array>
#include <cmath>

#include "particlize/core/batch.hpp"
#include "particlize/core/detail/eigen.hpp"

namespace particlize {

/// Spatial vectors and tensors.
using Vector3 = Eigen::Vector3d;
using Matrix3 = Eigen::Matrix3d;

/// Four-vectors and rank-2 tensors, time first. Each use says whether the indices are up or down. They are
/// not over-aligned, so that their layout is the same with any compiler flags.
using FourVector = Eigen::Matrix<double, 4, 1, Eigen::DontAlign>;
using FourTensor = Eigen::Matrix<double, 4, 4, Eigen::DontAlign>;

/// The diagonal matrix with these entries.
inline Matrix3 diagonal_matrix(double xx, double yy, double zz) {
  Matrix3 m;
  m.fill(0);
  m(0, 0) = xx;
  m(1, 1) = yy;
  m(2, 2) = zz;
  return m;
}

/// s times the unit matrix.
inline Matrix3 isotropic(double s) { return diagonal_matrix(s, s, s); }

namespace detail {

template <class Entries>
double sum_of_moduli(const Entries& entries) {
  return entries.cwiseAbs().sum();
}

template <class Entries>
bool is_zero(const Entries& entries) {
  return sum_of_moduli(entries) == 0;
}

/// The sum of |m_ij - m_ji|.
template <class Square>
double asymmetry(const Square& m) {
  double sum = 0;
  for (int i = 0; i < Square::RowsAtCompileTime; ++i) {
    for (int j = 0; j < i; ++j) sum += std::abs(m(i, j) - m(j, i));
  }
  return sum;
}

/// Up to rounding. A matrix with a NaN passes, and is left to the checks for that.
inline bool is_symmetric(const Matrix3& m) { return !(asymmetry(m) > 1e-9 * sum_of_moduli(m)); }

/// Sylvester's criterion, for a symmetric matrix with this determinant.
inline bool is_positive_definite(const Matrix3& m, double det) {
  return m(0, 0) > 0 && m(0, 0) * m(1, 1) > m(0, 1) * m(1, 0) && det > 0;
}

inline FourTensor tensor_from_rows(const std::array<double, 16>& entries) {
  FourTensor t;
  for (int i = 0; i < 16; ++i) t(i / 4, i % 4) = entries[i];
  return t;
}

}  // namespace detail

/// A three-momentum in GeV whose components are doubles or SIMD batches.
template <class Real>
struct Momentum {
  Real x, y, z;

  friend Momentum operator+(const Momentum& a, const Momentum& b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend Momentum operator-(const Momentum& a, const Momentum& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend Momentum operator*(const Real& s, const Momentum& p) { return {s * p.x, s * p.y, s * p.z}; }

  /// M p.
  friend Momentum operator*(const Matrix3& m, const Momentum& p) {
    return {m(0, 0) * p.x + m(0, 1) * p.y + m(0, 2) * p.z, m(1, 0) * p.x + m(1, 1) * p.y + m(1, 2) * p.z,
            m(2, 0) * p.x + m(2, 1) * p.y + m(2, 2) * p.z};
  }
};

/// The vector s v, as a momentum with the number type of s.
template <class Real>
Momentum<Real> along(const Vector3& v, const Real& s) {
  return {v.x() * s, v.y() * s, v.z() * s};
}

/// The Euclidean product of two momenta, or of a fixed vector and a momentum.
template <class Real>
Real dot(const Momentum<Real>& a, const Momentum<Real>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
template <class Real>
Real dot(const Vector3& v, const Momentum<Real>& p) {
  return v.x() * p.x + v.y() * p.y + v.z() * p.z;
}

/// The vector product.
template <class Real>
Momentum<Real> cross(const Momentum<Real>& a, const Momentum<Real>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// E = sqrt(m^2 + p^2), in GeV.
template <class Real>
Real on_shell_energy(double mass, const Momentum<Real>& p) {
  return sqrt(mass * mass + p.x * p.x + p.y * p.y + p.z * p.z);
}

namespace detail {

/// The same for the hot loops, where p is finite.
template <class Real>
Real fast_energy(double mass, const Momentum<Real>& p) {
  return fast_sqrt(mass * mass + p.x * p.x + p.y * p.y + p.z * p.z);
}

}  // namespace detail
}  // namespace particlize
