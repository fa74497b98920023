#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/cells/momentum_block.hpp"
#include "particlize/observables/weight.hpp"

// The only part of a weighted integral that is compiled for each weight.
namespace particlize::detail {

/// Momenta of one rapidity, with what one site emits at them.
template <class Scalar>
struct LabBlock {
  using Column = typename MomentumBlock<Scalar>::Column;

  MomentumBlock<Scalar> rest;
  Column mt, x, y;  // in the lab
  Column rest_energy;
  Column emitted;  // p.dsigma f
  double rapidity = 0, cosh_y = 1, sinh_y = 0;
  /// Over the sites: each component of W, and then each of their moduli unless there is a `typical`.
  std::vector<Column> sums;
};

template <class Weight>
using DeclaredTypical = decltype(static_cast<double>(Weight::typical), std::true_type());
template <class Weight>
using DeclaredSmooth = std::bool_constant<Weight::smooth>;
template <class Weight>
using DeclaredSingle = std::bool_constant<Weight::single_precision>;
template <class Weight>
using DeclaredFinish = decltype(&Weight::finish, std::true_type());
template <class Weight>
using DeclaredPrepare = decltype(std::declval<const Weight&>().prepare(std::declval<const Site&>(),
                                                                       std::declval<const Hadron&>(), 0.0),
                                 std::true_type());
template <class Value>
using TupleSize = decltype(std::tuple_size<Value>::value, std::true_type());

/// A function of the momentum alone. It refers to the arguments.
template <class Weight>
auto at_site(const Weight& weight, const Site& site, const Hadron& hadron, [[maybe_unused]] double rapidity) {
  if constexpr (declares<DeclaredPrepare, Weight>) {
    return weight.prepare(site, hadron, rapidity);
  } else {
    return [&](const auto& p) { return weight(site, hadron, p); };
  }
}

/// What a weight returns is one component, or a tuple or an array of them.
template <class Value>
constexpr std::size_t count_components() {
  if constexpr (declares<TupleSize, Value>) {
    return std::tuple_size_v<Value>;
  } else {
    return 1;
  }
}
template <std::size_t k, class Value>
const auto& component(const Value& value) {
  if constexpr (declares<TupleSize, Value>) {
    return std::get<k>(value);
  } else {
    return value;
  }
}

/// Any weight. It refers to it.
struct Weigher {
  std::size_t components = 0;
  bool is_smooth = false;
  double typical = 0;  // 0 if it is not declared
  std::function<void(const Site&, const Hadron&, LabBlock<double>&)> add_doubles{};
  std::function<void(const Site&, const Hadron&, LabBlock<float>&)> add_floats{};    // may be empty
  std::function<void(const Hadron&, const LabMomentum<double>&, double*)> finish{};  // likewise

  template <class Weight>
  static Weigher of(const Weight& weight) {
    constexpr bool has_typical = declares<DeclaredTypical, Weight>;
    static_assert(has_typical || !(declares<DeclaredSingle, Weight> || declares<DeclaredFinish, Weight>),
                  "a weight with single_precision or finish() must declare `typical`");
    using Values = decltype(at_site(weight, Site(), Hadron(), 0)(LabMomentum<Batch<double>>()));
    constexpr std::size_t count = count_components<Values>();
    const auto add = [&weight](const Site& site, const Hadron& hadron, auto& block) {
      add_site<has_typical>(at_site(weight, site, hadron, block.rapidity), hadron, block,
                            std::make_index_sequence<count>());
    };
    Weigher result{count, declares<DeclaredSmooth, Weight>, 0, add};
    if constexpr (has_typical) {
      static_assert(Weight::typical > 0, "`typical` must be positive");
      result.typical = Weight::typical;
    }
    if constexpr (declares<DeclaredSingle, Weight>) result.add_floats = add;
    if constexpr (declares<DeclaredFinish, Weight>) {
      result.finish = [&weight](const Hadron& hadron, const LabMomentum<double>& p, double* sums) {
        std::array<double, count> values{};
        std::copy_n(sums, count, values.begin());
        weight.finish(hadron, p, values);
        std::copy_n(values.begin(), count, sums);
      };
    }
    return result;
  }

  /// The number of LabBlock::sums.
  [[nodiscard]] std::size_t columns() const { return typical > 0 ? components : 2 * components; }

  void add(const Site& site, const Hadron& hadron, LabBlock<double>& block) const {
    add_doubles(site, hadron, block);
  }
  void add(const Site& site, const Hadron& hadron, LabBlock<float>& block) const {
    add_floats(site, hadron, block);
  }

 private:
  template <bool has_typical, class OfMomentum, class Scalar, std::size_t... k>
  [[gnu::flatten, gnu::noinline]] static void add_site(const OfMomentum& prepared, const Hadron& hadron,
                                                       LabBlock<Scalar>& block,
                                                       std::index_sequence<k...> /*components*/) {
    using Real = Batch<Scalar>;
    // No pointer can reach the copy, so its numbers are converted only once.
    const OfMomentum weight = prepared;  // NOLINT(performance-unnecessary-copy-initialization)
    auto* const sums = block.sums.data();
    const Real cosh_y = block.cosh_y;
    const Real sinh_y = block.sinh_y;
    const Real per_state = 1.0 / hadron.degeneracy;
    for (int i = 0, size = block.rest.size; i < size; i += Real::size) {
      const auto at = [i](const auto& column) { return Real::load(&column[i]); };
      auto values = weight(LabMomentum<Real>{cosh_y * at(block.mt), at(block.x), at(block.y),
                                             sinh_y * at(block.mt), at(block.mt), block.rapidity,
                                             at(block.rest_energy), per_state * at(block.rest.f)});
      const Real emitted = at(block.emitted);
      const auto add_to = [&](std::size_t column, Real term) {
        (at(sums[column]) + term).store(&sums[column][i]);
      };
      (add_to(k, emitted * Real(component<k>(values))), ...);
      if constexpr (!has_typical) (add_to(sizeof...(k) + k, abs(emitted * Real(component<k>(values)))), ...);
    }
  }
};

}  // namespace particlize::detail
