#pragma once

#include <type_traits>

#include "particlize/distributions/linearized.hpp"

namespace particlize::detail {

/// Whether a species enters f only through the numbers of a Deformed.
template <class Distribution>
inline constexpr bool can_pool =
    std::is_same_v<Distribution, Deformed> || std::is_same_v<Distribution, Linearized<MomentumForm>>;

/// Turns the distribution of one species in one cell into that of a node, which stands for a part of many
/// species; see pool.hpp.
struct PoolNode {
  double weight_factor, alpha_shift, theta;

  Deformed operator()(Deformed f) const {
    f.weight *= weight_factor;
    f.alpha += alpha_shift;
    f.theta = theta;
    return f;
  }
  Linearized<MomentumForm> operator()(Linearized<MomentumForm> f) const {
    f.f0_ = (*this)(f.f0_);
    return f;
  }
};

}  // namespace particlize::detail
