#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/core/errors.hpp"
#include "particlize/hadrons/hadron_list.hpp"
#include "particlize/sampling/detail/tables/mass_slices.hpp"

// The Poisson process that the sampler thins. docs/sampling.md proves that it lies above every distribution.
namespace particlize::detail {

/// The worst case of one kind of species over a group of cells:
/// f det(dp/dp') <= scale g height exp(alpha - E'/T) / (1 - exp(-gap)), where the scale is the cell's own and
/// the last factor is for bosons only.
struct KindBound {
  double height = 0;
  double temperature = 0;
  double alpha = -infinity;
  double gap = infinity;

  void cover(const KindBound& other) {
    height = fast_max(height, other.height);
    temperature = fast_max(temperature, other.temperature);
    alpha = fast_max(alpha, other.alpha);
    gap = fast_min(gap, other.gap);
  }
};

/// Proposes kinetic energies K = E' - m with the density (a + b K) (m + K) exp(-K/T). The first factor is a
/// tangent to p'(K), which is concave, so this lies above p' E' exp(-K/T). It is a mixture of three Gamma
/// laws. Both factors rise with m, so those of the top mass serve all masses from the hadron's up to it.
struct EnergyProposal {
  enum Index { temperature, a, b, first_order, up_to_second_order, log_amplitude, count };

  EnergyProposal(const Hadron& hadron, double top_mass, const KindBound& bound) {
    const double m = top_mass;
    const double T = bound.temperature;
    const double touch = T * (m + 2 * T) / (m + T);  // the tangent that encloses least
    const double p = std::sqrt(touch * (touch + 2 * m));
    const Array<3> weights{m * m * touch / p, m * (m + 2 * touch) / p * T,
                           2 * (m + touch) / p * T * T};  // of Gamma(1), (2) and (3)
    const double bose = hadron.theta() < 0 ? -1 / std::expm1(-bound.gap) : 1;
    constexpr double margin = 1.001;  // for the rounding of floats
    const double logarithm =
        std::log(margin * max(bound.height, 1e-30) * bose) + bound.alpha - hadron.mass / T;
    const Array<count> numbers{T,
                               m * touch / p,
                               (m + touch) / p,
                               weights[0] / weights.sum(),
                               (weights[0] + weights[1]) / weights.sum(),
                               logarithm};
    for (int k = 0; k < count; ++k) values[k] = static_cast<float>(numbers[k]);
    density = radial_phase_space * amplitude() * T * weights.sum();
  }

  /// f det(dp/dp') <= scale g amplitude exp(-K/T).
  [[nodiscard]] double amplitude() const { return std::exp(double{values[log_amplitude]}); }

  std::array<float, count> values{};  // the two orders are the cumulated chances of Gamma(1) and Gamma(2)
  double density;                     // of the proposals, for scale = g = 1, in 1/fm^3
};

/// The proposals of a group of cells with nearly the same T and mu.
struct ProposalGroup {
  ProposalGroup(const ProposalKinds& kinds, const std::vector<KindBound>& bounds) {
    for (std::size_t k = 0; k < bounds.size(); ++k) {
      const Hadron& hadron = kinds[k];
      if (hadron.theta() < 0 && !(bounds[k].gap > 0)) {
        throw ModelError("the " + hadron.name +
                         " is so close to condensing that its distribution has no finite envelope");
      }
      energies.emplace_back(hadron, kinds.top_mass(k), bounds[k]);
    }
    std::vector<double> densities;
    for (const ProposalKinds::Entry& entry : kinds.entries()) densities.push_back(density(entry));
    entries = AliasTable(densities);
  }

  /// Of the proposals of one entry, for scale = 1, in 1/fm^3.
  [[nodiscard]] double density(const ProposalKinds::Entry& entry) const {
    return entry.weight * energies[entry.kind].density;
  }

  std::vector<EnergyProposal> energies;  // by kind
  AliasTable entries;                    // its total is the density of all proposals
};

/// Sorts cells into groups by their T and mu, in bins that widen until there are few enough. The grouping
/// affects only the efficiency. Returns the group of each cell.
inline std::vector<std::size_t> group_cells(const std::vector<const EmittingCell*>& cells) {
  // A group takes 13 kB for the UrQMD list, so the batches of a large surface get fewer.
  const std::size_t most_groups = cells.size() < 100000 ? 1000 : 400;
  std::vector<std::size_t> groups(cells.size());
  for (double widening = 1;; widening *= 1.5) {
    std::map<std::array<double, 4>, std::size_t> seen;
    for (std::size_t i = 0; i < cells.size() && seen.size() <= most_groups; ++i) {
      const EmittingCell& c = *cells[i];
      const auto bin = [&](double x, double width) { return std::round(x / (width * widening)); };
      const std::array<double, 4> key{bin(std::log(c.extent.temperature), 0.01), bin(c.heavy_alpha, 0.1),
                                      bin(c.alpha.strangeness, 0.1), bin(c.alpha.charge, 0.1)};
      groups[i] = seen.try_emplace(key, seen.size()).first->second;
    }
    if (seen.size() <= most_groups) return groups;
  }
}

/// A bound on the mean of max(p.dsigma/E, 0) over the thermal momenta p' and -p'. Without a drift they have
/// opposite velocities.
inline double pair_flux_bound(const FourVector& dsigma, bool drifts) {
  const double spatial = std::sqrt(square(dsigma[1]) + square(dsigma[2]) + square(dsigma[3]));
  return std::max({drifts ? dsigma[0] + spatial : (dsigma[0] + spatial) / 2, dsigma[0], 0.0});
}

}  // namespace particlize::detail
