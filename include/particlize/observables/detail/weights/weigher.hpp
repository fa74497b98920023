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

// Hides the type of a user's weight W behind a Weigher, so that only the loop in add_site() is compiled for
// each weight. averages() and polarization() make a Weigher, and BlockSum calls it to add p.dsigma f W of one
// site at a block of momenta. observables/weight.hpp lists what a weight may declare, such as `typical`, the
// size of its components.
// A *site* is a (3+1)d cell, or a boost-invariant cell at one eta.
// See "Your own weight" in docs/polarization.md.
namespace particlize::detail {

/// Momenta of one rapidity, with what one site emits at them. Each Column has one value for each momentum.
template <class Scalar>
struct LabBlock {
  using Column = typename MomentumBlock<Scalar>::Column;

  MomentumBlock<Scalar> rest;  // the momenta in the site's rest frame, and f
  Column mt, x, y;             // mT, px and py in the lab, in GeV
  Column rest_energy;          // u.p in GeV
  Column emitted;              // p.dsigma f/(2 pi hbar c)^3, times the site's share
  double rapidity = 0, cosh_y = 1, sinh_y = 0;
  /// Sums over the sites: `emitted` times each component of W, and then the moduli of these products unless
  /// the weight declares `typical`.
  std::vector<Column> sums;
};

// Detectors of a weight's optional members, for declares<>.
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

/// Returns the weight at one site as a function of the momentum alone. The function may refer to the
/// arguments.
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

/// Any weight, without its type. It refers to the weight, which must outlive it.
struct Weigher {
  std::size_t components = 0;
  bool is_smooth = false;
  double typical = 0;  // 0 if it is not declared
  // Both add one site to LabBlock::sums. add_floats is empty unless the weight declares `single_precision`.
  std::function<void(const Site&, const Hadron&, LabBlock<double>&)> add_doubles{};
  std::function<void(const Site&, const Hadron&, LabBlock<float>&)> add_floats{};
  // Applies the weight's finish() to the sums of its components; empty if the weight has none.
  std::function<void(const Hadron&, const LabMomentum<double>&, double*)> finish{};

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
  /// Evaluates the weight at all momenta of the block, and adds its components k to LabBlock::sums.
  template <bool has_typical, class OfMomentum, class Scalar, std::size_t... k>
  [[gnu::flatten, gnu::noinline]] static void add_site(const OfMomentum& prepared, const Hadron& hadron,
                                                       LabBlock<Scalar>& block,
                                                       std::index_sequence<k...> /*components*/) {
    using Real = Batch<Scalar>;
    // The stores to the sums cannot alias a local copy, so the compiler converts its numbers to SIMD only
    // once.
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
