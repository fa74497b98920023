#pragma once

#include <cstddef>

// The fitted constants and the safeguards of the sampler's proposal tables, for the other headers of this
// folder. The sampler draws proposals from a bound on the distribution, and rejects the excess. So the fitted
// constants change the time and the events of a given seed, but not the distribution of the events.
// See "The bound" in docs/sampling.md.
namespace particlize::detail::proposal_tuning {

/// Cells share a table of proposals if ln T and each mu/T fall into the same bins of these widths. Empirical:
/// wider bins reject more proposals, and narrower ones need more tables.
inline constexpr double bin_of_log_temperature = 0.01;
inline constexpr double bin_of_alpha = 0.1;
/// The factor by which those bins grow while there are too many groups of cells. Empirical.
inline constexpr double widening_of_bins = 1.5;

/// Bounds on memory. A group takes 13 kB for the UrQMD list. A large surface comes in many large batches,
/// each with its own groups, so a batch of `large_batch` cells or more gets fewer.
inline constexpr std::size_t most_groups = 1000;
inline constexpr std::size_t most_groups_of_large_batch = 400;
inline constexpr std::size_t large_batch = 100000;

/// Empirical. For so many pairs of a cell and a kind of species, PTM's Z takes a third of a second. Beyond
/// that one bound serves all kinds of a cell, which makes each hadron cost about twice as much.
inline constexpr std::size_t most_exact_heights = 5000000;

/// The width of a slice of resonance masses in sqrt(m/GeV). Fitted: a slice is proposed as if all of it had
/// its least mass, which at this width wastes a fifth of the proposals.
inline constexpr double step_in_root_of_mass = 0.035;
/// The bins into which a slice cuts each polynomial piece of a line shape. Fitted: with so many, most masses
/// are accepted by a bin's lower bound, without evaluating the line shape.
inline constexpr int bins_in_a_piece = 4;

/// The mass bands are even in ln(1 + rank/this), where the rank counts the lighter kinds of species.
/// Empirical: the light, common kinds then get a band each. A poor value costs evaluations of f.
inline constexpr double rank_scale_of_bands = 3;

/// A safeguard against the rounding of floats: the factor by which the proposal density exceeds its bound.
inline constexpr double margin_of_amplitude = 1.001;
/// A safeguard against ln 0 and 1/0 where an envelope vanishes.
inline constexpr double least_height = 1e-30;

}  // namespace particlize::detail::proposal_tuning
