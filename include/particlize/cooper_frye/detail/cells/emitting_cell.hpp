#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/core/units.hpp"
#include "particlize/distributions/deformed.hpp"
#include "particlize/surface/cell.hpp"

namespace particlize::detail {

[[noreturn, gnu::cold]] inline void refuse_non_finite(int pdg) {
  throw ModelError(text("the policy's distribution of species ", pdg, " is not finite"));
}

[[noreturn, gnu::cold]] inline void refuse_height(const Envelope& envelope, int pdg) {
  const Deformed& f = envelope.thermal;
  if (!std::isfinite(f.weight + f.alpha + f.mass) || std::isnan(envelope.growth)) refuse_non_finite(pdg);
  if (f.weight < 0 || envelope.growth < 0 || f.mass <= 0)
    throw ModelError(text("the policy gives species ", pdg, " a negative normalization or envelope"));
  throw ModelError(text("the policy lets the boson ", pdg, " condense: its mu reaches its mass"));
}

/// Throws ModelError unless the numbers of an envelope that depend on the species are valid.
[[gnu::always_inline]] inline void check_height(const Envelope& envelope, const Hadron& hadron) {
  const Deformed& f = envelope.thermal;
  const bool is_valid = std::isfinite(f.weight + f.alpha + f.mass) && f.weight >= 0 && envelope.growth >= 0 &&
                        f.mass > 0 && (f.theta >= 0 || f.mass > f.alpha * f.temperature);
  if (!is_valid) refuse_height(envelope, hadron.pdg);
}

/// How far the envelopes of all species in a cell reach in momentum space, and how narrow any of them is.
struct Extent {
  double temperature = 0;   // the highest, GeV
  double excess_alpha = 0;  // the most by which an envelope's alpha is above the cell's
  double stretch = 0;       // |p| <= stretch |p'| + m drift + |b| shift
  double drift = 0;
  double shift = 0;         // GeV
  double width = infinity;  // the least width in px and py is this times sqrt(m); sqrt(T) in equilibrium

  float across = HUGE_VALF;    // likewise the larger spread of px and py, whatever the other components are
  float along = HUGE_VALF;     // and that of pz
  float thinnest = HUGE_VALF;  // likewise the least width in px, py and pz, near the peak

  [[nodiscard]] double offset(const Hadron& hadron) const {
    return hadron.mass * drift + std::max(std::abs(hadron.baryon), 1) * shift;
  }

  /// Widens it to an envelope. Throws ModelError for one that describes no distribution.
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
    shift = max(shift, map.offset(0, 1));
    const double steepest = max(map.inverse().row(0).squaredNorm(), map.inverse().row(1).squaredNorm());
    width = min(width, (1 - map.drift()) * std::sqrt(envelope.temperature / steepest));
    constexpr double most_compression = 0.5;  // a safeguard; a drift compresses more only far from the peak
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
  FourVector dsigma;  // in the rest frame
  RestFrame frame;
  MilnePosition position;
  std::size_t index;  // in its surface
  double temperature;
  Potentials alpha;
  Extent extent{};
  double heavy_alpha = 0;      // of the envelope of the heaviest baryon; the sampler sorts cells by it
  bool is_analytic = true;     // no species' f has a kink
  bool is_even_in_pz = false;  // every species' f is
  bool has_fallen_back = false;

  /// Whether p.dsigma changes sign, as it does on a normal that is spacelike.
  [[nodiscard]] bool has_inflow_and_outflow() const {
    return square(dsigma[0]) < dsigma.tail<3>().squaredNorm();
  }
};

/// From the rest frame of a Cell or an EmittingCell to the lab, or for a column to the frame of its own eta.
template <class AnyCell>
FourTensor boost_to_lab(const AnyCell& cell, Geometry geometry) {
  return cell.frame.basis(geometry == Geometry::boost_invariant ? cell.position.eta : 0);
}

}  // namespace particlize::detail
