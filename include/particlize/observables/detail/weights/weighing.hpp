#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"
#include "particlize/observables/detail/weights/weigher.hpp"

// What all rules of the weighted integrals Sum p.dsigma f W in this folder share. A Weighing is the task for
// one species. A SpeciesInCell, or *source*, bounds where one cell emits it and how narrow its peak can be;
// from that the rules choose their ranges and steps, and the cells to skip.
// The *envelope* is the policy's bound on f. It is thermal in a momentum p' with the energy E', and its *map*
// takes p' to the rest-frame momentum p (see Deformation).
// A *ring* is the momenta of one pT and rapidity, and a *block* is momenta that are summed together.
// The *team* is the processes that share the surface. Momenta, masses and temperatures are in GeV.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// The range of pT and mT of the momenta of a block.
struct RingRange {
  double mass;
  double least_pt, largest_pt;
  double least_mt = std::hypot(mass, least_pt);
  double largest_mt = std::hypot(mass, largest_pt);
};

/// One species in one cell: where its envelope lets it emit, and how narrow its peak can be.
struct SpeciesInCell {
  SpeciesInCell(const EmittingCell& emitting, const BoundOfSpecies& bound, bool outflow_only)
      : cell(&emitting),
        envelope(bound.envelope),
        is_built_in(bound.is_built_in),
        has_kinks(!envelope.analytic || (outflow_only && emitting.has_inflow_and_outflow())),
        ut(std::sqrt(square(emitting.frame.ux) + square(emitting.frame.uy))),
        gamma(emitting.frame.transverse_gamma()),
        boost(std::exp(emitting.frame.rapidity)),
        offset(map().offset(envelope.thermal.mass, envelope.thermal.charges())),
        normal(std::abs(emitting.dsigma[0]) + emitting.dsigma.tail<3>().norm()),
        steepness(map().inverse().colwise().norm().maxCoeff() / (1 - map().drift())),
        steepness_across(map().inverse().leftCols<2>().colwise().norm().maxCoeff() / (1 - map().drift())) {}

  [[nodiscard]] const Deformation& map() const { return *envelope.thermal.map; }
  [[nodiscard]] double temperature() const { return envelope.thermal.temperature; }

  /// The peak is at least width() sqrt(m) wide in any component of p. In equilibrium width() is sqrt(T).
  [[nodiscard]] double width() const { return std::sqrt(temperature()) / steepness; }
  /// As width(), for px and py only.
  [[nodiscard]] double width_across() const { return std::sqrt(temperature()) / steepness_across; }

  /// A bound on |p.dsigma f| at all momenta in the range, for this cosh(y - y_flow).
  [[nodiscard]] double bound(const RingRange& rings, double cosh_dy) const {
    // u.p >= a mT - uT pT, which is least at pT = m uT/sqrt(a^2 - uT^2).
    const double a = gamma * cosh_dy;
    const double pt =
        std::clamp(rings.mass * ut / std::sqrt((a - ut) * (a + ut)), rings.least_pt, rings.largest_pt);
    const double least_energy = a * std::sqrt(square(rings.mass) + pt * pt) - ut * pt;
    // The least E' that so large a u.p allows. The envelope falls with E'.
    const double energy = max(
        (least_energy - offset - max(rings.mass - envelope.thermal.mass, 0.0)) / max(map().stretch(), 1.0),
        envelope.thermal.mass);
    const double growth =
        min(envelope.growth, weight_tuning::unknown_growth) * square(2 + energy / temperature());
    return normal * (a * rings.largest_mt + ut * rings.largest_pt) * (1 + growth) *
           envelope.thermal.at_thermal_energy(energy);
  }

  /// A |p'| at which the envelope is at least `e_folds` below its value at the rest-frame momentum of modulus
  /// p. `slope` bounds |p'|/|p| at that momentum.
  [[nodiscard]] double thermal_reach(double p, double slope, double e_folds) const {
    const double mass = envelope.thermal.mass;
    const double start = max(std::hypot(mass, slope * (p + offset)), envelope.thermal.alpha * temperature());
    return std::sqrt(square(start + e_folds * temperature()) - mass * mass);
  }

  /// The |y - y_flow| beyond which the envelope has fallen by so many e-folds, at each pT of the range.
  [[nodiscard]] double rapidity_reach(const RingRange& rings, double e_folds) const {
    // A bound on sinh|y - y_flow| = |pz|/mT, with the pz of the rest frame.
    const auto reach = [&](double pt, double mt) {
      const double thermal = thermal_reach(gamma * pt + ut * mt, sqrt_2 * steepness_across, e_folds);
      const double drift = map().drift() * std::hypot(envelope.thermal.mass, thermal);
      return (map().matrix().row(2).norm() * (thermal + drift) +
              map().offset(0, envelope.thermal.charges())) /
             mt;
    };
    // pz/mT may be largest between the rings, but by less than the margin of the e-folds.
    return std::asinh(max(reach(rings.least_pt, rings.least_mt), reach(rings.largest_pt, rings.largest_mt)));
  }

  /// The pT beyond which the envelope has fallen by so many e-folds, for a window that starts at `least_pt`.
  [[nodiscard]] double pt_reach(double mass, double least_pt, double e_folds) const {
    // The least rest-frame |p| that a hadron in the window can have.
    const double nearest = max(gamma * least_pt - ut * std::hypot(mass, least_pt), 0.0);
    const double p = map().stretch() * thermal_reach(nearest, sqrt_2 * steepness_across, e_folds) + offset;
    return gamma * p + ut * std::hypot(mass, p);
  }

  const EmittingCell* cell;
  Envelope envelope;
  // Whether f has a ready-made shape, and whether f or the cut on p.dsigma makes the integrand not smooth.
  bool is_built_in, has_kinks;
  double ut, gamma;         // the transverse flow uT, and sqrt(1 + uT^2)
  double boost;             // e^y_flow
  double offset;            // Deformation::offset of this species
  double normal;            // the size of dsigma in fm^3: |p.dsigma| <= normal u.p
  double steepness;         // the largest slope of p' along an axis of p
  double steepness_across;  // the largest slope of p' along px or py
};

/// The weighted integral of one species of one mass: the cells, the weight, the hadron and the tolerance.
struct Weighing {
  const ThermalEmission& emission;
  const Surface& surface;
  const Weigher& weigher;
  const Hadron& hadron;
  double tolerance;

  [[nodiscard]] const Options& options() const { return emission.options(); }

  /// How many e-folds below its peak an envelope is cut off.
  [[nodiscard]] double e_folds() const {
    return -std::log(tolerance) + (weigher.typical > 0 ? weight_tuning::extra_e_folds_with_typical
                                                       : weight_tuning::extra_e_folds_without_typical);
  }

  /// Whether rings at these two pT may be in one block. A block has one rule in eta, which must span the wide
  /// peak of its inner ring, and resolve the narrow peak of its outer ring.
  [[nodiscard]] bool may_share_block(double inner_pt, double outer_pt) const {
    const double largest_mt_ratio = emission.is_boost_invariant() ? weight_tuning::widest_block_of_columns
                                                                  : weight_tuning::widest_block_of_cells;
    return square(hadron.mass) + square(outer_pt) <=
           square(largest_mt_ratio) * (square(hadron.mass) + square(inner_pt));
  }

  /// The sources of the cells that this process holds, by rising flow rapidity.
  [[nodiscard]] std::vector<SpeciesInCell> sources() const {
    std::vector<SpeciesInCell> all;
    all.reserve(emission.surface().cells.size());
    options().team->all_or_none([&] {
      for (const EmittingCell* cell : emission.surface().cells)
        all.emplace_back(*cell, emission.bound(*cell, hadron), options().outflow_only);
    });
    std::stable_sort(all.begin(), all.end(), [](const SpeciesInCell& a, const SpeciesInCell& b) {
      return a.cell->frame.rapidity < b.cell->frame.rapidity;
    });
    return all;
  }

  /// What the weight sees of a cell that is moved along z by the rapidity `boost`. The state is that after
  /// the switches of the options.
  [[nodiscard]] Site site(const EmittingCell& cell, double boost) const {
    const auto& gradients = surface.gradients();
    Site result{surface[cell.index], surface.first_index() + cell.index,
                gradients.empty() ? nullptr : &gradients[cell.index]};
    const Options& o = options();
    if (!(o.shear && o.bulk && o.diffusion && o.chemical_potentials))
      result.state = switched(result.state, o);
    if (o.rematch || cell.alpha.own.piece != nullptr) {
      result.state.temperature = cell.temperature;
      result.state.mu = static_cast<const Potentials&>(cell.alpha) / (1 / cell.temperature);
    }
    result.position.eta += boost;
    result.frame.rapidity += boost;
    return result;
  }

  /// Whether the weight is declared smooth, and none of these sources has kinks, in the whole team. One small
  /// change from a rule to the next then shows convergence.
  [[nodiscard]] bool is_smooth(const std::vector<SpeciesInCell>& some) const {
    const bool has_kinks =
        std::any_of(some.begin(), some.end(), [](const SpeciesInCell& s) { return s.has_kinks; });
    return sum_over(*options().team, has_kinks ? 1 : 0) == 0 && weigher.is_smooth;
  }
};

}  // namespace particlize::detail
