#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/core/batch.hpp"
#include "particlize/core/detail/array.hpp"
#include "particlize/core/detail/numerics/lazy_table.hpp"
#include "particlize/core/units.hpp"
#include "particlize/thermal/detail/gas/families.hpp"

// Sums over all species of a gas at one velocity, for the matchings of PTB, the anisotropic models and
// maximum entropy, which integrate them over the velocities. With xi = p/m, each sum is
//     Sum_n m^3 w f/(2 pi hbar c)^3,    f = g/(e^(m x - alpha_n) + Theta),
// for one of the five weights w below. In equilibrium x = sqrt(1 + xi^2)/T. alpha_n is mu_n/T, b the baryon
// number, and fbar = 1 - Theta f/g. The rows with fbar are, up to their sign, the *slopes* of the first two
// in x and alpha_B. A *family* is the species with the same statistics and chemical potential.
// See "Maximum entropy" in docs/physics.md.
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
    std::multimap<double, const MassState*> species;  // by mass
    for (const Family& family : families) {
      for (const MassState& hadron : family) species.emplace(hadron.mass, &hadron);
      symmetric_ = symmetric_ && std::any_of(families.begin(), families.end(), [&](const Family& other) {
                     return other.front().baryon == -family.front().baryon && same_masses(family, other);
                   });
    }
    lightest_ = species.begin()->first;
    heaviest_ = species.rbegin()->first;
    blocks_.resize((species.size() + block_size - 1) / block_size, {Column::constant(heaviest_)});
    int i = 0;
    for (const auto& entry : species) {
      const MassState& h = *entry.second;
      Block& block = blocks_[i / block_size];
      const int lane = i++ % block_size;
      block.mass[lane] = h.mass;
      block.theta[lane] = h.theta();
      block.weight[lane] = phase_space * h.weight() * std::pow(h.mass, 3);
      block.baryon[lane] = h.baryon;
      block.strangeness[lane] = h.strangeness;
      block.charge[lane] = h.charge;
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
  // The layout is the same for every width of the registers.
  static constexpr int block_size = widest_register_bytes / sizeof(double);
  using Column = Array<block_size>;
  struct alignas(widest_register_bytes) Block {
    Column mass, theta{}, weight{}, baryon{}, strangeness{}, charge{};
  };

  /// Adds up the species one by one, and returns the sums times e^shift, which can keep them from
  /// underflowing.
  [[nodiscard]] Rows direct(double x, const Potentials& alpha, double shift) const {
    using Real = Batch<double>;
    std::array<Real, mass_sum::count> sums{0, 0, 0, 0, 0};
    const double unshift = shift == 0 ? 1 : std::exp(-shift);
    const double negligible = x * lightest_ + largest_alpha(alpha) + 120;  // baryons count even where rare
    for (const Block& block : blocks_) {
      if (x * block.mass[0] > negligible) break;
      for (int lane = 0; lane < block_size; lane += Real::size) {
        const auto load = [lane](const Column& column) { return Real::load(&column[lane]); };
        const Real m = load(block.mass);
        const Real b = load(block.baryon);
        const Real boltzmann =
            fast_exp(shift + alpha.baryon * b + alpha.strangeness * load(block.strangeness) +
                     alpha.charge * load(block.charge) - x * m);
        const Real fbar = 1 / (1 + load(block.theta) * unshift * boltzmann);
        const Real f = load(block.weight) * boltzmann * fbar;
        sums[mass_sum::energy] += m * f;
        sums[mass_sum::baryon] += b * f;
        sums[mass_sum::energy_slope] += m * f * (m * fbar);
        sums[mass_sum::mixed_slope] += b * f * (m * fbar);
        sums[mass_sum::baryon_slope] += b * f * (b * fbar);
      }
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
