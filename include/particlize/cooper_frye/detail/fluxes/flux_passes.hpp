#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/fluxes/replicas.hpp"
#include "particlize/core/parallel.hpp"

// One pass over the cells of a surface, which sums the number and the four-momentum that some species carry
// through it: Integral d^3p/(2 pi hbar c)^3 (p.dsigma/E) f (1, p^mu). FluxRefinement decides which passes to
// make.
//   kind           a species that stands for all that have its f/g in every cell
//   random sphere  a small rule in momentum, turned at random so that its errors average out over cells
//   pair           two spheres in one cell, whose difference gives the variance
//   product rule   a deterministic rule in direction and |p|, of a given order; it gives no error by itself
// See "Moments and conservation" in docs/numerics.md.
namespace particlize::detail {

/// The cells of a surface, sorted into sets whose hadrons are counted apart.
struct Regions {
  std::vector<std::size_t> of_cell;  // the region, from 0 on, of each of PreparedSurface::cells
  std::vector<double> slack;  // by region: the multiple of the tolerance that its numbers may be off by
};

/// What one species carries through a surface, in one pass.
struct FluxTally {
  std::vector<double> numbers;  // of hadrons, by region
  Array<4> momentum{};          // of all regions in the lab, over FluxPasses::energy_unit()
  double gross = 0;             // the sum of the moduli of the cells' numbers
  double squares = 0;           // the sum of the squares of the random deviations, which is the variance
  double fourth_powers = 0;     // their sum tells whether a few cells dominate the variance

  FluxTally& operator+=(const FluxTally& other) {
    for (std::size_t r = 0; r < numbers.size(); ++r) numbers[r] += other.numbers[r];
    momentum += other.momentum;
    gross += other.gross;
    squares += other.squares;
    fourth_powers += other.fourth_powers;
    return *this;
  }
};

/// Makes the passes over one surface. All its results go by kind, in the order of the argument `kinds`.
class FluxPasses {
  using Fluxes = RandomSphere::Fluxes;

 public:
  /// With `needs_momentum` a random deviation is the largest of those of the number and the four-momentum,
  /// and otherwise that of the number. The surface and the regions must outlive the object.
  FluxPasses(const PreparedSurface& surface, const Regions& regions, bool needs_momentum)
      : surface_(surface), regions_(regions), needs_momentum_(needs_momentum), allocation_(surface) {
    // The means over the cells are weighted by the length of dsigma.
    double size = 0;
    for (const EmittingCell* cell : surface.cells) {
      const double own = cell->dsigma.norm();
      size += own;
      mean_temperature_ += own * cell->temperature;
      mean_gamma_ += own * boost_to_lab(*cell, surface.geometry)(0, 0);
    }
    mean_temperature_ = size > 0 ? mean_temperature_ / size : 0;
    mean_gamma_ = size > 0 ? mean_gamma_ / size : 1;
  }

  /// Roughly the mean energy of a hadron in the lab, gamma (m + 3T/2) in GeV, which is rather too low. In
  /// this unit the four-momentum is of the size of the number, so that one error serves both.
  [[nodiscard]] double energy_unit(const Hadron& hadron) const {
    return mean_gamma_ * (hadron.mass + 1.5 * mean_temperature_);
  }

  [[nodiscard]] bool needs_momentum() const { return needs_momentum_; }
  [[nodiscard]] const PairAllocation& allocation() const { return allocation_; }

  /// A pass with random spheres. The cells share `pairs` pairs, and each cell gets at least one sphere.
  [[nodiscard]] std::vector<FluxTally> by_spheres(const std::vector<const Hadron*>& kinds,
                                                  double pairs) const {
    const Options& options = surface_.options;
    return sum(kinds, [&](std::size_t i, const InLab& in_lab, std::vector<Fluxes>& fluxes,
                          std::vector<FluxTally>& tallies) {
      const auto add_deviation = [&](std::size_t k, const Fluxes& f) {
        const double deviation = needs_momentum_ ? in_lab(k, f).moduli().largest() : f[0];
        tallies[k].squares += square(deviation);
        tallies[k].fourth_powers += square(square(deviation));
      };
      Replicas(kinds, surface_.steps, options)
          .integrate(
              *surface_.cells[i], allocation_.pairs_of(i, pairs),
              [&](std::size_t k, const Fluxes& f) { fluxes[k] += f; }, add_deviation);
    });
  }

  /// A pass with the SpeciesQuadrature of this order in every cell. It leaves the variance at 0.
  [[nodiscard]] std::vector<FluxTally> by_product_rule(const std::vector<const Hadron*>& kinds,
                                                       int order) const {
    const SpeciesQuadrature rule(order);
    return sum(kinds, [&](std::size_t i, const InLab&, std::vector<Fluxes>& fluxes, std::vector<FluxTally>&) {
      const EmittingCell& cell = *surface_.cells[i];
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        if (surface_.options.checkpoint) surface_.options.checkpoint();
        fluxes[k] = through(surface_.steps.moments(cell, *kinds[k], rule,
                                                   surface_.options.outflow_only ? &cell.dsigma : nullptr),
                            cell.dsigma);
      }
    });
  }

 private:
  /// Takes the fluxes of a kind from a cell's rest frame to the lab, and into the energy unit.
  struct InLab {
    FourTensor boost;
    const std::vector<double>& per_unit;  // 1/energy_unit() by kind, in 1/GeV

    Fluxes operator()(std::size_t kind, const Fluxes& f) const {
      const FourVector p = boost * FourVector(f[1], f[2], f[3], f[4]) * per_unit[kind];
      return {f[0], p[0], p[1], p[2], p[3]};
    }
  };

  /// Integrates the cell with the given place among the surface's cells. It sets the rest-frame fluxes by
  /// kind, which start as zeros, and may add random deviations to the tallies.
  using CellRule =
      std::function<void(std::size_t, const InLab&, std::vector<Fluxes>&, std::vector<FluxTally>&)>;

  /// The number J.dsigma and the four-momentum T^{mu nu} dsigma_nu, in the rest frame.
  static Fluxes through(const SpeciesMomentSums& moments, const FourVector& dsigma) {
    const auto [current, stress] = as_tensors(moments);
    const FourVector p = stress * dsigma;
    return {current.dot(dsigma), p[0], p[1], p[2], p[3]};
  }

  /// Applies the rule to all cells, in parallel. Each chunk of cells has its own tallies, which are added in
  /// a fixed order, so that the result does not depend on the threads.
  [[nodiscard]] std::vector<FluxTally> sum(const std::vector<const Hadron*>& kinds,
                                           const CellRule& rule) const {
    const std::vector<FluxTally> zeros(kinds.size(), {std::vector<double>(regions_.slack.size())});
    std::vector<double> per_unit(kinds.size());
    for (std::size_t k = 0; k < kinds.size(); ++k) per_unit[k] = 1 / energy_unit(*kinds[k]);
    constexpr std::size_t most_sums = 4000000;  // of all chunks, kinds and regions; a bound on the memory
    constexpr std::size_t most_chunks = 64;     // empirical
    const Chunks chunks(
        surface_.cells.size(), 1,
        std::clamp<std::size_t>(most_sums / (kinds.size() * regions_.slack.size()), 1, most_chunks));
    std::vector<std::vector<FluxTally>> partial(chunks.count(), zeros);
    const auto sum_chunk = [&](std::size_t c) {
      std::vector<Fluxes> fluxes;
      for (std::size_t i = chunks.begin(c); i < chunks.end(c); ++i) {
        const InLab in_lab{boost_to_lab(*surface_.cells[i], surface_.geometry), per_unit};
        fluxes.assign(kinds.size(), {});
        rule(i, in_lab, fluxes, partial[c]);
        for (std::size_t k = 0; k < kinds.size(); ++k) {
          const Fluxes f = in_lab(k, fluxes[k]);
          partial[c][k].numbers[regions_.of_cell[i]] += f[0];
          partial[c][k].momentum += Array<4>{f[1], f[2], f[3], f[4]};
          partial[c][k].gross += std::abs(f[0]);
        }
      }
    };
    parallel_for(chunks.count(), surface_.options.threads, sum_chunk, surface_.options.progress);
    std::vector<FluxTally> tallies = zeros;
    for (const std::vector<FluxTally>& part : partial) {
      for (std::size_t k = 0; k < kinds.size(); ++k) tallies[k] += part[k];
    }
    return tallies;
  }

  const PreparedSurface& surface_;
  const Regions& regions_;
  bool needs_momentum_;
  PairAllocation allocation_;
  double mean_temperature_ = 0;  // GeV
  double mean_gamma_ = 0;        // u^t in the lab
};

}  // namespace particlize::detail
