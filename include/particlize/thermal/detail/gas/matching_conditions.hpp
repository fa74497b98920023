#pragma once

#include <array>
#include <cmath>

#include "particlize/thermal/coefficients.hpp"

// Solves the matching conditions of the two linear corrections, for HadronGas::coefficients(). They say that
// delta f returns Pi and the currents, and leaves e and the densities of the matched charges unchanged. A
// species has the vector b of those charges. J_kq is a moment of f fbar summed over the gas; N_kq has a
// factor b in the sum and M_kq a factor b b, and A_kq and B_kq are J_kq and N_kq with a factor m^2. With one
// charge these are the paper's formulas. See "Three charges" in docs/chemistry.md.
namespace particlize::detail {

/// `Charges` is 1 for the baryon number alone, and 3 for B, S and Q.
template <int Charges>
class MatchingConditions {
  using Vector = Eigen::Matrix<double, Charges, 1>;
  using Matrix = Eigen::Matrix<double, Charges, Charges>;

 public:
  /// `is_matched` is false for a charge that is to be left out.
  static Coefficients solve(const GasMoments<Charges>& sums, double T,
                            const std::array<bool, 3>& is_matched) {
    Coefficients c{};
    c.n = sums.plain[row::n];
    c.e = sums.plain[row::e];
    c.P = sums.plain[row::P];
    c.nB = sums.once[0][row::n];
    c.nS = sums.strangeness_density;
    c.nQ = sums.charge_density;
    c.M10 = sums.twice[0][row::J10];
    const MatchingConditions conditions(sums, is_matched);
    conditions.set_chapman_enskog(c, T);
    conditions.set_14_moment(c, T);
    return c;
  }

 private:
  MatchingConditions(const GasMoments<Charges>& sums, const std::array<bool, 3>& is_matched) : sums_(sums) {
    // A charge whose carriers have all underflowed is left out too.
    for (int i = 0; i < Charges; ++i)
      mask_[i] = is_matched[i] && sums.twice[pair_index(i, i)][row::J10] > 0 ? 1 : 0;
  }

  [[nodiscard]] double J(row::Index k) const { return sums_.plain[k]; }
  [[nodiscard]] Vector N(row::Index k) const {
    Vector sum;
    for (int i = 0; i < Charges; ++i) sum[i] = mask_[i] * sums_.once[i][k];
    return sum;
  }
  [[nodiscard]] Matrix M(row::Index k) const {
    Matrix sum;
    for (int i = 0; i < Charges; ++i) {
      for (int j = 0; j < Charges; ++j) sum(i, j) = mask_[i] * mask_[j] * sums_.twice[pair_index(i, j)][k];
    }
    return sum;
  }

  /// The inverse among the matched charges, and 0 for the others. The diagonal is first scaled to 1, since in
  /// a cold gas the determinant would underflow.
  [[nodiscard]] Matrix inverse(Matrix m) const {
    if constexpr (Charges == 1) {
      return Matrix(mask_[0] != 0 ? 1 / m(0, 0) : 0);
    } else {
      Vector scale;
      for (int i = 0; i < Charges; ++i) scale[i] = mask_[i] != 0 ? 1 / std::sqrt(m(i, i)) : 0;
      const Matrix scales = scale * scale.transpose();
      m = m.cwiseProduct(scales);
      for (int i = 0; i < Charges; ++i) m(i, i) = 1;
      return Matrix(m.inverse()).cwiseProduct(scales);
    }
  }

  /// J30 F/T^2 + N20.G = -h and N20 F/T^2 + M10 G = -n. The paper's leading T in G is a misprint.
  void set_chapman_enskog(Coefficients& c, double T) const {
    const double h = c.e + c.P;
    const Vector n = N(row::n);
    const Vector N20 = N(row::J20);
    const Matrix per_M10 = inverse(M(row::J10));
    const Vector per_N20 = per_M10 * N20;
    c.F = T * T * (per_N20.dot(n) - h) / (J(row::J30) - per_N20.dot(N20));
    const Vector G = -(per_M10 * n) - c.F / (T * T) * per_N20;
    const Matrix beta_V = M(row::J11) - T / h * n * n.transpose();
    c.beta_Pi = T * n.dot(G) + c.F * h / T + 5 * J(row::J32) / (3 * T);
    c.beta_pi = J(row::J32) / T;
    c.G = G[0];
    c.beta_V = beta_V(0, 0);
    store(n, c.charges.n);
    store(G, c.charges.G);
    store(beta_V, c.charges.beta_V);
    store(inverse(beta_V), c.charges.inverse_beta_V);
  }

  /// A21 c_T + N31.c_b + J41 c_E = 1, A20 c_T + N30.c_b + J40 c_E = 0 and B10 c_T + M20 c_b + N30 c_E = 0.
  void set_14_moment(Coefficients& c, double T) const {
    const Vector N30 = N(row::J30);
    const Vector N31 = N(row::J31);
    // The last condition gives c_b = -(of_c_T c_T + of_c_E c_E), and the second then gives c_E/c_T.
    const Matrix per_M20 = inverse(M(row::J20));
    const Vector of_c_T = per_M20 * N(row::A10);
    const Vector of_c_E = per_M20 * N30;
    const double ratio = -(J(row::A20) - N30.dot(of_c_T)) / (J(row::J40) - N30.dot(of_c_E));
    c.c_T = 1 / (J(row::A21) - N31.dot(of_c_T) + ratio * (J(row::J41) - N31.dot(of_c_E)));
    c.c_E = ratio * c.c_T;
    const Vector c_b = -c.c_T * of_c_T - c.c_E * of_c_E;
    const Vector recoil = N31 / J(row::J41);
    const Matrix inverse_W = inverse(M(row::J21) - recoil * N31.transpose());
    c.c_B = c_b[0];
    c.c_V = mask_[0] != 0 ? -inverse_W(0, 0) : -1;  // without baryons it multiplies 0
    c.c_Q = recoil.dot(inverse_W.col(0));
    c.c_pi = 1 / (2 * (c.e + c.P) * T * T);
    c.c_pi_exact = 1 / (2 * J(row::J42));
    store(c_b, c.charges.c_b);
    store(recoil, c.charges.recoil);
    store(inverse_W, c.charges.inverse_W);
  }

  /// Copies a result into the first components of one for three charges.
  static void store(const Vector& from, Vector3& to) {
    for (int i = 0; i < Charges; ++i) to[i] = from[i];
  }
  static void store(const Matrix& from, Matrix3& to) {
    for (int i = 0; i < Charges * Charges; ++i) to(i / Charges, i % Charges) = from(i / Charges, i % Charges);
  }

  const GasMoments<Charges>& sums_;
  Vector mask_;  // 1 for a matched charge, and 0 for another
};

}  // namespace particlize::detail
