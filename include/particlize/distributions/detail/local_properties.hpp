#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <type_traits>

#include "particlize/distributions/linearized.hpp"
#include "particlize/distributions/policy.hpp"

// What the integrator may assume of a local distribution, such as that it is even in pz. Each property
// follows from the coefficients of a ready-made shape, or is declared by the policy. None is guessed from
// values of f. The file also makes the label by which results name their policy.
//   - A *policy* is a model. For each cell it returns a *local* distribution, which holds f for all species.
//   - The *ready-made shapes* of a local distribution are DeformedLocal and LinearizedLocal.
//   - A *built-in* part is the library's own code, and says so with a member type BuiltIn.
//   - The *flavour* of a species is its strangeness and electric charge.
// See "What is assumed of a distribution" in docs/numerics.md.
namespace particlize::detail {

template <class Local>
inline constexpr bool is_deformed = false;
template <class Normalization>
inline constexpr bool is_deformed<DeformedLocal<Normalization>> = true;

template <class Local>
inline constexpr bool is_linearized = false;
template <class Correction>
inline constexpr bool is_linearized<LinearizedLocal<Correction>> = true;

template <class Distribution>
using DeclaredBuiltIn = typename Distribution::BuiltIn;

/// Whether the distribution of a species runs code that the library cannot look into.
template <class Distribution>
inline constexpr bool is_own_formula =
    !std::is_same_v<Distribution, Deformed> && !std::is_same_v<Distribution, Linearized<MomentumForm>> &&
    !DetectedOr<std::false_type, DeclaredBuiltIn, Distribution>::value;

template <class Part>
inline constexpr bool is_built_in =
    std::is_arithmetic_v<Part> || DetectedOr<std::false_type, DeclaredBuiltIn, Part>::value;

/// The mu/T through which alone strangeness and charge enter f, as the fugacity of a thermal distribution.
/// It is null where a policy's own code sees the hadron.
template <class Local>
const SpeciesPotentials* flavour_potentials([[maybe_unused]] const Local& local,
                                            [[maybe_unused]] const SpeciesPotentials& of_cell) {
  if constexpr (is_deformed<Local>) {
    return is_built_in<decltype(local.normalization())> ? &local.alpha() : nullptr;
  } else if constexpr (std::is_same_v<Local, LinearizedLocal<>>) {
    return &local.alpha();
  } else {
    return is_built_in<decltype(local.of(std::declval<const Hadron&>()))> ? &of_cell : nullptr;
  }
}

template <class Policy>
using DeclaredMirror = std::bool_constant<Policy::mirror_symmetric>;
template <class Policy>
using DeclaredSmoothness = std::bool_constant<Policy::smooth_correction>;
template <class Policy>
using DeclaredMassSmoothness = std::bool_constant<Policy::smooth_in_mass>;
template <class Policy>
using DeclaredThreeCharges = std::bool_constant<Policy::takes_three_charges>;
template <class Policy>
using DeclaredOwnPotentials = std::bool_constant<Policy::takes_own_potentials>;
template <class Policy>
using DeclaredVariant =
    decltype(std::string(std::declval<const Policy&>().variant_label()), std::true_type());

template <template <class> class Declaration, class Policy>
inline constexpr bool declares = DetectedOr<std::false_type, Declaration, Policy>::value;

/// Terms that are odd in pz count as rounding up to this size, relative to the even ones. An exponent is at
/// most 700, so they change f by less than the tightest tolerance.
inline constexpr double odd_rounding = 1e-12;

inline double odd_part(const Matrix3& m) { return std::abs(m(0, 2)) + std::abs(m(1, 2)); }

inline bool is_even_in_pz(const Deformation& map) {
  return odd_part(map.matrix()) * map.inverse()(2, 2) + std::abs(map.inner_drift().z()) +
             std::abs(map.inner_shift().z()) + std::abs(map.inner_shift({0, 1, 0}).z()) +
             std::abs(map.inner_shift({0, 0, 1}).z()) <=
         odd_rounding;
}

inline bool is_even_in_pz(const MomentumForm& form) {
  return odd_part(form.momentum_squared) + std::abs(form.energy_momentum.z()) +
             std::abs(form.baryon_momentum.z()) + std::abs(form.strangeness_momentum.z()) +
             std::abs(form.charge_momentum.z()) <=
         odd_rounding * (1 + sum_of_moduli(form.momentum_squared));
}

/// Whether f(px, py, -pz) = f(px, py, pz) for every species.
template <class Policy, class Local>
bool is_even_in_pz(const Local& local, const LocalState& cell) {
  if constexpr (is_deformed<Local>) {
    return is_even_in_pz(local.map());
  } else if constexpr (std::is_same_v<Local, LinearizedLocal<MomentumForm>>) {
    return is_even_in_pz(local.correction());
  } else {
    return declares<DeclaredMirror, Policy> && odd_part(cell.shear) <= odd_rounding * cell.coefficients.P &&
           sum_of_moduli(cell.currents.row(2)) <= odd_rounding * cell.coefficients.beta_V;
  }
}

/// Whether S and Q enter f in more ways than through the fugacity of the cell. That is known for the
/// ready-made shapes with built-in parts, and otherwise assumed where the gas matches them.
template <class Local>
bool has_flavour_terms(const Local& local, const LocalState& cell) {
  const bool matches_them = cell.gas.chemistry().matched == MatchedCharges::BSQ;
  if constexpr (is_deformed<Local>) {
    const double shifts = std::abs(local.alpha().strangeness - cell.alpha.strangeness) +
                          std::abs(local.alpha().charge - cell.alpha.charge);
    return local.map().shifts_flavours() ||
           (matches_them && (shifts > odd_rounding || !is_built_in<decltype(local.normalization())>));
  } else if constexpr (std::is_same_v<Local, LinearizedLocal<>>) {
    const MomentumForm& form = local.correction();
    return std::abs(form.strangeness_energy) + std::abs(form.charge_energy) +
               sum_of_moduli(form.strangeness_momentum) + sum_of_moduli(form.charge_momentum) >
           odd_rounding;
  } else {
    return matches_them;
  }
}

/// The name of a type, from the compiler's name of this function, which needs no RTTI.
template <class Named>
std::string type_name() {
  const std::string_view function = __PRETTY_FUNCTION__;
  const std::size_t first = function.find("Named = ") + std::string_view("Named = ").size();
  const std::string_view name = function.substr(first, function.find_first_of(";]", first) - first);
  constexpr std::string_view own = "particlize::";
  return std::string(name.substr(name.rfind(own, 0) == 0 ? own.size() : 0));
}

/// Throws ModelError unless a policy and its stand-in declare that they serve the chemistry of this gas.
template <class Policy>
void require_chemistry(const Chemistry& chemistry) {
  using StandIn = StandInOf<Policy>;
  if (chemistry.matched == MatchedCharges::BSQ &&
      !(declares<DeclaredThreeCharges, Policy> && declares<DeclaredThreeCharges, StandIn>))
    throw ModelError(type_name<Policy>() + " cannot match three charges; grad14, chapman-enskog and ptm can");
  if (chemistry.potentials &&
      !(declares<DeclaredOwnPotentials, Policy> && declares<DeclaredOwnPotentials, StandIn>))
    throw ModelError(type_name<Policy>() + " does not take the potentials of partial chemical equilibrium (" +
                     chemistry.potentials->label + "); equilibrium, grad14, chapman-enskog and ptm do");
}

/// Such as "Grad14, exact shear".
template <class Policy>
std::string label_of(const Policy& policy) {
  std::string variant;
  if constexpr (declares<DeclaredVariant, Policy>) variant = policy.variant_label();
  return type_name<Policy>() + (variant.empty() ? "" : ", " + variant);
}

}  // namespace particlize::detail
