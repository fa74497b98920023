#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/built_in.hpp"
#include "particlize/cooper_frye/detail/steps.hpp"

namespace particlize {

class Model;

namespace detail {

template <>
struct RequirePolicy<Model> {
  using Type = Model;
};

template <>
struct Preparation<Model> {
  static Prepare of(const Model& model);
  static Prepare without_spectra(const Model& model) { return of(model); }
};

}  // namespace detail

/// A policy that is chosen at run time, such as from a parameter file. It serves wherever a policy does, with
/// the same results and speed:
///
///     const CooperFrye<Model> emission(gas, surface, options, Model::named("ptm"));
class Model {
 public:
  /// Any policy, also your own.
  template <class Policy, std::enable_if_t<is_policy<Policy>, int> = 0>
  Model(const Policy& policy) : prepare_(detail::Preparation<Policy>::of(policy)) {}

  /// The built-in policy with one of names(). Throws InputError, listing them, for another name. A file that
  /// calls it compiles all the policies, unless it links particlize::compiled.
  template <class Self = Model>
  static Self named(std::string_view name) {
#define PARTICLIZE_TRY_POLICY(Policy, its_name) \
  if (name == (its_name)) return Self(Policy());
    PARTICLIZE_FOR_EACH_POLICY(PARTICLIZE_TRY_POLICY)
#undef PARTICLIZE_TRY_POLICY
    std::string known;
    for (const std::string& each : names()) known += (known.empty() ? "" : ", ") + each;
    throw InputError(text("unknown model '", name, "', expected one of ", known));
  }

  /// The values of the driver's --df.
  static std::vector<std::string> names() {
#define PARTICLIZE_NAME_POLICY(Policy, its_name) its_name,
    return {PARTICLIZE_FOR_EACH_POLICY(PARTICLIZE_NAME_POLICY)};
#undef PARTICLIZE_NAME_POLICY
  }

 private:
  friend struct detail::Preparation<Model>;
  detail::Prepare prepare_;
};

inline detail::Prepare detail::Preparation<Model>::of(const Model& model) { return model.prepare_; }

}  // namespace particlize
