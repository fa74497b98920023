#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "particlize/sampling/placement.hpp"
#include "particlize/sampling/proposal.hpp"

// Tuned code: proposals are drawn a block at a time, so that cache misses overlap and the arithmetic is in
// SIMD.
namespace particlize::detail {

/// A cell as the sampler sees it.
struct Source {
  const EmittingCell* cell;
  const ProposalGroup* group;
  double scale;       // of its bounds
  double flux_bound;  // fm^3
  Placement placement;
};

/// Hadrons in thermal momenta, before the rejection step.
struct Candidates {
  static constexpr int capacity = 64;
  using Column = std::array<double, capacity>;

  /// Draws `count` of them. `cell_bytes` is the size of a prepared cell.
  void draw(int count, const std::vector<Source>& sources, const AliasTable& rates, const Kinds& kinds,
            std::size_t cell_bytes, Random& random) {
    for (int i = 0; i < count; ++i) rates.prefetch(x[i] = random.uniform());
    for (int i = 0; i < count; ++i) prefetch(source[i] = &sources[rates.draw(x[i])], sizeof(Source));
    for (int i = 0; i < count; ++i) {
      prefetch(source[i]->cell, cell_bytes);
      species[i] = source[i]->group->species.draw(random.uniform());
      const EnergyProposal& e = *(proposal[i] = &source[i]->group->energies[kinds.kind_of[species[i]]]);
      // A Gamma law of order n is -ln of a product of n uniform numbers.
      const double order = random.uniform();
      const std::array<double, 2> second{1, random.uniform()};
      const std::array<double, 2> third{1, random.uniform()};
      boltzmann[i] = random.uniform() * second[order > e.first_order ? 1 : 0] *
                     third[order > e.up_to_second_order ? 1 : 0];
      x[i] = random.uniform();
      z[i] = 2 * random.uniform() - 1;
      energy[i] = e.mass;
      y[i] = e.temperature;
    }
    for (int i = count; i % Real::size != 0; ++i)
      x[i] = y[i] = z[i] = energy[i] = boltzmann[i] = 0.5;  // idle lanes
    for (int i = 0; i < count; i += Real::size) finish(i);
  }

  std::array<const Source*, capacity> source{};
  std::array<const EnergyProposal*, capacity> proposal{};
  std::array<std::size_t, capacity> species{};
  Column boltzmann{};                                   // exp(-K/T)
  Column kinetic{}, energy{}, length{}, x{}, y{}, z{};  // K, E', |p'| and p', which has y >= 0

 private:
  using Real = Batch<double>;

  static void prefetch(const void* object, std::size_t bytes) {
    for (std::size_t offset = 0; offset < bytes + 63; offset += 64)
      __builtin_prefetch(static_cast<const char*>(object) + std::min(offset, bytes - 1), 0, 2);
  }

  /// On entry `energy` holds m, `y` holds T, and `x` and `z` are uniform. Half a sphere is enough, since the
  /// sampler tries both p' and -p'.
  void finish(int i) {
    const Real mass = Real::load(&energy[i]);
    const Real K = abs(Real::load(&y[i]) * log(Real::load(&boltzmann[i])));
    const Real p = sqrt(K * (K + 2 * mass));
    const Real cos_theta = Real::load(&z[i]);
    const Real transverse = p * sqrt(1 - cos_theta * cos_theta);
    const Real angle = pi * (Real::load(&x[i]) - 0.5);
    const Real sine = angle * polynomial(angle * angle, 1., -1. / 6, 1. / 120, -1. / 5040, 1. / 362880,
                                         -1. / 39916800, 1. / 6227020800, -1. / 1307674368000,
                                         1. / 355687428096000, -1. / 121645100408832000.);
    K.store(&kinetic[i]);
    (K + mass).store(&energy[i]);
    p.store(&length[i]);
    (transverse * sine).store(&x[i]);
    (transverse * sqrt(max(1 - sine * sine, 0.0))).store(&y[i]);
    (p * cos_theta).store(&z[i]);
  }
};

}  // namespace particlize::detail
