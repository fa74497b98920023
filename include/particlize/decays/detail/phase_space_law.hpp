#pragma once

#include <cmath>
#include <numeric>
#include <vector>

#include "particlize/core/detail/chebyshev.hpp"
#include "particlize/decays/detail/decay_momentum.hpp"
#include "particlize/decays/detail/momentum_law.hpp"

namespace particlize::detail {

/// The phase space R_n(W) of particles with the invariant mass W, up to a factor:
///
///     R_2 = p*(W; m_1, m_2)/W,    R_n(W) = Integral dV^2 R_(n-1)(V) p*(W; m_n, V)/W.
class PhaseSpace {
 public:
  /// For two or more masses, and W up to `spare` above their sum.
  PhaseSpace(const std::vector<double>& masses, double spare)
      : first_(masses[0]), second_(masses[1]), threshold_(first_ + second_), spare_(spare) {
    constexpr int rank = 7;  // 48 points
    for (std::size_t n = 2; n < masses.size(); ++n) {
      const auto values = Series::Values::generate([&](int i) {
        const double W = threshold_ + masses[n] + spare * square((1 + Series::rule().nodes[i]) / 2);
        return i == 0 ? 0 : total_count(recoils(W, masses[n], rank)) / W;
      });
      series_ = Series::Values::generate(
          [&](int k) { return Series::rule().to_coefficient[k].dot(values) / values.largest(); });
      threshold_ += masses[n];
      is_pair_ = false;
    }
  }

  /// The momenta of one more particle of mass m, in the decay of the mass M into it and these. The counts are
  /// those of the integral above, in which V = threshold + range sin^2(angle) takes out the roots at both
  /// ends.
  [[nodiscard]] MomentumLaw recoils(double M, double m, int rank) const {
    const double range = M - m - threshold_;
    MomentumLaw law;
    for_each_node(half_rule(rank), 0, pi / 2, [&](double angle, double weight) {
      const double V = threshold_ + range * square(std::sin(angle));
      const double p = decay_momentum(M, m, V);
      const double count = weight * range * std::sin(2 * angle) * V * at(V) * p;
      if (count > 0) law.push_back({p, count});
    });
    return law;
  }

 private:
  using Series = Chebyshev<48>;  // in the root of W - threshold, in which R_n is analytic

  [[nodiscard]] double at(double W) const {
    if (is_pair_) return decay_momentum(W, first_, second_) / W;
    return series_.dot(Series::polynomials(2 * std::sqrt((W - threshold_) / spare_) - 1));
  }

  double first_, second_, threshold_, spare_;
  bool is_pair_ = true;
  Series::Values series_;
};

/// The law of one daughter of mass m, when the mass M decays into it and the others with flat phase space.
inline MomentumLaw phase_space_law(double M, double m, const std::vector<double>& others, int rank) {
  if (others.size() == 1) return {{decay_momentum(M, m, others[0]), 1}};
  const double spare = M - m - std::accumulate(others.begin(), others.end(), 0.0);
  const MomentumLaw recoils = PhaseSpace(others, spare).recoils(M, m, rank + 1);
  MomentumLaw law;
  add_to(law, 1 / total_count(recoils), condensed(recoils, m, rule_sizes.at(rank)));
  return law;
}

}  // namespace particlize::detail
