#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "particlize/cooper_frye/cell_moments.hpp"
#include "particlize/cooper_frye/detail/cells/admission.hpp"
#include "particlize/sampling/canonical_options.hpp"
#include "particlize/sampling/detail/canonical/conditioned_counts.hpp"
#include "particlize/sampling/detail/events/placement.hpp"

// Decides which hadrons conserve their charges together, and what their totals of B, S and Q are, for
// CanonicalEvents. By default the totals are the hydrodynamic charges that flow through the cells, rounded.
// A *region* is a set of cells: the whole surface, a (3+1)d slice in eta, or a set that the user has
// numbered.
// A *part* has totals of its own. It is a region, or one slice of the only region of a boost-invariant
// surface.
// A *class* is all species with the same B, S and Q.
// See "Conserved charges" in docs/sampling.md.
namespace particlize::detail {

/// What a region emits, summed over all batches of cells. For a boost-invariant surface it is per unit of
/// eta.
struct RegionSums {
  Array<3> flux;              // of B, S and Q, by hydrodynamics
  std::vector<double> means;  // the mean number of hadrons by class, without the condition
};

struct Part {
  std::int64_t number, region;  // `number` is ConservingPart::number
  double length;  // multiplies the region's sums: the length in rapidity if boost invariant, or else 1
  std::optional<EtaRange> slice{};  // where its hadrons must lie, if there are slices
  ChargeVector totals{};
};

/// A bound on memory, since each part has tables of its own.
inline constexpr double most_parts = 1e5;

inline void check_partition(const CanonicalOptions& options) {
  if (options.slice_width != 0 &&
      !(options.slice_width >= thinnest_slice && std::isfinite(options.slice_width)))
    throw InputError(
        text("the width of the slices is ", options.slice_width, ", expected ", thinnest_slice, " or more"));
  if (options.slice_width != 0 && options.part_of)
    throw InputError("give either slices or a partition of the cells, not both");
}

/// The k of the slice k width <= eta < (k + 1) width. A point within rounding of an edge counts as on the
/// edge, since hydro grids have cells there.
inline std::int64_t slice_at(double eta, double width) {
  constexpr double rounding = 1e-5;  // in widths
  return static_cast<std::int64_t>(std::floor(eta / width + rounding));
}

inline std::int64_t region_of(const Cell& cell, Geometry geometry, const CanonicalOptions& options) {
  if (options.part_of) return options.part_of(cell);
  return options.slice_width > 0 && geometry == Geometry::three_dimensional
             ? slice_at(cell.position.eta, options.slice_width)
             : 0;
}

/// J.dsigma of B, S and Q, with the cell's own nB where it has one; 0 for a cell that is skipped.
inline Array<3> charge_flux(const HadronGas& gas, const Surface& surface, std::size_t index,
                            const Options& options) {
  const Cell& cell = surface[index];
  CellReport ignored;
  const std::optional<AdmittedState> state = admit(gas, surface, index, options, ignored);
  if (!state) return {};
  Coefficients c = gas.coefficients(state->temperature, state->potentials);
  c.nB = state->baryon_density.value_or(c.nB);
  const Moments m = fluid_moments(*state, c, state->currents);
  return {m.baryon_current.dot(cell.dsigma), m.strangeness_current.dot(cell.dsigma),
          m.charge_current.dot(cell.dsigma)};
}

/// The parts of the regions, by rising number and still without their totals.
inline std::vector<Part> parts_of(const std::map<std::int64_t, RegionSums>& regions, Geometry geometry,
                                  const CanonicalOptions& options) {
  const double width = options.slice_width;
  const auto slice = [&](std::int64_t k) {
    return EtaRange{static_cast<double>(k) * width, static_cast<double>(k + 1) * width};
  };
  std::vector<Part> parts;
  for (const auto& entry : regions) {
    const std::int64_t region = entry.first;
    if (geometry == Geometry::three_dimensional) {
      parts.push_back({region, region, 1, width > 0 ? std::optional(slice(region)) : std::nullopt});
    } else if (width == 0) {
      parts.push_back({region, region, 2 * options.rapidity});
    } else {
      // The slices are symmetric about 0, and the outer two are cut at |eta| = options.rapidity.
      const std::int64_t first = std::min<std::int64_t>(slice_at(-options.rapidity, width), -1);
      for (std::int64_t k = first; k < -first; ++k) {
        const EtaRange range{max(slice(k).from, -options.rapidity), min(slice(k).to, options.rapidity)};
        parts.push_back({k, region, range.to - range.from, range});
      }
    }
  }
  return parts;
}

/// The mean number of hadrons of a part, without the condition.
inline double hadrons_of(const Part& part, const std::map<std::int64_t, RegionSums>& regions) {
  const std::vector<double>& means = regions.at(part.region).means;
  return part.length * std::accumulate(means.begin(), means.end(), 0.0);
}

/// Gives the parts their totals, drops those that emit nothing, and returns the totals of the whole event.
/// The sum of the totals up to each part is the flux up to that part, rounded, so remainders are carried. If
/// the user has `given` totals, their difference from the flux is spread in proportion to the hadrons.
inline ChargeVector share_totals(std::vector<Part>& parts, const std::map<std::int64_t, RegionSums>& regions,
                                 const std::optional<Charges>& given) {
  const auto rounded = [](const Array<3>& flux) {
    constexpr double largest = 1e15;  // a safeguard: doubles hold whole numbers up to 9e15
    if (!(flux.moduli().largest() < largest))
      throw ModelError(text("the totals are beyond ", largest, " units of charge"));
    return ChargeVector{std::llround(flux[0]), std::llround(flux[1]), std::llround(flux[2])};
  };
  Array<3> flux;
  double hadrons = 0;
  for (const Part& part : parts) {
    flux.add(part.length, regions.at(part.region).flux);
    hadrons += hadrons_of(part, regions);
  }
  const Array<3> wanted = given ? as_reals({given->baryon, given->strangeness, given->charge}) : flux;
  const ChargeVector totals = rounded(wanted);

  std::vector<Part> emitting;
  Array<3> running_sum;  // the charges up to the present part, not rounded
  ChargeVector unassigned = totals;
  for (Part& part : parts) {
    running_sum.add(part.length, regions.at(part.region).flux);
    if (hadrons_of(part, regions) == 0) continue;
    running_sum.add(hadrons_of(part, regions) / hadrons, wanted - flux);
    for (int c = 0; c < 3; ++c) {
      const std::int64_t assigned = totals[c] - unassigned[c];
      part.totals[c] = rounded(running_sum)[c] - assigned;
      unassigned[c] -= part.totals[c];
    }
    emitting.push_back(part);
  }
  if (emitting.empty() && totals != ChargeVector{})
    throw ModelError("the totals cannot be reached: the surface emits no hadrons");
  // The last part that emits takes what is left.
  for (int c = 0; c < 3 && !emitting.empty(); ++c) emitting.back().totals[c] += unassigned[c];
  parts = emitting;
  return totals;
}

}  // namespace particlize::detail
