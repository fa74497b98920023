#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/cooper_frye/detail/thermal_emission.hpp"
#include "particlize/observables/detail/weights/weigher.hpp"

namespace particlize::detail {

/// The momenta of a block lie between two rings, in GeV.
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
        offset(map().offset(envelope.thermal.mass, envelope.thermal.baryon)),
        normal(std::abs(emitting.dsigma[0]) + emitting.dsigma.tail<3>().norm()),
        steepness(map().inverse().colwise().norm().maxCoeff() / (1 - map().drift())),
        steepness_across(map().inverse().leftCols<2>().colwise().norm().maxCoeff() / (1 - map().drift())) {}

  [[nodiscard]] const Deformation& map() const { return *envelope.thermal.map; }
  [[nodiscard]] double temperature() const { return envelope.thermal.temperature; }

  /// The least width of the peak in any component of p is this times sqrt(m); sqrt(T) in equilibrium.
  [[nodiscard]] double width() const { return std::sqrt(temperature()) / steepness; }
  /// The same in px and py.
  [[nodiscard]] double width_across() const { return std::sqrt(temperature()) / steepness_across; }

  /// A bound on |p.dsigma f| between the rings, at this cosh(y - y_flow).
  [[nodiscard]] double bound(const RingRange& rings, double cosh_dy) const {
    // u.p >= a mT - uT pT, which is least at pT = m uT/sqrt(a^2 - uT^2).
    const double a = gamma * cosh_dy;
    const double pt =
        std::clamp(rings.mass * ut / std::sqrt((a - ut) * (a + ut)), rings.least_pt, rings.largest_pt);
    const double least_energy = a * std::sqrt(square(rings.mass) + pt * pt) - ut * pt;
    const double energy = max(
        (least_energy - offset - max(rings.mass - envelope.thermal.mass, 0.0)) / max(map().stretch(), 1.0),
        envelope.thermal.mass);  // E' is no less
    constexpr double unknown_growth = 1e12;
    const double growth = min(envelope.growth, unknown_growth) * square(2 + energy / temperature());
    return normal * (a * rings.largest_mt + ut * rings.largest_pt) * (1 + growth) *
           envelope.thermal.at_thermal_energy(energy);
  }

  /// The |p'| at which the envelope is so many e-folds below what it is at the rest-frame momentum p, at
  /// least. `slope` bounds |p'|/|p| there.
  [[nodiscard]] double thermal_reach(double p, double slope, double e_folds) const {
    const double mass = envelope.thermal.mass;
    const double start = max(std::hypot(mass, slope * (p + offset)), envelope.thermal.alpha * temperature());
    return std::sqrt(square(start + e_folds * temperature()) - mass * mass);
  }

  /// The |y - y_flow| beyond which the envelope has fallen by so many e-folds on each ring.
  [[nodiscard]] double rapidity_reach(const RingRange& rings, double e_folds) const {
    const auto reach = [&](double pt, double mt) {
      const double thermal = thermal_reach(gamma * pt + ut * mt, sqrt_2 * steepness_across, e_folds);
      const double drift = map().drift() * std::hypot(envelope.thermal.mass, thermal);
      return (map().matrix().row(2).norm() * (thermal + drift) + map().offset(0, envelope.thermal.baryon)) /
             mt;
    };
    // pz/mT may be largest between the rings, but by less than the margin of the e-folds.
    return std::asinh(max(reach(rings.least_pt, rings.least_mt), reach(rings.largest_pt, rings.largest_mt)));
  }

  /// Likewise the pT, for a window that starts at `least_pt`.
  [[nodiscard]] double pt_reach(double mass, double least_pt, double e_folds) const {
    const double nearest = max(gamma * least_pt - ut * std::hypot(mass, least_pt), 0.0);
    const double p = map().stretch() * thermal_reach(nearest, sqrt_2 * steepness_across, e_folds) + offset;
    return gamma * p + ut * std::hypot(mass, p);
  }

  const EmittingCell* cell;
  Envelope envelope;
  bool is_built_in, has_kinks;
  double ut, gamma;
  double boost;             // e^y_flow
  double offset;            // of the map, in GeV
  double normal;            // |p.dsigma| <= normal u.p
  double steepness;         // the largest slope of p' along an axis of p
  double steepness_across;  // along px or py
};

/// What the parts of a weighted integral of one species share.
struct Weighing {
  const ThermalEmission& emission;
  const Surface& surface;
  const Weigher& weigher;
  const Hadron& hadron;
  double tolerance;

  [[nodiscard]] const Options& options() const { return emission.options(); }

  /// How far below its peak an envelope is cut off. The margin is for the powers of p in the flux, in a
  /// correction and in the weight.
  [[nodiscard]] double e_folds() const { return -std::log(tolerance) + (weigher.typical > 0 ? 14 : 25); }

  /// Whether two rings may be in one block. The rule in eta must span the inner one, and resolve the outer
  /// one.
  [[nodiscard]] bool go_together(double inner_pt, double outer_pt) const {
    const double widest = emission.is_boost_invariant() ? 2.5 : 10;  // ratio of mT
    return square(hadron.mass) + square(outer_pt) <=
           square(widest) * (square(hadron.mass) + square(inner_pt));
  }

  /// Those of this member of the team, by rising flow rapidity.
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

  /// The cell, moved along z by the rapidity `boost`.
  [[nodiscard]] Site site(const EmittingCell& cell, double boost) const {
    const auto& gradients = surface.gradients();
    Site result{surface[cell.index], surface.first_index() + cell.index,
                gradients.empty() ? nullptr : &gradients[cell.index]};
    const Options& o = options();
    if (!(o.shear && o.bulk && o.diffusion && o.chemical_potentials))
      result.state = switched(result.state, o);
    if (o.rematch) {
      result.state.temperature = cell.temperature;
      result.state.mu = cell.alpha / (1 / cell.temperature);
    }
    result.position.eta += boost;
    result.frame.rapidity += boost;
    return result;
  }

  /// Whether one small change from a rule to the next shows that it has converged.
  [[nodiscard]] bool is_smooth(const std::vector<SpeciesInCell>& some) const {
    const bool has_kinks =
        std::any_of(some.begin(), some.end(), [](const SpeciesInCell& s) { return s.has_kinks; });
    return sum_over(*options().team, has_kinks ? 1 : 0) == 0 && weigher.is_smooth;
  }
};

}  // namespace particlize::detail
