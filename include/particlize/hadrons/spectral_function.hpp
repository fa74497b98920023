#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "particlize/core/config.hpp"
#include "particlize/core/detail/array.hpp"

namespace particlize {

/// The line shape A(m) of a resonance, in 1/GeV, with Integral dm A = 1. Masses are in GeV.
///
/// It is held as polynomials on pieces of t = sqrt((m - least)/(largest - least)), in which the root at a
/// threshold is smooth. So any shape has exact integrals, and proven bounds for the sampler.
class SpectralFunction {
 public:
  /// `shape` need not be normalized. Name the masses of narrow peaks in `features`, so that none is missed.
  /// Throws InputError for an empty range, or a shape that is negative, not finite or zero everywhere.
  PARTICLIZE_INLINE SpectralFunction(double least, double largest, const std::function<double(double)>& shape,
                                     const std::vector<double>& features = {}, double accuracy = 1e-10);

  /// A(m) ~ G(m)/((m - pole)^2 + G(m)^2/4), with G(m) = width sqrt((m - least)/(pole - least)). It reaches
  /// four widths to either side of the pole, but not below the threshold, which must be below the pole.
  PARTICLIZE_INLINE static SpectralFunction breit_wigner(double pole, double width, double threshold);

  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double largest() const { return largest_; }

  /// A(m); 0 outside the range.
  [[nodiscard]] PARTICLIZE_INLINE double operator()(double mass) const;

  /// The integral of A up to a mass, and the mass up to which it is `share`.
  [[nodiscard]] PARTICLIZE_INLINE double share_below(double mass) const;
  [[nodiscard]] PARTICLIZE_INLINE double quantile(double share) const;

  /// The ends of the pieces, from least() to largest().
  [[nodiscard]] PARTICLIZE_INLINE std::vector<double> edges() const;

  /// A lower and an upper bound on A between two masses of one piece.
  [[nodiscard]] PARTICLIZE_INLINE std::pair<double, double> bounds(double from, double to) const;

  [[nodiscard]] PARTICLIZE_INLINE bool operator==(const SpectralFunction& other) const;

 private:
  static constexpr int terms = 16;
  using Series = detail::Array<terms>;  // of Chebyshev polynomials in x

  struct Piece {
    double from, to;  // t
    Series value;     // A
    Series share{};   // its integral from least()

    [[nodiscard]] double x(double t) const { return (2 * t - from - to) / (to - from); }
  };

  [[nodiscard]] double mass_at(double t) const {
    return t < 1 ? least_ + (largest_ - least_) * t * t : largest_;
  }
  [[nodiscard]] PARTICLIZE_INLINE double t_at(double mass) const;
  [[nodiscard]] PARTICLIZE_INLINE const Piece& piece_at(double t) const;
  PARTICLIZE_INLINE void fit(const std::function<double(double)>& shape, std::vector<double> cuts,
                             double accuracy);
  PARTICLIZE_INLINE void normalize();

  double least_, largest_;
  std::vector<Piece> pieces_;
};

}  // namespace particlize

#if defined(PARTICLIZE_DEFINITIONS)
#include "particlize/hadrons/detail/spectral_function_impl.hpp"
#endif
