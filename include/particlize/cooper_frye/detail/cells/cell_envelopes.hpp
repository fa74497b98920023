#pragma once

#include <optional>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/cells/emitting_cell.hpp"
#include "particlize/cooper_frye/detail/cells/kinds.hpp"
#include "particlize/distributions/detail/local_properties.hpp"

namespace particlize::detail {

/// What the envelopes of all kinds of species in one cell look like.
struct CellEnvelopes {
  std::vector<Envelope> by_kind;
  Potentials alpha;       // from which the envelopes' alpha_n follow, if the local distribution says
  bool is_exact = false;  // f is its own envelope
  // If there is one, f is half its envelope times 1 + constant + fbar form, regulated.
  const MomentumForm* form = nullptr;
  double constant = 0;

  template <class Local>
  using AlphaOf = decltype(std::declval<const Local&>().alpha());

  template <class Local>
  [[gnu::flatten]] void fill(const EmittingCell& cell, const Local& local, const Kinds& kinds) {
    by_kind.resize(kinds.representatives.size());
    for (std::size_t k = 0; k < by_kind.size(); ++k)
      by_kind[k] = local.of(*kinds.representatives[k]).envelope();
    alpha = cell.alpha;
    if constexpr (std::is_same_v<DetectedOr<void, AlphaOf, Local>, const Potentials&>) alpha = local.alpha();
    is_exact = std::is_same_v<decltype(local.of(*kinds.representatives[0])), Deformed>;
    form = nullptr;
    if constexpr (std::is_same_v<Local, LinearizedLocal<>>) {
      form = &local.correction();
      constant = local.of(*kinds.representatives[0]).constant();
    }
  }
};

}  // namespace particlize::detail
