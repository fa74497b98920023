#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "particlize/cooper_frye/options.hpp"
#include "particlize/observables/spin_terms.hpp"
#include "particlize/surface/surface.hpp"

namespace particlize::detail {

/// By term: why the gradients of a surface do not give it; null if they do. Throws InputError if they give
/// none.
inline std::array<const char*, spin_terms.size()> missing_spin_terms(const Surface& surface,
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
  const auto lack = [&](SpinTerm term, const char* reason) {
    missing[static_cast<std::size_t>(term)] = reason;
  };
  if (any([](auto& g) { return !g.has_whole_shear; })) {
    constexpr const char* reason =
        "the surface has the velocity shear, and not the whole thermal shear that MUSIC's main branch writes";
    if (variant == SpinVariant::isothermal)
      throw InputError(text("there is no isothermal variant: ", reason));
    lack(SpinTerm::shear_bbp, reason);
  }
  if (any([](auto& g) { return !g.has_alpha; })) lack(SpinTerm::mu, "the surface has no gradient of muB/T");
  if (!options.chemical_potentials) lack(SpinTerm::mu, "the chemical potentials are switched off");
  return missing;
}

inline std::optional<std::string> warning_of_unknown_gradients(const Surface& surface) {
  const auto unknown = std::count_if(surface.gradients().begin(), surface.gradients().end(),
                                     [](const Gradients& g) { return !g.is_known; });
  if (unknown == 0) return std::nullopt;
  return text(
      unknown, " of the cells ", surface.first_index() + 1, " to ", surface.first_index() + surface.size(),
      " have no gradients, as in a corona or at the initial time; their hadrons count as unpolarized");
}

}  // namespace particlize::detail
