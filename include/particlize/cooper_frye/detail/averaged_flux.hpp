#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/over_masses.hpp"
#include "particlize/cooper_frye/detail/replicas.hpp"
#include "particlize/cooper_frye/flux.hpp"

namespace particlize::detail {

/// The emitted flux of a surface with many cells. Each gets its own RandomSphere, whose errors average out,
/// and most species are interpolated in the mass.
class AveragedFlux {
 public:
  /// Nothing if the cells are too few, or the tolerance too tight, for that.
  static std::optional<Flux> of(const PreparedSurface& surface, FluxesOfCell fluxes_of) {
    constexpr double tightest_tolerance = 1e-4;  // of floats, and of what averaging can reach
    if (static_cast<double>(surface.cells.size()) < fewest_smooth_to_average ||
        surface.options.tolerance < tightest_tolerance)
      return std::nullopt;
    AveragedFlux sum(surface, fluxes_of);
    const std::vector<MassState> states = states_for_fluxes(surface);
    const Kinds kinds(states, surface.distinctions);
    const auto by_kind = OverMasses<Harmonics>::solve(
        kinds.representatives, surface.distinctions, ErrorBudget(surface.options.tolerance),
        [&](const std::vector<const Hadron*>& some, ErrorBudget budget) { return sum.solve(some, budget); },
        OverMasses<Harmonics>::nodes_for_integrals);
    Flux total;
    for (std::size_t i = 0; i < states.size() && !sum.has_failed_; ++i) {
      const MassState& h = states[i];
      const std::size_t kind = kinds.kind_of[i];
      const std::vector<double>& s = by_kind[kind][0].sums;
      const double weight = h.weight() / kinds.representatives[kind]->degeneracy;
      const double number = weight * s[0];
      total += {weight * sum.unit(h) * FourVector(s[1], s[2], s[3], s[4]), h.baryon * number,
                h.strangeness * number, h.charge * number, number};
    }
    constexpr double least_density = 1e-15;  // 1/fm^3; far above what floats flush to zero
    if (sum.has_failed_ || !(std::abs(total.particles) > least_density * surface.report.volume))
      return std::nullopt;
    return total;
  }

 private:
  using Fluxes = RandomSphere::Fluxes;

  /// Sums over the cells, for one kind.
  struct Tally {
    Fluxes sum;          // the number, and the lab's four-momentum over unit()
    double squares = 0;  // of the deviations
    double fourth_powers = 0;
  };

  AveragedFlux(const PreparedSurface& surface, FluxesOfCell fluxes_of)
      : surface_(surface), fluxes_of_(fluxes_of), efforts_(surface) {
    for (const EmittingCell* cell : surface.cells)
      least_temperature_ = min(least_temperature_, cell->temperature);
  }

  /// In GeV, and below the mean energy. With it, the tolerance of the number also serves the four-momentum.
  [[nodiscard]] double unit(const Hadron& hadron) const { return hadron.mass + least_temperature_; }

  /// Takes more pairs until the sums are within the budget.
  std::vector<std::vector<Harmonics>> solve(const std::vector<const Hadron*>& kinds, ErrorBudget budget) {
    constexpr double most_pairs = 16;        // for each cell; beyond them the careful rule is cheaper
    constexpr double fewest_witnesses = 30;  // a safeguard: the variance must not come from a few cells alone
    std::vector<std::vector<Harmonics>> results(kinds.size(), {{{0, 0, 0, 0, 0}}});
    while (!has_failed_) {
      const std::vector<Tally> tallies = integrate(kinds);
      double excess = 0;
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        const Tally& t = tallies[k];
        const double doubt = max(fewest_witnesses * t.fourth_powers / (square(t.squares) + underflow), 1);
        results[k][0] = {{t.sum.values, t.sum.values + 5},
                         standard_deviations * std::sqrt(doubt * t.squares)};
        excess = max(excess, results[k][0].error / budget.allowed(std::abs(t.sum[0])));
      }
      if (excess <= 1) break;
      pairs_ = efforts_.needed(pairs_, excess);
      has_failed_ = !(pairs_ <= most_pairs * static_cast<double>(surface_.cells.size()));
    }
    return results;
  }

  [[nodiscard]] std::vector<Tally> integrate(const std::vector<const Hadron*>& kinds) const {
    const Chunks chunks(surface_.cells.size(), 64, 128);
    std::vector<std::vector<Tally>> partial(chunks.count(), std::vector<Tally>(kinds.size()));
    const auto sum_chunk = [&](std::size_t c) {
      Replicas replicas(kinds, fluxes_of_, surface_.options.outflow_only, surface_.options.tolerance);
      for (std::size_t i = chunks.begin(c); i < chunks.end(c); ++i) {
        const FourTensor to_lab = boost_to_lab(*surface_.cells[i], surface_.geometry);
        const auto in_lab = [&](std::size_t k, const Fluxes& f) -> Fluxes {
          const FourVector p = to_lab * FourVector(f[1], f[2], f[3], f[4]) * (1 / unit(*kinds[k]));
          return {f[0], p[0], p[1], p[2], p[3]};
        };
        replicas.integrate(
            *surface_.cells[i], efforts_.pairs_of(i, pairs_),
            [&](std::size_t k, const Fluxes& f) { partial[c][k].sum += in_lab(k, f); },
            [&](std::size_t k, const Fluxes& f) {
              const double deviation = in_lab(k, f).moduli().largest();
              partial[c][k].squares += square(deviation);
              partial[c][k].fourth_powers += square(square(deviation));
            });
      }
    };
    std::vector<Tally> tallies(kinds.size());
    parallel_for(chunks.count(), surface_.options.threads, sum_chunk, surface_.options.progress);
    for (const std::vector<Tally>& part : partial) {
      for (std::size_t k = 0; k < kinds.size(); ++k)
        tallies[k] = {tallies[k].sum + part[k].sum, tallies[k].squares + part[k].squares,
                      tallies[k].fourth_powers + part[k].fourth_powers};
    }
    return tallies;
  }

  const PreparedSurface& surface_;
  FluxesOfCell fluxes_of_;
  Efforts efforts_;
  double pairs_ = Efforts::first_pairs;
  double least_temperature_ = infinity;
  bool has_failed_ = false;
};

}  // namespace particlize::detail
