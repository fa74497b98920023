#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/core/units.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/surface/cell.hpp"

// What all solvers and samplers know of a prepared cell without naming its policy: its normal, its flow, and
// the Extent of its distributions in momentum, from which they choose ranges and nodes. Emitters fills it in.
// The checks that a policy's envelope is valid are here too.
// An *envelope* is the deformed thermal distribution with which a policy bounds the f of a species. It is
// thermal in a momentum p', and the rest-frame momentum is p = A p' - q E' + b shift, for baryon number b.
// See "What is assumed of a distribution" in docs/numerics.md.
namespace particlize::detail {

[[noreturn, gnu::cold]] inline void refuse_non_finite(int pdg) {
  throw ModelError(text("the policy's distribution of species ", pdg, " is not finite"));
}

/// Throws the ModelError that says why check_height() failed.
[[noreturn, gnu::cold]] inline void refuse_height(const Envelope& envelope, int pdg) {
  const Deformed& f = envelope.thermal;
  if (!std::isfinite(f.weight + f.alpha + f.mass) || std::isnan(envelope.growth)) refuse_non_finite(pdg);
  if (f.weight < 0 || envelope.growth < 0 || f.mass <= 0)
    throw ModelError(text("the policy gives species ", pdg, " a negative normalization or envelope"));
  throw ModelError(text("the policy lets the boson ", pdg, " condense: its mu reaches its mass"));
}

/// Throws ModelError unless the numbers of an envelope that depend on the species are valid: a finite,
/// non-negative height, a positive mass, and for a boson mu < m.
[[gnu::always_inline]] inline void check_height(const Envelope& envelope, const Hadron& hadron) {
  const Deformed& f = envelope.thermal;
  const bool is_valid = std::isfinite(f.weight + f.alpha + f.mass) && f.weight >= 0 && envelope.growth >= 0 &&
                        f.mass > 0 && (f.theta >= 0 || f.mass > f.alpha * f.temperature);
  if (!is_valid) refuse_height(envelope, hadron.pdg);
}

/// How far the envelopes of all species in a cell reach in momentum space, and how narrow any of them is.
struct Extent {
  double temperature = 0;   // the highest of the envelopes, in GeV
  double excess_alpha = 0;  // the most by which an envelope's mu/T is above the cell's
  /// The next three bound the momentum map: |p| <= stretch |p'| + m drift + |b| shift.
  double stretch = 0;
  double drift = 0;
  double shift = 0;  // GeV

  /// The next four are widths of the peak in momentum over sqrt(m), each the least among the species. They
  /// are in sqrt(GeV), and are sqrt(T) in equilibrium. This one is the least width in px or py.
  double width = infinity;
  float across = HUGE_VALF;    // the larger of the spreads of px and py, each over all momenta
  float along = HUGE_VALF;     // the spread of pz over all momenta
  float thinnest = HUGE_VALF;  // the least width in px, py or pz, near the peak

  /// How far the drift and the shift can move a hadron's peak from p = 0, in GeV. Mesons count as |b| = 1.
  [[nodiscard]] double offset(const Hadron& hadron) const {
    return hadron.mass * drift + std::max(std::abs(hadron.baryon), 1) * shift;
  }

  /// Updates the members so that they hold for one more envelope. Throws ModelError for an envelope that
  /// describes no distribution.
  void cover(const Deformed& envelope) {
    const Deformation& map = *envelope.map;
    const bool is_valid = envelope.temperature > 0 &&
                          std::isfinite(envelope.temperature + map.offset(1, 1) + map.det()) &&
                          is_positive_definite(map.matrix(), map.det()) && map.drift() < 1;
    if (!is_valid) {
      throw ModelError(
          "the policy's distribution has no finite, positive temperature or no invertible momentum map "
          "with a positive definite matrix");
    }
    temperature = max(temperature, envelope.temperature);
    stretch = max(stretch, map.stretch());
    drift = max(drift, map.offset(1, 0));
    // Hadrons have |S| <= 3 and |Q| <= 2.
    const double of_flavours =
        map.shifts_flavours() ? map.offset(0, {0, 3, 0}) + map.offset(0, {0, 0, 2}) : 0;
    shift = max(shift, map.offset(0, 1) + of_flavours);
    // The square of the largest gradient of p'x or p'y with respect to p.
    const double steepest = max(map.inverse().row(0).squaredNorm(), map.inverse().row(1).squaredNorm());
    width = min(width, (1 - map.drift()) * std::sqrt(envelope.temperature / steepest));
    // A drift narrows the peak by the factor 1 - drift. A safeguard limits that factor, since a drift
    // compresses more only far from the peak.
    constexpr double most_compression = 0.5;
    const double thin = std::sqrt(envelope.temperature / max(steepest, map.inverse().row(2).squaredNorm()));
    thinnest = std::min(thinnest, static_cast<float>(max(1 - map.drift(), most_compression) * thin));
    const auto spread = [&](int axis) {
      return static_cast<float>(std::sqrt(envelope.temperature * map.matrix().row(axis).squaredNorm()));
    };
    across = std::min(across, std::max(spread(0), spread(1)));
    along = std::min(along, spread(2));
  }
};

/// What the code that names no policy knows of a prepared cell.
struct EmittingCell {
  FourVector dsigma;  // dsigma_mu in the rest frame, in fm^3
  RestFrame frame;
  MilnePosition position;
  std::size_t index;        // in its surface
  double temperature;       // GeV
  SpeciesPotentials alpha;  // mu/T
  Extent extent{};
  double heavy_alpha =
      0;  // that of the heaviest baryon's envelope, but for S and Q; the sampler sorts cells by it
  bool is_analytic = true;       // no species' f has a kink
  bool is_even_in_pz = false;    // every species' f is even in the rest frame's pz
  bool has_fallen_back = false;  // the policy broke down, and f is its stand-in's or equilibrium

  /// Whether p.dsigma changes sign, as it does on a normal that is spacelike.
  [[nodiscard]] bool has_inflow_and_outflow() const {
    return square(dsigma[0]) < dsigma.tail<3>().squaredNorm();
  }
};

/// The boost from the rest frame of a Cell or an EmittingCell to the lab. For a boost-invariant cell it leads
/// to the frame that moves with the cell's own eta.
template <class AnyCell>
FourTensor boost_to_lab(const AnyCell& cell, Geometry geometry) {
  return cell.frame.basis(geometry == Geometry::boost_invariant ? cell.position.eta : 0);
}

}  // namespace particlize::detail
