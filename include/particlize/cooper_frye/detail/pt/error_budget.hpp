#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch.hpp"

// Divides the tolerance of a sum over cells among its sources of error, for the solvers in pT, the
// interpolation in the mass, the lattice and the fluxes. A result may be wrong by tolerance * scale. Of that,
// 0.35 goes to the cells' quadratures in phi and eta, 0.35 to the rule in pT, and 0.3 is a margin.
//   gross:    the sum of the moduli of the terms of a sum
//   scale:    what the tolerance is relative to; see tolerance_scale()
//   accuracy: one cell may be wrong by accuracy * (its own gross + the typical gross of a cell)
// See "The error budget" in docs/numerics.md.
namespace particlize::detail {

/// A sum below this fraction of its gross, or of the equilibrium result, counts as cancelling. The value is
/// part of the definition of Options::tolerance.
inline constexpr double cancellation = 0.1;

/// The fraction of the gross below which the scale never falls. Options::tolerance states it too.
inline constexpr double least_scale_over_gross = 1e-3;

/// What the tolerance is relative to, as Options::tolerance defines it. Where inflow cancels outflow so well
/// that even the equilibrium result vanishes, a thousandth of the gross is the last resort.
inline double tolerance_scale(double value, double equilibrium, double gross) {
  return std::max({std::abs(value), cancellation * std::abs(equilibrium), least_scale_over_gross * gross});
}

/// A safeguard: a sum whose gross is below this is reported as 0, since its terms have underflowed.
inline constexpr double least_gross = 1e5 * underflow;

/// The accuracy of a pass over the cells that only has to find the size of a sum. Empirical.
inline constexpr double rough_accuracy = 0.02;

/// The typical gross of a cell is taken as this fraction of the mean gross in a sample of the cells, since
/// that mean may be too high. Empirical; a wrong value costs time.
inline constexpr double sample_caution = 0.7;

/// The error that one sum over cells may have. It has two sources, which get half of it each: the cells'
/// quadratures in phi and eta, and the rule in pT.
class ErrorBudget {
 public:
  explicit ErrorBudget(double tolerance) : tolerance_(tolerance) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// The budget for a part of the work, such as a group of cells, that gets this fraction of the tolerance.
  [[nodiscard]] ErrorBudget part(double fraction) const { return ErrorBudget(fraction * tolerance_); }

  /// The absolute error allowed in a result whose tolerance_scale() is `scale`: for both sources of error
  /// together, and for each of the two.
  [[nodiscard]] double allowed(double scale) const { return spent * tolerance_ * scale + underflow; }
  [[nodiscard]] double allowed_each(double scale) const { return allowed(scale) / 2; }

  /// The accuracy that the cells get if nothing cancels.
  [[nodiscard]] double accuracy() const { return first_accuracy * tolerance_; }

  /// The accuracy that the cells get if the sum may cancel, so that its scale is far below its gross.
  [[nodiscard]] double accuracy(double scale, double gross) const {
    return gross > 0 ? accuracy() * min(1, usual_slack * scale / gross) : accuracy();
  }

  /// The accuracy to try after attempt number 1, 2, 3, ... has failed: 1/2, 1/8, 1/32, ... of the accuracy
  /// that seemed enough.
  [[nodiscard]] static double tightened(double accuracy, int attempt) {
    return max(2 * accuracy / std::pow(4, attempt), finest_accuracy);
  }

  /// The `aim` for CellSum::calibrate: the size that the random errors of shifted rules should have, in units
  /// of accuracy * cells * typical gross. It comes to two thirds of allowed(), or to one third where an
  /// interpolation in pT doubles the errors.
  [[nodiscard]] static double random_aim(bool is_interpolated) {
    return spent / (1.5 * first_accuracy * sample_caution) / (is_interpolated ? 2 : 1);
  }

  /// A safeguard against endless refinement: so many tightenings may fail before a solver gives up.
  static constexpr int most_attempts = 5;

 private:
  /// The fraction of the tolerance that is handed out. The rest is a margin, since the errors are estimates.
  static constexpr double spent = 0.7;
  /// The accuracy over the tolerance. Derived: the cells' errors add up to at most (1 + sample_caution) times
  /// this, which is within spent/2.
  static constexpr double first_accuracy = 0.2;
  /// Quadrature rules come in discrete sizes, so a cell's error is usually this factor below its limit.
  /// Empirical; a wrong value costs a second pass, and no accuracy.
  static constexpr double usual_slack = 2.5;
  /// A safeguard: the rounding of doubles, summed over a rule, allows no finer accuracy.
  static constexpr double finest_accuracy = 1e-14;

  double tolerance_;
};

/// Returns the results of solve(aim) once they all meet the tolerance. Each result is a sum of parts that
/// meet the relative error `aim` one by one, which is too little if the parts cancel. So the aim starts at
/// the tolerance, and is lowered until the sums meet it. Throws ConvergenceError if they cancel too deeply.
template <class Solve>
auto despite_cancellation(double tolerance, const Solve& solve) {
  for (double aim = tolerance;;) {
    auto values = solve(aim);
    double worst = 0;
    for (const Harmonics& value : values) worst = max(worst, value.relative_error());
    if (worst <= tolerance) return values;
    // A safeguard against an endless loop: a tenth of least_scale_over_gross.
    constexpr double deepest_cancellation = 1e-4;
    aim *= tolerance / (2 * worst);  // so that the worst error should come to half the tolerance
    if (!(aim >= deepest_cancellation * tolerance))
      throw ConvergenceError(text("the estimated error stays at ", worst, ", above the tolerance"));
  }
}

}  // namespace particlize::detail
