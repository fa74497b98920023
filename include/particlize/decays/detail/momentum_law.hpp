#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/core/detail/principal_axes.hpp"
#include "particlize/core/units.hpp"
#include "particlize/decays/detail/rule_sizes.hpp"

// Every step of a chain is isotropic, so all that a chain does is in the law of the momentum p* that a final
// particle has in the rest frame of the first parent.
namespace particlize::detail {

/// So many particles have this momentum, in GeV.
struct Shell {
  double momentum, count;
};

/// A quadrature rule for a law of p*.
using MomentumLaw = std::vector<Shell>;

/// A spectrum is a smooth and even function of the rapidity asinh(p*/m) of a shell. For a photon that is a
/// logarithm, which is cut off at the electron's mass.
class ShellRapidity {
 public:
  explicit ShellRapidity(double mass) : unit_(std::max(mass, least_unit)) {}

  [[nodiscard]] double of(double momentum) const { return std::asinh(momentum / unit_); }
  [[nodiscard]] double momentum(double rapidity) const { return unit_ * std::sinh(rapidity); }
  /// dp/d(rapidity).
  [[nodiscard]] double slope(double momentum) const { return std::sqrt(unit_ * unit_ + momentum * momentum); }

 private:
  static constexpr double least_unit = 5e-4;  // GeV
  double unit_;
};

inline double total_count(const MomentumLaw& law) {
  double sum = 0;
  for (const Shell& shell : law) sum += shell.count;
  return sum;
}

inline void add_to(MomentumLaw& sum, double factor, const MomentumLaw& law) {
  for (const Shell& shell : law) sum.push_back({shell.momentum, factor * shell.count});
}

/// The Gauss rule of a law, in the square of the rapidity: at most `size` shells with positive counts, which
/// keep its first 2 size moments. Lanczos's recurrence gives the Jacobi matrix, whose eigenvalues are the
/// nodes (Golub and Welsch 1969).
///
/// With `top`, the highest momentum of the law, it is Radau's rule: one shell lies there, at the price of one
/// moment (Golub 1973). For a function that rises steeply, Gauss's rule is too low and Radau's too high.
inline MomentumLaw condensed(const MomentumLaw& law, double mass, int size, std::optional<double> top = {}) {
  if (law.size() <= 1) return law;
  const ShellRapidity rapidity(mass);
  const double total = total_count(law);
  const auto shells = static_cast<Eigen::Index>(law.size());
  Eigen::VectorXd x(shells);
  Eigen::VectorXd polynomial(shells);  // the orthonormal one, times the root of each shell's share
  for (Eigen::Index i = 0; i < shells; ++i) {
    x[i] = square(rapidity.of(law[i].momentum));
    polynomial[i] = std::sqrt(law[i].count / total);
  }
  const double least = x.minCoeff();
  const double largest = std::max(x.maxCoeff(), square(rapidity.of(top.value_or(0))));
  const double exhausted = 1e-8 * largest;  // its square is the rounding
  Eigen::VectorXd diagonal(size);
  Eigen::VectorXd beside(size);
  Eigen::VectorXd previous = Eigen::VectorXd::Zero(shells);
  Eigen::Index n = 0;
  for (double norm = 0; n < std::min<Eigen::Index>(size, shells) && (n == 0 || norm > exhausted); ++n) {
    previous = x.cwiseProduct(polynomial) - norm * previous;
    diagonal[n] = previous.dot(polynomial);
    previous -= diagonal[n] * polynomial;
    beside[n] = norm = previous.norm();
    previous.swap(polynomial);
    if (norm > 0) polynomial /= norm;
  }
  if (const bool is_exact = n == shells || beside[n - 1] <= exhausted; top && !is_exact) {
    double pivot = diagonal[0] - largest;
    for (Eigen::Index i = 1; i < n - 1; ++i) pivot = diagonal[i] - largest - square(beside[i - 1]) / pivot;
    diagonal[n - 1] = largest + square(beside[n - 2]) / pivot;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal.head(n), beside.head(n - 1));
  MomentumLaw rule;
  for (Eigen::Index i = 0; i < n; ++i) {
    rule.push_back({rapidity.momentum(std::sqrt(std::clamp(solver.eigenvalues()[i], least, largest))),
                    total * square(solver.eigenvectors()(0, i))});
  }
  return rule;
}

/// The law of a particle of mass m that has the `inner` law in the frame of a carrier of mass M, which has
/// the `outer` one. Momenta k and q give energies that are uniform within (E_k E_q -+ k q)/M.
inline MomentumLaw carried(const MomentumLaw& outer, double M, const MomentumLaw& inner, double m, int rank) {
  const ShellRapidity rapidity(m);
  MomentumLaw law;
  for (const Shell& k : outer) {
    for (const Shell& q : inner) {
      const double along = std::hypot(k.momentum, M) * q.momentum / M;
      const double push = k.momentum * std::hypot(q.momentum, m) / M;
      const std::size_t first = law.size();
      double sum = 0;
      for_each_node(rank, rapidity.of(std::abs(along - push)), rapidity.of(along + push),
                    [&](double x, double dx) {
                      const double p = rapidity.momentum(x);
                      law.push_back({p, p / std::sqrt(p * p + m * m) * rapidity.slope(p) * dx});  // dE
                      sum += law.back().count;
                    });
      for (std::size_t i = first; i < law.size(); ++i) law[i].count *= k.count * q.count / sum;
    }
  }
  return law;
}

}  // namespace particlize::detail
