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
const Potentials* flavour_potentials([[maybe_unused]] const Local& local,
                                     [[maybe_unused]] const Potentials& of_cell) {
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
             std::abs(map.inner_shift().z()) <=
         odd_rounding;
}

inline bool is_even_in_pz(const MomentumForm& form) {
  return odd_part(form.momentum_squared) + std::abs(form.energy_momentum.z()) +
             std::abs(form.baryon_momentum.z()) <=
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
           std::abs(cell.diffusion.z()) <= odd_rounding * cell.coefficients.beta_V;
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

/// Such as "Grad14, exact shear".
template <class Policy>
std::string label_of(const Policy& policy) {
  std::string variant;
  if constexpr (declares<DeclaredVariant, Policy>) variant = policy.variant_label();
  return type_name<Policy>() + (variant.empty() ? "" : ", " + variant);
}

}  // namespace particlize::detail
