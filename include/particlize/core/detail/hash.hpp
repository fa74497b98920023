#pragma once

#include <cstddef>
#include <cstdint>

#include "particlize/core/config.hpp"

// Pseudo-random numbers without a state: each is a hash of an item's index, such as a cell's. The quadratures
// take their random shifts and rotations from here, so that a result is reproducible and does not depend on
// the threads. The sampler's generator uses mix() too. See "Shifted rules" in docs/numerics.md.
namespace particlize::detail {

/// The SplitMix64 step: a bijection whose values look independent.
inline std::uint64_t mix(std::uint64_t x) {
  x += 0x9E3779B97F4A7C15U;
  x = (x ^ x >> 30U) * 0xBF58476D1CE4E5B9U;
  x = (x ^ x >> 27U) * 0x94D049BB133111EBU;
  return x ^ x >> 31U;
}

/// Number `which` of an item's pseudo-random numbers in (0, 1).
inline double hashed_uniform(std::uint64_t item, std::uint64_t which) {
  return (static_cast<double>(static_cast<std::int64_t>(mix(mix(item) + which) >> 12U)) + 0.5) * 0x1p-52;
}

/// Picks one of every `stride` consecutive cells. Its place in the block is scattered by Knuth's
/// multiplicative hash, so that the choice shares no period with a hydro grid.
inline bool is_chosen_in_its_block(std::size_t index, std::size_t stride) {
  constexpr std::size_t golden_ratio_times_2_to_32 = 2654435761U;
  // The lowest bits of the product are regular, and are dropped.
  const std::size_t hash = (index / stride * golden_ratio_times_2_to_32) >> 8U;
  return index % stride == hash % stride;
}

}  // namespace particlize::detail
