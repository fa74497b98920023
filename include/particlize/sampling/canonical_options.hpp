#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "particlize/sampling/charges.hpp"
#include "particlize/sampling/sampler.hpp"

namespace particlize {

/// The options of the sampler, and what is to be conserved where.
struct CanonicalOptions : SamplingOptions {
  /// The totals of each event. By default they are the surface's: the fluxes of Conservation::surface, each
  /// rounded to the nearest whole number. Those of a boost-invariant surface are for 2 `rapidity` units.
  std::optional<Charges> charges{};

  /// If it is not 0, the charges are conserved in each slice k width <= eta < (k + 1) width of the space-time
  /// rapidity. A boost-invariant surface then emits evenly in |eta| < `rapidity`, instead of in y.
  double slice_width = 0;

  /// Instead of slices: the charges are conserved in each set of cells to which this function gives the same
  /// number. What rounding leaves of a set's charges is carried to the set with the next higher number.
  std::function<std::int64_t(const Cell&)> part_of{};
};

/// The three members of CanonicalOptions that are not SamplingOptions, for a sampler that is made from an
/// Emission.
struct ChargeOptions {
  std::optional<Charges> charges{};
  double slice_width = 0;
  std::function<std::int64_t(const Cell&)> part_of{};
};

/// The least CanonicalOptions::slice_width.
inline constexpr double thinnest_slice = 1e-3;

/// With slices, dN/dy of a boost-invariant surface is flat to 1 % from this far inside the ends of its range.
inline constexpr double slope_of_slices = 2.7;

/// A slice or a set of cells, and its charges in every event.
struct ConservingPart {
  std::int64_t number;  ///< k, or what CanonicalOptions::part_of gave; 0 for the whole surface
  Charges charges;
};

}  // namespace particlize
