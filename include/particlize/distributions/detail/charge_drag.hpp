#pragma once

#include <optional>
#include <type_traits>

#include "particlize/distributions/chapman_enskog.hpp"
#include "particlize/distributions/detail/local_properties.hpp"
#include "particlize/distributions/detail/net_flux.hpp"
#include "particlize/distributions/detail/ptm_normalization.hpp"

// A delta f that matches only the baryon number also changes the densities of strangeness and electric
// charge, and gives them currents. This file computes that *drag* to first order, for the warning of a
// CellReport. N_kq and M_kq are moments of f fbar with the weights S or Q, and B S or B Q. See "Three
// charges" in docs/chemistry.md.
namespace particlize::detail {

/// The correction of a local distribution to first order; nothing if it does not aim at the baryon current.
/// The nonlinear models that do are taken to agree with Chapman-Enskog.
template <class Local>
std::optional<MomentumForm> first_order_form(const Local& local, const LocalState& cell) {
  if constexpr (std::is_same_v<Local, LinearizedLocal<>>) {
    if (local.map().matrix() == isotropic(1)) return local.correction();
  } else if constexpr (is_deformed<Local>) {
    if (!local.map().drifts() && !std::is_same_v<Local, DeformedLocal<PTMNormalization>>) return std::nullopt;
  }
  return ChapmanEnskog::prepare(cell).correction();
}

/// The net S and Q that a correction adds to the flux through dsigma, which is in the rest frame.
inline Array<2> dragged_charges(const MomentumForm& form, const LocalState& cell, const FourVector& dsigma) {
  const auto sums = cell.gas.tables().equilibrium().sums<3>(cell.temperature, cell.alpha);
  Array<2> dragged;
  for (int k = 0; k < 2; ++k)
    dragged[k] =
        flux_of_form(form, form.linear_part(1), sums.twice[pair_index(0, k + 1)], sums.once[k + 1], dsigma);
  return dragged;
}

}  // namespace particlize::detail
