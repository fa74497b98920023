#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/core/batch.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/lazy_table.hpp"
#include "particlize/core/units.hpp"
#include "particlize/thermal/detail/families.hpp"

namespace particlize::detail {

/// The rows of the sums below. With p = m xi, each is d^3p/d^3xi = m^3 times a weight times f or f fbar.
namespace mass_sum {
enum Index {
  energy,        // m f
  baryon,        // b f
  energy_slope,  // m^2 f fbar
  mixed_slope,   // m b f fbar
  baryon_slope,  // b^2 f fbar
  count
};
}

/// Sums over a gas at one velocity.
///
/// In every deformed or maximum-entropy distribution the exponent is m x - alpha_n, where x depends on the
/// velocity alone. So the species can be summed first, and the moments of the whole gas are then a single
/// integral over velocities. At mu = 0 the sums are functions of x, which a table holds.
class MassSums {
 public:
  using Rows = Array<8>;  // padded to whole registers

  /// `families` must be split finely enough for the potentials that will be asked for.
  explicit MassSums(const std::vector<Family>& families) {
    std::multimap<double, const Hadron*> species;  // by mass
    for (const Family& family : families) {
      for (const Hadron& hadron : family) species.emplace(hadron.mass, &hadron);
      symmetric_ = symmetric_ && std::any_of(families.begin(), families.end(), [&](const Family& other) {
                     return other.front().baryon == -family.front().baryon && same_masses(family, other);
                   });
    }
    lightest_ = species.begin()->first;
    heaviest_ = species.rbegin()->first;
    blocks_.resize((species.size() + Real::size - 1) / Real::size, {heaviest_, 0, 0, 0, 0, 0});
    std::size_t i = 0;
    for (const auto& entry : species) {
      const Hadron& h = *entry.second;
      Block& block = blocks_[i / Real::size];
      const std::size_t lane = i++ % Real::size;
      block.mass.values[lane] = h.mass;
      block.theta.values[lane] = h.theta();
      block.weight.values[lane] = phase_space * h.degeneracy * std::pow(h.mass, 3);
      block.baryon.values[lane] = h.baryon;
      block.strangeness.values[lane] = h.strangeness;
      block.charge.values[lane] = h.charge;
      largest_charge_ =
          std::max({largest_charge_, std::abs(h.baryon), std::abs(h.strangeness), std::abs(h.charge)});
    }
  }

  /// The sums over (2 pi hbar c)^3, for x in 1/GeV. No boson may condense.
  [[nodiscard]] Rows operator()(double x, const Potentials& alpha) const {
    return alpha.is_zero() ? std::exp(-x * lightest_) * neutral_(x) : direct(x, alpha, 0);
  }

  /// No |alpha_n| is larger than this.
  [[nodiscard]] double largest_alpha(const Potentials& alpha) const {
    return largest_charge_ * (std::abs(alpha.baryon) + std::abs(alpha.strangeness) + std::abs(alpha.charge));
  }

  [[nodiscard]] double lightest_mass() const { return lightest_; }
  [[nodiscard]] double heaviest_mass() const { return heaviest_; }

  /// Whether every baryon has an antibaryon, so that nB vanishes with mu.
  [[nodiscard]] bool symmetric() const { return symmetric_; }

 private:
  using Real = Batch<double>;
  struct Block {
    Real mass, theta, weight, baryon, strangeness, charge;
  };

  /// The sums times e^shift.
  [[nodiscard]] Rows direct(double x, const Potentials& alpha, double shift) const {
    std::array<Real, mass_sum::count> sums{0, 0, 0, 0, 0};
    const double unshift = shift == 0 ? 1 : std::exp(-shift);
    const double negligible = x * lightest_ + largest_alpha(alpha) + 120;  // baryons count even where rare
    for (const Block& b : blocks_) {
      if (x * b.mass[0] > negligible) break;
      const Real boltzmann = exp(shift + alpha.baryon * b.baryon + alpha.strangeness * b.strangeness +
                                 alpha.charge * b.charge - x * b.mass);
      const Real fbar = 1 / (1 + b.theta * unshift * boltzmann);
      const Real f = b.weight * boltzmann * fbar;
      sums[mass_sum::energy] += b.mass * f;
      sums[mass_sum::baryon] += b.baryon * f;
      sums[mass_sum::energy_slope] += b.mass * f * (b.mass * fbar);
      sums[mass_sum::mixed_slope] += b.baryon * f * (b.mass * fbar);
      sums[mass_sum::baryon_slope] += b.baryon * f * (b.baryon * fbar);
    }
    Rows rows;
    for (int i = 0; i < mass_sum::count; ++i) rows[i] = sum_of_lanes(sums[i]);
    return rows;
  }

  std::vector<Block> blocks_;
  double lightest_ = 0;
  double heaviest_ = 0;
  int largest_charge_ = 0;
  bool symmetric_ = true;
  LazyTable<8> neutral_{1, [this](double x, std::size_t) {
                          Rows rows = direct(x, {}, x * lightest_);
                          if (symmetric_)
                            rows[mass_sum::baryon] = rows[mass_sum::mixed_slope] = 0;  // exactly
                          return rows;
                        }};
};

}  // namespace particlize::detail
