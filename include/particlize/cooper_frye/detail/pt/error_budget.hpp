#pragma once

#include <algorithm>
#include <cmath>

#include "particlize/cooper_frye/harmonics.hpp"
#include "particlize/core/batch.hpp"

// How the tolerance is divided; docs/numerics.md has the whole account. The *gross* of a sum is the sum of
// the moduli of its terms. An *accuracy* is the error that one cell may have, relative to a gross.
namespace particlize::detail {

/// A sum below this part of its gross, or of the equilibrium result, counts as cancelling.
inline constexpr double cancellation = 0.1;

/// What the tolerance is relative to, as Options::tolerance defines it. Where inflow cancels outflow so well
/// that even the equilibrium result vanishes, a thousandth of the gross is the last resort.
inline double tolerance_scale(double value, double equilibrium, double gross) {
  return std::max({std::abs(value), cancellation * std::abs(equilibrium), 1e-3 * gross});
}

/// A sum with less gross is 0, since its terms have underflowed.
inline constexpr double least_gross = 1e5 * underflow;

/// The accuracy of a pass that is only to find the size of a sum.
inline constexpr double rough_accuracy = 0.02;

/// The typical gross of a cell is taken as this part of the mean of a sample, which may be too high.
inline constexpr double sample_caution = 0.7;

/// The error that one sum over cells may have. It has two sources, which get half of it each: the cells'
/// quadratures in phi and eta, and the rule in pT.
class ErrorBudget {
 public:
  explicit ErrorBudget(double tolerance) : tolerance_(tolerance) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// The budget of a group of cells that gets this fraction of it.
  [[nodiscard]] ErrorBudget part(double fraction) const { return ErrorBudget(fraction * tolerance_); }

  /// For both sources together, and for each, where tolerance_scale() is `scale`.
  [[nodiscard]] double allowed(double scale) const { return spent * tolerance_ * scale + underflow; }
  [[nodiscard]] double allowed_each(double scale) const { return allowed(scale) / 2; }

  /// The accuracy that the cells get if nothing cancels.
  [[nodiscard]] double accuracy() const { return first_accuracy * tolerance_; }

  /// The same for a sum that may be far below its gross.
  [[nodiscard]] double accuracy(double scale, double gross) const {
    return gross > 0 ? accuracy() * min(1, usual_slack * scale / gross) : accuracy();
  }

  /// The accuracy after the attempt 1, 2, ... has failed: a half, an eighth, ... of what seemed enough.
  [[nodiscard]] static double tightened(double accuracy, int attempt) {
    return max(2 * accuracy / std::pow(4, attempt), finest_accuracy);
  }

  /// What the random errors should come to, in units of the accuracy: two thirds of what is allowed, and half
  /// of that where an interpolation doubles them.
  [[nodiscard]] static double random_aim(bool is_interpolated) {
    return spent / (1.5 * first_accuracy * sample_caution) / (is_interpolated ? 2 : 1);
  }

  static constexpr int most_attempts = 5;

 private:
  /// The rest is a margin, since the errors are estimates.
  static constexpr double spent = 0.7;
  /// The cells' errors add up to at most (1 + sample_caution) times this, which is within spent/2.
  static constexpr double first_accuracy = 0.2;
  /// Rules come in steps, so a cell's error is usually this far below what it may be. It is empirical; a
  /// wrong value costs a second pass, and no accuracy.
  static constexpr double usual_slack = 2.5;
  /// The rounding of doubles, summed over a rule.
  static constexpr double finest_accuracy = 1e-14;

  double tolerance_;
};

/// The results of solve(aim), which are sums of parts that each meet the aim. That is the tolerance at first,
/// and is lowered if the parts cancel.
template <class Solve>
auto despite_cancellation(double tolerance, const Solve& solve) {
  for (double aim = tolerance;;) {
    auto values = solve(aim);
    double worst = 0;
    for (const Harmonics& value : values) worst = max(worst, value.relative_error());
    if (worst <= tolerance) return values;
    constexpr double deepest_cancellation = 1e-4;  // a tenth of what tolerance_scale() allows
    aim *= tolerance / (2 * worst);
    if (!(aim >= deepest_cancellation * tolerance))
      throw ConvergenceError(text("the estimated error stays at ", worst, ", above the tolerance"));
  }
}

}  // namespace particlize::detail
