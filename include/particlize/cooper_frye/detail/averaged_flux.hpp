#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/detail/pt/over_masses.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"
#include "particlize/cooper_frye/flux.hpp"

namespace particlize::detail {

/// The states of a surface's gas, with rules in the mass that are far within its tolerance.
inline std::vector<MassState> states_for_fluxes(const PreparedSurface& surface) {
  constexpr double spare_e_folds = 5;
  constexpr double steepest_slope = 2;  // of the logarithm of a normalization in the mass, over that of f
  double coldest = 1;                   // GeV
  for (const EmittingCell* cell : surface.cells) coldest = min(coldest, cell->temperature);
  return gas_states(surface.gas.hadrons(), surface.distinctions.sharing(), coldest / steepest_slope,
                    spare_e_folds - std::log(surface.options.tolerance));
}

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
    const std::vector<MassState> list = states_for_fluxes(surface);

    const Kinds kinds(list, surface.distinctions);
    const auto by_kind = OverMasses<Harmonics>::solve(
        kinds.representatives, surface.distinctions, ErrorBudget(surface.options.tolerance),
        [&](const std::vector<const Hadron*>& some, ErrorBudget budget) { return sum.solve(some, budget); },
        OverMasses<Harmonics>::nodes_for_integrals);
    Flux total;
    for (std::size_t i = 0; i < list.size() && !sum.has_failed_; ++i) {
      const MassState& h = list[i];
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

  /// Sums over cells and pairs of replicas, for one kind.
  struct Tally {
    Fluxes sum;          // the number, and the lab's four-momentum over unit()
    double squares = 0;  // of the differences within the pairs
    double fourth_powers = 0;
  };

  AveragedFlux(const PreparedSurface& surface, FluxesOfCell fluxes_of)
      : surface_(surface), fluxes_of_(fluxes_of) {
    for (const EmittingCell* cell : surface.cells)
      least_temperature_ = min(least_temperature_, cell->temperature);
  }

  /// In GeV, and below the mean energy. With it, the tolerance of the number also serves the four-momentum.
  [[nodiscard]] double unit(const Hadron& hadron) const { return hadron.mass + least_temperature_; }

  /// Adds pairs of replicas until their mean is within the budget.
  std::vector<std::vector<Harmonics>> solve(const std::vector<const Hadron*>& kinds, ErrorBudget budget) {
    constexpr int most_pairs = 16;           // beyond them the careful rule is cheaper
    constexpr double fewest_witnesses = 30;  // a safeguard: the variance must not come from a few cells alone
    std::vector<Tally> tallies(kinds.size());
    std::vector<std::vector<Harmonics>> results(kinds.size(), {{{0, 0, 0, 0, 0}}});
    for (int pairs = 1; !has_failed_; ++pairs) {
      add_pair(kinds, pairs - 1, tallies);
      double excess = 0;
      for (std::size_t k = 0; k < kinds.size(); ++k) {
        const Tally& t = tallies[k];
        const Fluxes mean = 0.5 / pairs * t.sum;
        results[k][0] = {{mean.values, mean.values + 5},
                         standard_deviations * std::sqrt(t.squares) / (2 * pairs)};
        const double doubt = square(t.squares) < fewest_witnesses * t.fourth_powers ? fewest_witnesses : 1;
        excess = max(excess, (results[k][0].error *= doubt) / budget.allowed(std::abs(mean[0])));
      }
      if (excess <= 1) break;
      has_failed_ = !(pairs * excess * excess <= most_pairs);
    }
    return results;
  }

  void add_pair(const std::vector<const Hadron*>& kinds, std::uint64_t pair,
                std::vector<Tally>& tallies) const {
    constexpr double spare_e_folds = 14;  // for the powers of p in the measure and in a correction
    const double e_folds = spare_e_folds - std::log(surface_.options.tolerance);
    const Chunks chunks(surface_.cells.size(), 64, 128);
    std::vector<std::vector<Tally>> partial(chunks.count(), std::vector<Tally>(kinds.size()));
    const auto sum_chunk = [&](std::size_t c) {
      std::vector<std::array<Fluxes, 2>> fluxes(kinds.size());
      for (std::size_t i = chunks.begin(c); i < chunks.end(c); ++i) {
        const EmittingCell& cell = *surface_.cells[i];
        fluxes_of_(
            cell, kinds,
            {RandomSphere(cell.index, 2 * pair, e_folds), RandomSphere(cell.index, 2 * pair + 1, e_folds)},
            surface_.options.outflow_only, fluxes);
        const FourTensor to_lab = boost_to_lab(cell, surface_.geometry);
        for (std::size_t k = 0; k < kinds.size(); ++k) {
          const auto in_lab = [&](const Fluxes& f) -> Fluxes {
            const FourVector p = to_lab * FourVector(f[1], f[2], f[3], f[4]) * (1 / unit(*kinds[k]));
            return {f[0], p[0], p[1], p[2], p[3]};
          };
          const double difference = in_lab(fluxes[k][0] - fluxes[k][1]).moduli().largest();
          partial[c][k].sum += in_lab(fluxes[k][0] + fluxes[k][1]);
          partial[c][k].squares += square(difference);
          partial[c][k].fourth_powers += square(square(difference));
        }
      }
    };
    parallel_for(chunks.count(), surface_.options.threads, sum_chunk, surface_.options.progress);
    for (const std::vector<Tally>& part : partial) {
      for (std::size_t k = 0; k < kinds.size(); ++k)
        tallies[k] = {tallies[k].sum + part[k].sum, tallies[k].squares + part[k].squares,
                      tallies[k].fourth_powers + part[k].fourth_powers};
    }
  }

  const PreparedSurface& surface_;
  FluxesOfCell fluxes_of_;
  double least_temperature_ = infinity;
  bool has_failed_ = false;
};

}  // namespace particlize::detail
