#pragma once

#include <cmath>
#include <type_traits>

#include "particlize/distributions/local_state.hpp"

// The factor Z_n in front of the PTM distribution of the species n, for distributions/ptm.hpp. PTM deforms
// the momenta by a matrix A, and shifts T by dT = F Pi/beta_Pi and the alpha = mu/T of each matched charge by
// d alpha = G Pi/beta_Pi. Z_n then restores the density n^(1) that the species has to first order in the bulk
// pressure Pi. PTM breaks down in a cell where any Z_n is negative.
//   - The *gap* of a species is (m - mu)/T. Densities come scaled by e^gap, so that they do not underflow.
//   - A *family* is the species with the same statistics and chemical potential, by rising mass.
// See "Deformed models" in docs/physics.md.
namespace particlize::detail {

/// Z_n = n^(1)/(det A n(T + dT, alpha + d alpha)), which gives each species its Chapman-Enskog density.
class PTMNormalization {
 public:
  using BuiltIn = std::true_type;  // it depends on the flavour only through the quantum statistics

  PTMNormalization(const LocalState& cell, double det_A)
      : gas_(&cell.gas.tables()),
        temperature_(cell.temperature),
        alpha_(cell.alpha),
        bulk_(cell.bulk / cell.coefficients.beta_Pi),
        delta_T_(bulk_ * cell.coefficients.F),
        delta_alpha_{bulk_ * cell.coefficients.charges.G[0], bulk_ * cell.coefficients.charges.G[1],
                     bulk_ * cell.coefficients.charges.G[2]},
        inverse_det_(1 / det_A) {}

  /// T + delta T in GeV and alpha + delta alpha.
  [[nodiscard]] double modified_temperature() const { return temperature_ + delta_T_; }
  [[nodiscard]] SpeciesPotentials modified_alpha() const {
    SpeciesPotentials modified = alpha_;
    modified.baryon += delta_alpha_.baryon;
    modified.strangeness += delta_alpha_.strangeness;
    modified.charge += delta_alpha_.charge;
    return modified;
  }

  /// Z_n.
  double operator()(const Hadron& hadron) const {
    if (bulk_ == 0) return inverse_det_;
    const double alpha = alpha_.of(hadron);
    const SpeciesDensity eq = gas_->species().density(hadron, temperature_, alpha);
    const SpeciesDensity modified =
        gas_->species().density(hadron, modified_temperature(), alpha + delta_alpha_.of(hadron));
    return inverse_det_ * density_ratio(hadron, eq.J10_per_n, eq.J20_per_n) * eq.scaled_n /
           modified.scaled_n * std::exp(modified.gap - eq.gap);
  }

  /// Whether all species have the same Z.
  [[nodiscard]] bool is_uniform() const { return bulk_ == 0; }

  /// No species has a larger Z. With r = Pi/beta_Pi, k = T/(T + dT), u = b.d alpha J_10/n and v = dT J_20/(n
  /// T^2), n^(1)/n is 1 + r + u + v. For bosons ln f is convex in its exponent, so the modified density is at
  /// least n exp(u + k v). The largest ratio of the two, for any u + v, is exp(k (1 + r) - 1 + |(1 - k)
  /// u|)/k. For fermions the curvature is at least -f, which adds half the mean of f times the squared shift
  /// of the exponent.
  [[nodiscard]] double largest() const {
    if (bulk_ == 0) return inverse_det_;
    const double beta = 1 / temperature_;
    const double modified_beta = 1 / modified_temperature();
    const double k = temperature_ * modified_beta;
    const double hotter = max(temperature_, modified_temperature());
    double u = 0;
    double least_gap = infinity;  // of the fermions, before or after the shift
    double largest_shift = 0;     // of their exponents, where f matters
    for (const Family& family : families()) {
      const Hadron& h = family.front();
      const double alpha = alpha_.of(h);
      const double shift = delta_alpha_.of(h);
      const double gap = beta * h.mass - alpha;
      if (shift != 0) u = fast_max(u, std::abs(shift) * (h.theta() < 0 ? 1 + 1 / gap : 1));
      if (h.theta() < 0) continue;
      least_gap = fast_min(least_gap, fast_min(gap, modified_beta * h.mass - alpha - shift));
      largest_shift =
          fast_max(largest_shift, std::abs(shift) + std::abs(modified_beta - beta) * (h.mass + 2 * hotter));
    }
    return inverse_det_ / k *
           std::exp(k * (1 + bulk_) - 1 + std::abs(1 - k) * u +
                    std::exp(-least_gap) * square(largest_shift) / 2);
  }

  /// Whether Z_n >= 0 for every species of the gas. In each family it works inwards from the lightest and the
  /// heaviest member until a bound vouches for the rest.
  [[nodiscard]] bool is_never_negative() const {
    const auto holds = [&](const Hadron& hadron) {
      const SpeciesDensity eq = equilibrium(hadron);
      return density_ratio(hadron, eq.J10_per_n, eq.J20_per_n) >= 0;
    };
    for (const Family& family : families()) {
      for (std::size_t first = 0, end = family.size();
           first < end && !is_surely_positive(family[first], family[end - 1]); ++first, --end) {
        if (!holds(family[first]) || !holds(family[end - 1])) return false;
      }
    }
    return true;
  }

 private:
  /// Those whose members have the same alpha, before and after the shift.
  [[nodiscard]] const std::vector<Family>& families() const {
    const bool shifts_flavours = delta_alpha_.strangeness != 0 || delta_alpha_.charge != 0;
    return gas_->families(shifts_flavours ? delta_alpha_ : static_cast<const Potentials&>(alpha_));
  }

  [[nodiscard]] SpeciesDensity equilibrium(const Hadron& hadron) const {
    return gas_->species().density(hadron, temperature_, alpha_.of(hadron));
  }

  /// n^(1)/n_eq = 1 + Pi/beta_Pi + b.d alpha J_10/n + dT J_20/(n T^2).
  [[nodiscard]] double density_ratio(const Hadron& hadron, double J10_per_n, double J20_per_n) const {
    return 1 + bulk_ + delta_alpha_.of(hadron) * J10_per_n +
           delta_T_ * J20_per_n / (temperature_ * temperature_);
  }

  /// fbar is within a factor 1 + 1/(e^gap - 1) of 1, and the Boltzmann mean energy is m + 1.5 T to m + 3 T.
  [[nodiscard]] bool is_surely_positive(const Hadron& lightest, const Hadron& heaviest) const {
    const double gap = lightest.mass / temperature_ - alpha_.of(lightest);
    if (gap <= 0) return false;
    const double spread = 1 + 1 / detail::polynomial(gap, 0., 1., 1. / 2, 1. / 6, 1. / 24);
    const double worst_J10 = delta_alpha_.of(lightest) < 0 ? spread : 1 / spread;
    const double worst_J20 = delta_T_ < 0 ? (heaviest.mass + 3 * temperature_) * spread * spread
                                          : (lightest.mass + 1.5 * temperature_) / (spread * spread);
    return density_ratio(lightest, worst_J10, worst_J20) >= 0;
  }

  const detail::GasTables* gas_;
  double temperature_;
  SpeciesPotentials alpha_;
  double bulk_;  // Pi/beta_Pi
  double delta_T_;
  Potentials delta_alpha_;
  double inverse_det_;
};

}  // namespace particlize::detail
