#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <vector>

#include "particlize/cooper_frye/detail/cells/panel.hpp"
#include "particlize/core/batch.hpp"
#include "particlize/core/errors.hpp"

namespace particlize::detail {

/// Adaptive Clenshaw-Curtis quadrature that does not overlook a narrow peak.
///
/// The integrand comes with the logarithm of a bound on it. Where a peak is far too narrow to show in the
/// values, that logarithm still falls off slowly around it, like a distance, and so leads the bisection
/// there.
class PeakQuadrature {
 public:
  /// Fills `values`, error column included, and `log_bound` at 16 points.
  using Integrand = std::function<void(const Lanes& points, PanelSums& values, Lanes& log_bound)>;

  struct Result {
    PointSums sums;
    double log_peak;  // the largest log_bound
  };

  explicit PeakQuadrature(Columns columns) : columns_(columns), values_(columns.count()) {}

  /// The integral from the first cut to the last, to accuracy (gross + typical). No log_bound exceeds
  /// `log_ceiling`.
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
  /// Two nodes whose bounds differ by this many e-folds do not resolve what lies between them.
  static constexpr double unresolved_jump = 5;
  /// Far below the ceiling, the highest peak need only be found to this fraction of the way there.
  static constexpr double far_tail_slack = 0.05;

  struct Piece {
    double from, to;
    PointSums sums;
    double error;
    double log_seen;    // the largest log_bound at a node
    double log_hidden;  // how high it could be between two nodes that do not resolve it
  };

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
    // Jump i + 1 is from node i to the next.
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

  /// Null once the error is small enough and the highest peak is found, however little it adds.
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
    constexpr std::size_t most_pieces = 4000;
    if (pieces_.size() >= most_pieces) {
      throw ConvergenceError(text("a momentum integral did not reach a relative error of ", accuracy,
                                  "; loosen the tolerance, or sample"));
    }
    if (suspect->log_hidden > log_seen + unresolved_jump + far_tail_slack * (log_ceiling - log_seen))
      return suspect;
    return error > accuracy * (gross + typical) + 1e-290 ? worst : nullptr;
  }

  Columns columns_;
  PanelSums values_;
  std::vector<Piece> pieces_;
};

}  // namespace particlize::detail
