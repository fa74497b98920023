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
#include "particlize/sampling/detail/tables/tuning.hpp"

// The simple distribution from which the sampler draws *proposals* (trial hadrons), for SamplingTables. It
// lies above the Cooper-Frye density, so keeping each proposal with the ratio of the two gives exact events.
// The policy bounds its f by an *envelope*, Z g/(exp(E'/T - alpha) + Theta), which is thermal in a momentum
// p' with the energy E'. A map, which may have a *drift* from diffusion, takes p' to the rest-frame momentum
// p.
// A *group* is a set of cells with nearly the same T and mu, which share one bound for each kind.
// A *kind* is a set of species with the same f/g, and an *entry* is a species or a slice of resonance masses
// (mass_slices.hpp). A cell's *scale* is its largest Z det(dp/dp').
// See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// The worst case of one kind of species over a group of cells:
///
///     f det(dp/dp') <= scale g height exp(alpha - E'/T) / (1 - exp(-gap)),
///
/// where the scale is the cell's own, and the last factor is for bosons only.
struct KindBound {
  double height = 0;
  double temperature = 0;  // GeV
  double alpha = -infinity;
  double gap = infinity;  // m/T - alpha, the least value of the thermal exponent

  /// Loosens this bound so that it also holds where `other` does.
  void cover(const KindBound& other) {
    height = fast_max(height, other.height);
    temperature = fast_max(temperature, other.temperature);
    alpha = fast_max(alpha, other.alpha);
    gap = fast_min(gap, other.gap);
  }
};

/// Proposes kinetic energies K = E' - m with the density (a + b K) (m + K) exp(-K/T). The first factor is a
/// tangent to |p'|(K), which is concave, so the density lies above the thermal one, |p'| E' exp(-K/T).
/// Multiplied out, it is a mixture of the Gamma laws K^(n-1) exp(-K/T) of the orders n = 1, 2 and 3. Both
/// factors rise with m, so those of `top_mass` serve all masses from the hadron's up to `top_mass`.
struct EnergyProposal {
  /// The places in `values`. T and a are in GeV. `first_order` is the chance of n = 1, and
  /// `up_to_second_order` that of n <= 2.
  enum Index { temperature, a, b, first_order, up_to_second_order, log_amplitude, count };

  EnergyProposal(const Hadron& hadron, double top_mass, const KindBound& bound) {
    const double m = top_mass;
    const double T = bound.temperature;
    // The tangent encloses least if it touches at the mean K of the weight (m + K) exp(-K/T).
    const double touch = T * (m + 2 * T) / (m + T);
    const double p = std::sqrt(touch * (touch + 2 * m));  // |p'| at that K
    const Array<3> weights{m * m * touch / p, m * (m + 2 * touch) / p * T,
                           2 * (m + touch) / p * T * T};  // of Gamma(1), (2) and (3)
    const double bose = hadron.theta() < 0 ? -1 / std::expm1(-bound.gap) : 1;
    const double logarithm = std::log(proposal_tuning::margin_of_amplitude *
                                      max(bound.height, proposal_tuning::least_height) * bose) +
                             bound.alpha - hadron.mass / T;
    const Array<count> numbers{T,
                               m * touch / p,
                               (m + touch) / p,
                               weights[0] / weights.sum(),
                               (weights[0] + weights[1]) / weights.sum(),
                               logarithm};
    for (int k = 0; k < count; ++k) values[k] = static_cast<float>(numbers[k]);
    density = radial_phase_space * amplitude() * T * weights.sum();
  }

  /// The constant in the bound f det(dp/dp') <= scale g amplitude exp(-K/T).
  [[nodiscard]] double amplitude() const { return std::exp(double{values[log_amplitude]}); }

  std::array<float, count> values{};
  double density;  // of the proposals, for scale = g = 1, in 1/fm^3
};

/// The proposals of a group of cells with nearly the same T and mu.
struct ProposalGroup {
  /// `bounds` is by kind. Throws ModelError for a boson whose chemical potential reaches its mass.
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

  /// The density of the proposals of one entry, for scale = 1, in 1/fm^3.
  [[nodiscard]] double density(const ProposalKinds::Entry& entry) const {
    return entry.weight * energies[entry.kind].density;
  }

  std::vector<EnergyProposal> energies;  // by kind
  AliasTable entries;                    // draws an entry; its total is the density of all proposals
};

/// Sorts cells into groups by their T and mu, in bins that widen until there are few enough. The grouping
/// affects only the efficiency. Returns the group of each cell.
inline std::vector<std::size_t> group_cells(const std::vector<const EmittingCell*>& cells) {
  namespace tuning = proposal_tuning;
  const std::size_t most_groups =
      cells.size() < tuning::large_batch ? tuning::most_groups : tuning::most_groups_of_large_batch;
  std::vector<std::size_t> groups(cells.size());
  for (double widening = 1;; widening *= tuning::widening_of_bins) {
    std::map<std::array<double, 4>, std::size_t> seen;
    for (std::size_t i = 0; i < cells.size() && seen.size() <= most_groups; ++i) {
      const EmittingCell& c = *cells[i];
      const auto bin = [&](double x, double width) { return std::round(x / (width * widening)); };
      const std::array<double, 4> key{bin(std::log(c.extent.temperature), tuning::bin_of_log_temperature),
                                      bin(c.heavy_alpha, tuning::bin_of_alpha),
                                      bin(c.alpha.strangeness, tuning::bin_of_alpha),
                                      bin(c.alpha.charge, tuning::bin_of_alpha)};
      groups[i] = seen.try_emplace(key, seen.size()).first->second;
    }
    if (seen.size() <= most_groups) return groups;
  }
}

/// A bound on the mean of max(p.dsigma/E, 0) over the two thermal momenta p' and -p', in fm^3. `dsigma` is in
/// the rest frame. Without a drift the two have opposite velocities, which makes the bound tighter.
inline double pair_flux_bound(const FourVector& dsigma, bool drifts) {
  const double spatial = std::sqrt(square(dsigma[1]) + square(dsigma[2]) + square(dsigma[3]));
  return std::max({drifts ? dsigma[0] + spatial : (dsigma[0] + spatial) / 2, dsigma[0], 0.0});
}

}  // namespace particlize::detail
