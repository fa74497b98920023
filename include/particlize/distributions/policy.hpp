#pragma once

#include <type_traits>
#include <utility>
#include <variant>

#include "particlize/distributions/deformed.hpp"
#include "particlize/distributions/equilibrium.hpp"
#include "particlize/distributions/local_state.hpp"

// A policy is a copyable type with
//
//   prepare(const LocalState&)       const or static; returns a local distribution, or OrBreakdown of one
//   using StandIn = ...;             optional: the policy for cells that break down, by default Equilibrium
//   static constexpr bool flavour_blind = true;
//                                    optional: f/g depends on a hadron only through its mass, its statistics
//                                    and those charges whose potential or current is not zero, so that the
//                                    integrator may compute such species once
//   static constexpr bool smooth_in_mass = true;
//                                    optional, with flavour_blind: f/g is an analytic function of the mass,
//                                    so that most species may be interpolated
//   static constexpr bool mirror_symmetric = true;
//                                    optional: f is even in pz in every cell whose pi_xz, pi_yz and V_z
//                                    vanish, so that half of the integral over eta is enough
//   static constexpr bool smooth_correction = true;
//                                    optional: the function in a LinearizedLocal has no kink or step in p
//   static constexpr bool takes_three_charges = true;
//                                    optional: it serves a gas with MatchedCharges::BSQ, by
//                                    LocalState::currents and Coefficients::charges; any other policy refuses
//                                    such a gas
//   static constexpr bool takes_own_potentials = true;
//                                    optional: it serves partial chemical equilibrium, by taking each
//                                    species' mu/T from LocalState::alpha; any other policy refuses such a
//                                    gas
//   std::string variant_label() const
//                                    optional: its parameters, by which a sum of results tells variants apart
//
// A local distribution has `of(const Hadron&)`, and may have `regulate()`. What `of` returns has
// `template <class Real> Real operator()(const Momentum<Real>&) const` and `Envelope envelope() const`.
// DeformedLocal and LinearizedLocal are the two ready-made local distributions.
namespace particlize {
namespace detail {

template <class Default, template <class> class Member, class T, class = void>
struct Detected {
  using Type = Default;
};
template <class Default, template <class> class Member, class T>
struct Detected<Default, Member, T, std::void_t<Member<T>>> {
  using Type = Member<T>;
};

/// Member<T> if that is well-formed, and Default otherwise.
template <class Default, template <class> class Member, class T>
using DetectedOr = typename Detected<Default, Member, T>::Type;

template <class Result>
struct WithoutBreakdown {
  using Type = Result;
};
template <class Local>
struct WithoutBreakdown<OrBreakdown<Local>> {
  using Type = Local;
};

template <class Policy>
using Prepared = decltype(std::declval<const Policy&>().prepare(std::declval<const LocalState&>()));
template <class Policy>
using LocalOf = typename WithoutBreakdown<Prepared<Policy>>::Type;
template <class Policy>
using SpeciesOf = decltype(std::declval<const LocalOf<Policy>&>().of(std::declval<const Hadron&>()));
template <class Policy>
using MeetsRequirements =
    std::conjunction<std::is_invocable_r<double, const SpeciesOf<Policy>&, Momentum<double>>,
                     std::is_same<decltype(std::declval<const SpeciesOf<Policy>&>().envelope()), Envelope>>;
template <class Policy>
using DeclaredStandIn = typename Policy::StandIn;
template <class Policy>
using DeclaredBlindness = std::bool_constant<Policy::flavour_blind>;
template <class Local>
using Regulation = decltype(std::declval<Local&>().regulate(), std::true_type());

template <class Policy>
using StandInOf = DetectedOr<Equilibrium, DeclaredStandIn, Policy>;
template <class Policy>
inline constexpr bool can_break_down = !std::is_same_v<Prepared<Policy>, LocalOf<Policy>>;
template <class Policy>
inline constexpr bool is_flavour_blind = DetectedOr<std::false_type, DeclaredBlindness, Policy>::value&&
    DetectedOr<std::false_type, DeclaredBlindness, StandInOf<Policy>>::value;
template <class Local>
inline constexpr bool can_regulate = DetectedOr<std::false_type, Regulation, Local>::value;

}  // namespace detail

/// Whether a type meets the requirements above.
template <class T>
inline constexpr bool is_policy = detail::DetectedOr<std::false_type, detail::MeetsRequirements, T>::value;

namespace detail {

/// The policy itself. Another type gets one clear message, and no cascade of errors after it.
template <class T>
struct RequirePolicy {
  static_assert(is_policy<T>, "not a policy: prepare(const LocalState&) must return a local distribution");
  using Type = std::conditional_t<is_policy<T>, T, Equilibrium>;
};

}  // namespace detail
}  // namespace particlize
