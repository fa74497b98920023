#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <type_traits>

#include "particlize/distributions/detail/local_properties.hpp"

// The *net flux* of one species through a cell, Integral d^3p/((2 pi hbar c)^3 E) p.dsigma f without any cut,
// where it has a closed form. The sampler needs it for SamplingOptions::net_flux. dsigma is in the rest
// frame. See "Net flux" in docs/sampling.md.
namespace particlize::detail {

/// The flux of f0 fbar times a form, from the thermal moments that multiply its terms in the charges, and
/// from those that multiply the others.
inline double flux_of_form(const MomentumForm& form, const MomentumForm::Linear& linear,
                           const MomentRows& of_linear, const MomentRows& of_others,
                           const FourVector& dsigma) {
  // The division by E lowers each k by one.
  const auto [J_1, J_E, J_p2, J_p2_over_E] = form.over_energy
                                                 ? std::array{row::J10, row::J20, row::J21, row::J11}
                                                 : std::array{row::J20, row::J30, row::J31, row::J21};
  const double density = linear.energy * of_linear[J_1] + form.energy_squared * of_others[J_E] +
                         form.momentum_squared.trace() * of_others[J_p2];
  const Vector3 current = of_linear[J_p2_over_E] * linear.momentum + of_others[J_p2] * form.energy_momentum;
  return density * dsigma[0] + current.dot(dsigma.tail<3>());
}

/// Nothing if f has no closed form. A regulation of f is left out.
template <class Distribution>
std::optional<double> closed_net_flux([[maybe_unused]] const Distribution& f,
                                      [[maybe_unused]] const Hadron& hadron,
                                      [[maybe_unused]] const FourVector& dsigma,
                                      [[maybe_unused]] const SpeciesMoments& moments) {
  if constexpr (std::is_same_v<Distribution, Deformed>) {
    if (f.map->drifts() || f.mass != hadron.mass || f.theta != hadron.theta()) return std::nullopt;
    return f.weight / hadron.degeneracy * f.map->det() * moments.density(hadron, f.temperature, f.alpha).n() *
           dsigma[0];
  } else if constexpr (std::is_same_v<Distribution, Linearized<MomentumForm>>) {
    if (!f.has_isotropic_background()) return std::nullopt;
    const Deformed& f0 = f.background();
    constexpr double cutoff = 1e-6;  // of the quantum series; no sample is large enough to show it
    const MomentRows rows = moments(hadron, f0.theta, f0.temperature, f0.alpha, cutoff);
    return std::exp(-f0.gap()) *
           ((1 + f.constant()) * rows[row::n] * dsigma[0] +
            flux_of_form(f.correction(), f.correction().linear_part(hadron), rows, rows, dsigma));
  } else {
    return std::nullopt;
  }
}

}  // namespace particlize::detail
