#pragma once

#include <array>
#include <vector>

#include "particlize/cooper_frye/detail/lattice/table_reader.hpp"

// Tuned code: adds the spectra of several parents, each times a factor, to one sum, for FinalGrid. The sum is
// read and written once for all of them. See "Feed-down" in docs/numerics.md.
namespace particlize::detail {

struct PARTICLIZE_SIMD_TAG SpectrumSum {
  using Real = Batch<double>;

  /// The spectrum of one parent, and its factor in a sum.
  struct Term {
    const double* values;
    double factor;
  };

  /// Adds the terms to sum[from] up to sum[to - 1]. The range must be whole SIMD registers.
  static void add_terms(const std::vector<Term>& terms, std::size_t from, std::size_t to, double* sum) {
    constexpr std::size_t strands = 4;  // independent additions
    std::size_t i = from;
    for (; !terms.empty() && i + strands * Real::size <= to; i += strands * Real::size) {
      std::array<Real, strands> parts{0, 0, 0, 0};
      for (const Term& term : terms) {
#pragma GCC unroll 4
        for (std::size_t k = 0; k < strands; ++k)
          parts[k] += term.factor * Real::load(term.values + i + k * Real::size);
      }
#pragma GCC unroll 4
      for (std::size_t k = 0; k < strands; ++k) add_scaled(sum + i + k * Real::size, 1, parts[k]);
    }
    for (const Term& term : terms) {
      for (std::size_t k = i; k < to; k += Real::size)
        add_scaled(sum + k, term.factor, Real::load(term.values + k));
    }
  }
};

}  // namespace particlize::detail
