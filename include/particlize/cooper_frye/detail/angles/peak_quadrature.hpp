#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/core/batch.hpp"
#include "particlize/core/errors.hpp"

// Adaptive Clenshaw-Curtis quadrature in one dimension that does not overlook a narrow peak. AdaptiveRule
// uses it in phi and in eta. The range is cut into *pieces* of 16 nodes, and the worst piece is halved until
// the error is small enough.
// The integrand comes with the logarithm of a bound on it. Where a peak is far too narrow to show in the
// values, that logarithm still falls off slowly around it, like a distance, and so leads the bisection there.
// The integrand has several *columns*, which share the nodes: the harmonics, the *gross*, which is the
// integrand's modulus, and the error that the values already have.
// See "The adaptive rule" in docs/numerics.md.
namespace particlize::detail {

/// It keeps its pieces in members, so an integrand must not call the same object again.
class PeakQuadrature {
 public:
  /// Fills `values`, by column and error column included, and `log_bound` at 16 points.
  using Integrand = std::function<void(const Lanes& points, PanelSums& values, Lanes& log_bound)>;

  struct Result {
    PointSums sums;
    double log_peak;  // the largest log_bound at any node
  };

  explicit PeakQuadrature(Columns columns) : columns_(columns), values_(columns.count()) {}

  /// The integral from the first of the `cuts` to the last, starting with one piece between each two. Its
  /// error may be accuracy (gross + typical), where `typical` is a size below which the integral matters
  /// little. No log_bound exceeds `log_ceiling`. Throws ConvergenceError if it takes too many pieces.
  Result integrate(const Integrand& integrand, const std::vector<double>& cuts, double log_ceiling,
                   double accuracy, double typical) {
    pieces_.clear();
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
      pieces_.push_back(sample(integrand, cuts[i], cuts[i + 1], log_ceiling));
    while (Piece* worst = next_to_split(log_ceiling, accuracy, typical)) {
      const double middle = (worst->from + worst->to) / 2;
      const double end = worst->to;
      *worst = sample(integrand, worst->from, middle, log_ceiling);
      pieces_.push_back(sample(integrand, middle, end, log_ceiling));
    }
    Result result{{}, -infinity};
    for (const Piece& piece : pieces_) {
      result.sums += piece.sums;
      result.sums[columns_.error()] += piece.error;
      result.log_peak = max(result.log_peak, piece.log_seen);
    }
    return result;
  }

 private:
  /// Empirical: two nodes whose bounds differ by this many e-folds do not resolve what lies between them.
  static constexpr double unresolved_jump = 5;
  /// Empirical: where all bounds are far below the ceiling, the highest peak need only be found to this
  /// fraction of the e-folds up to the ceiling.
  static constexpr double far_tail_slack = 0.05;
  /// A bound on the time and the memory.
  static constexpr std::size_t most_pieces = 4000;
  /// A safeguard against bisecting an integral that has underflowed: a smaller error counts as 0.
  static constexpr double least_error = 1e-290;

  struct Piece {
    double from, to;
    PointSums sums;
    double error;       // of the worst harmonic, plus what a hidden peak could hold
    double log_seen;    // the largest log_bound at a node
    double log_hidden;  // how high log_bound could be between nodes that do not resolve it; else -infinity
  };

  /// Integrates one piece. Its error comes from the last Chebyshev coefficients of each harmonic.
  Piece sample(const Integrand& integrand, double from, double to, double log_ceiling) {
    const PanelRule& rule = PanelRule::rule();
    Lanes log_bound;
    integrand(rule.nodes_in(from, to), values_, log_bound);
    const double half = (to - from) / 2;
    Piece piece{from, to, {}, 0, log_bound.largest(), -infinity};
    for (int k = 0; k < columns_.count(); ++k) {
      const Lanes& column = values_[k];
      piece.sums[k] = half * rule.weights.dot(column);
      if (k < columns_.harmonics()) piece.error = max(piece.error, half * rule.tail(column));
    }
    // jumps[i + 1] is the change of log_bound from node i to the next. Between two nodes, log_bound is taken
    // to rise by at most the largest jump of that gap and its two neighbours.
    std::array<double, panel_size + 1> jumps{};
    for (int i = 1; i < panel_size; ++i) jumps[i] = std::abs(log_bound[i] - log_bound[i - 1]);
    for (int i = 0; i < panel_size - 1; ++i) {
      const double jump = fast_max(fast_max(jumps[i], jumps[i + 1]), jumps[i + 2]);
      if (jump > unresolved_jump)
        piece.log_hidden = max(piece.log_hidden, max(log_bound[i], log_bound[i + 1]) + jump);
    }
    if (piece.log_hidden != -infinity) piece.error += 2 * half * std::exp(min(piece.log_hidden, log_ceiling));
    return piece;
  }

  /// The piece that may hide a peak far above all that were seen, or else the one with the largest error.
  /// Returns null once the error is small enough and the highest peak is found, however little that peak
  /// adds.
  Piece* next_to_split(double log_ceiling, double accuracy, double typical) {
    double gross = 0;
    double error = 0;
    double log_seen = -infinity;
    Piece* worst = pieces_.data();
    Piece* suspect = pieces_.data();
    for (Piece& piece : pieces_) {
      gross += piece.sums[columns_.gross()];
      error += piece.error;
      log_seen = max(log_seen, piece.log_seen);
      if (piece.error > worst->error) worst = &piece;
      if (piece.log_hidden > suspect->log_hidden) suspect = &piece;
    }
    if (pieces_.size() >= most_pieces) {
      throw ConvergenceError(text("a momentum integral did not reach a relative error of ", accuracy,
                                  "; loosen the tolerance, or sample"));
    }
    if (suspect->log_hidden > log_seen + unresolved_jump + far_tail_slack * (log_ceiling - log_seen))
      return suspect;
    return error > accuracy * (gross + typical) + least_error ? worst : nullptr;
  }

  Columns columns_;
  PanelSums values_;
  std::vector<Piece> pieces_;
};

}  // namespace particlize::detail
