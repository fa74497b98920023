#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "particlize/cooper_frye/options.hpp"
#include "particlize/observables/spin_terms.hpp"
#include "particlize/surface/surface.hpp"
#include "particlize/thermal/hadron_gas.hpp"

// Checks the gradients of a surface, for polarization() and Spins: which terms of the spin they can give, and
// what looks doubtful in them. Hydro codes write different parts of the gradients, and a term that lacks its
// input must be reported as missing, never as zero. Gradients::beta is the gradient of u/T, and
// Gradients::alpha that of muB/T. See "The gradients" in docs/polarization.md.
namespace particlize::detail {

/// Whether muB/T differs among the cells that have gradients.
inline bool has_varying_alpha(const Surface& surface) {
  double least = infinity;
  double largest = -infinity;
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const FluidState& state = surface[i].state;
    if (!surface.gradients()[i].is_known || state.temperature <= coldest_temperature) continue;
    least = min(least, state.mu.baryon / state.temperature);
    largest = max(largest, state.mu.baryon / state.temperature);
  }
  constexpr double noise = 1e-4;  // empirical: a smaller spread counts as rounding
  return largest - least > noise;
}

/// For each term, the reason why the gradients of a surface do not give it, or null if they do. Throws
/// InputError if there are no gradients, if all are zero, or if they do not allow the variant.
inline std::array<const char*, spin_terms.size()> missing_spin_terms(const HadronGas& gas,
                                                                     const Surface& surface,
                                                                     const Options& options,
                                                                     SpinVariant variant) {
  if (surface.gradients().size() != surface.size()) {
    throw InputError(
        "the surface has no gradients; read it with ReadOptions::gradients, or add its cells with their "
        "Derivatives");
  }
  const auto any = [&](const auto& holds) {
    return std::any_of(surface.gradients().begin(), surface.gradients().end(),
                       [&](const Gradients& g) { return g.is_known && holds(g); });
  };
  if (any([](auto&) { return true; }) && !any([](auto& g) { return !is_zero(g.beta) || !is_zero(g.alpha); }))
    throw InputError("the gradients of all cells are zero; fill their Derivatives");
  std::array<const char*, spin_terms.size()> missing{};
  const auto mark_missing = [&](SpinTerm term, const char* reason) {
    missing[static_cast<std::size_t>(term)] = reason;
  };
  if (any([](auto& g) { return !g.has_whole_shear; })) {
    constexpr const char* reason =
        "the surface has the velocity shear, and not the whole thermal shear that MUSIC's main branch writes";
    if (variant == SpinVariant::isothermal)
      throw InputError(text("there is no isothermal variant: ", reason));
    mark_missing(SpinTerm::shear_bbp, reason);
  }
  if (any([](auto& g) { return !g.has_alpha; }))
    mark_missing(SpinTerm::mu, "the surface has no gradient of muB/T, or an incomplete one");
  if (any([](auto& g) { return g.has_alpha; }) && !any([](auto& g) { return !is_zero(g.alpha); }) &&
      has_varying_alpha(surface))
    mark_missing(SpinTerm::mu,
                 "the gradient of muB/T is zero in every cell, though muB/T differs between them");
  if (!options.chemical_potentials) mark_missing(SpinTerm::mu, "the chemical potentials are switched off");
  if (gas.chemistry().potentials)
    mark_missing(SpinTerm::mu,
                 "the gradients of the potentials of partial chemical equilibrium are not known");
  return missing;
}

/// The share of the gradients that changes sign under z -> -z, by the sums of their moduli. It should vanish
/// on a boost-invariant surface.
inline double odd_part_in_z(const Gradients& g) {
  const double odd =
      sum_of_moduli(g.beta.col(3).head<3>()) + sum_of_moduli(g.beta.row(3).head<3>()) + std::abs(g.alpha[3]);
  return odd > 0 ? odd / (sum_of_moduli(g.beta) + sum_of_moduli(g.alpha)) : 0;
}

/// One warning for each way in which gradients can be doubtful, with the number of such cells.
inline std::vector<std::string> warnings_of_gradients(const Surface& surface) {
  std::vector<std::string> warnings;
  const auto warn_if = [&](const auto& holds, const char* complaint) {
    const auto count = std::count_if(surface.gradients().begin(), surface.gradients().end(), holds);
    if (count > 0)
      warnings.push_back(text(count, " of the cells ", surface.first_index() + 1, " to ",
                              surface.first_index() + surface.size(), complaint));
  };
  warn_if([](const Gradients& g) { return !g.is_known; },
          " have no gradients, as in a corona or at the initial time; their hadrons count as unpolarized");
  constexpr double largest_credible_gradient = 20;  // Bjorken flow has 13 at tau = 0.1 fm
  warn_if([](const Gradients& g) { return g.beta.cwiseAbs().maxCoeff() > largest_credible_gradient; },
          " have gradients of u/T above 20/(hbar c), for which the formulas do not hold; check the units");
  constexpr double noise = 1e-4;  // empirical: a smaller odd part counts as rounding
  warn_if([&](const Gradients& g) { return surface.boost_invariant() && odd_part_in_z(g) > noise; },
          " have derivatives by eta or of u^eta, though the surface is boost invariant; they are used as "
          "they are");
  return warnings;
}

}  // namespace particlize::detail
