#pragma once

#include <cmath>
#include <cstddef>
#include <type_traits>

#include "particlize/core/errors.hpp"

namespace particlize {

/// A position on an axis, counted from 0. Unlike std::size_t, it does not take a pT of 1.5 for the index 1:
/// the compiler warns of any floating-point number, and one that is not whole throws InputError.
class Index {
 public:
  Index() = default;

  template <class Whole,
            std::enable_if_t<std::is_convertible_v<Whole, std::size_t> && !std::is_floating_point_v<Whole>,
                             int> = 0>
  Index(const Whole& index) : index_(static_cast<std::size_t>(index)) {}

  template <class Real, std::enable_if_t<std::is_floating_point_v<Real>, int> = 0>
  [[deprecated("this is an index, and not a pT or a rapidity; at_pt() and at_y() look up by value")]] Index(
      Real index) {
    if (!(index >= 0 && index < 1e15 && index == std::floor(index))) {
      throw InputError(
          text("the index is ", index, ", expected a whole number; at_pt() and at_y() look up by value"));
    }
    index_ = static_cast<std::size_t>(index);
  }

  operator std::size_t() const { return index_; }

 private:
  std::size_t index_ = 0;
};

}  // namespace particlize
