#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/core/detail/gauss_rule.hpp"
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

/// The gauss_rule() of a law, in the square of the rapidity. `top` is the law's highest momentum.
inline MomentumLaw condensed(const MomentumLaw& law, double mass, int size, std::optional<double> top = {}) {
  if (law.size() <= 1) return law;
  const ShellRapidity rapidity(mass);
  std::vector<QuadratureNode> measure;
  measure.reserve(law.size());
  for (const Shell& shell : law) measure.push_back({square(rapidity.of(shell.momentum)), shell.count});
  if (top) top = square(rapidity.of(*top));
  MomentumLaw rule;
  for (const QuadratureNode& node : gauss_rule(measure, size, top))
    rule.push_back({rapidity.momentum(std::sqrt(node.x)), node.weight});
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
      for_each_node(half_rule(rank), rapidity.of(std::abs(along - push)), rapidity.of(along + push),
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
