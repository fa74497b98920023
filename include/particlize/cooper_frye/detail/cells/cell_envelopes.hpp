#pragma once

#include <optional>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

// Copies the envelopes of all species in one cell out of the policy's own types, so that the samplers can
// build their tables in code that names no policy. Steps::envelopes fills it.
//   envelope: the deformed thermal distribution with which a policy bounds the f of a species
//   kind:     species whose f/g is the same in every cell, so that one stands for all
//   local:    what a policy makes of one cell; local.of(hadron) is the f of a species
// See "The bound" in docs/sampling.md.
namespace particlize::detail {

/// The envelopes of all kinds in one cell, and what is known about the ratio of f to them.
struct CellEnvelopes {
  std::vector<Envelope> by_kind;
  /// The mu/T of B, S and Q from which each envelope's alpha follows: the local distribution's if it has an
  /// alpha(), and otherwise the cell's.
  SpeciesPotentials alpha;
  bool is_exact = false;  // f is its own envelope
  /// For the ready-made linear shape, and otherwise null; it points into the local distribution. Then
  ///     f = (envelope/2) (1 + constant + fbar form(p)),
  /// after regulation, where fbar is the Bose or Pauli factor.
  const MomentumForm* form = nullptr;
  double constant = 0;
  /// Whether by_kind has only the first kind, whose temperature and Z serve all. Then `alpha` gives their
  /// mu/T.
  bool is_common = false;
  /// Input: whether a common bound on Z is better than each kind's own Z, which takes time to compute.
  bool is_in_a_hurry = false;

  template <class Normalization>
  using LargestOf =
      decltype(std::declval<const Normalization&>().largest(), typename Normalization::BuiltIn());

  template <class Local>
  using AlphaOf = decltype(std::declval<const Local&>().alpha());

  /// Overwrites the members for one cell, so that one object can serve cell after cell.
  template <class Local>
  [[gnu::flatten]] void fill(const EmittingCell& cell, const Local& local, const Kinds& kinds) {
    alpha = cell.alpha;
    if constexpr (std::is_base_of_v<Potentials, std::decay_t<DetectedOr<void, AlphaOf, Local>>>)
      alpha = local.alpha();
    is_exact = std::is_same_v<decltype(local.of(*kinds.representatives[0])), Deformed>;
    const Hadron& first = *kinds.representatives[0];
    const std::optional<Envelope> common =
        alpha.own.piece == nullptr ? common_envelope(local, first) : std::nullopt;
    is_common = common.has_value();
    by_kind.resize(is_common ? 1 : kinds.representatives.size());
    for (std::size_t k = 0; k < by_kind.size(); ++k)
      by_kind[k] = is_common ? *common : local.of(*kinds.representatives[k]).envelope();
    form = nullptr;
    if constexpr (std::is_same_v<Local, LinearizedLocal<>>) {
      form = &local.correction();
      constant = local.of(first).constant();
    }
  }

 private:
  /// The envelope of one hadron, if its Z bounds those of all. Clears is_exact if it is only a bound.
  template <class Local>
  std::optional<Envelope> common_envelope([[maybe_unused]] const Local& local,
                                          [[maybe_unused]] const Hadron& hadron) {
    if constexpr (is_linearized<Local> || std::is_same_v<Local, DeformedLocal<>>) {
      return local.of(hadron).envelope();
    } else if constexpr (is_deformed<Local>) {
      if constexpr (DetectedOr<std::false_type, LargestOf, decltype(local.normalization())>::value) {
        const auto Z = local.normalization();
        if (!Z.is_uniform() && !is_in_a_hurry) return std::nullopt;
        is_exact = Z.is_uniform();
        return local.with(Z.largest(), hadron).envelope();
      }
    }
    return std::nullopt;
  }
};

}  // namespace particlize::detail
