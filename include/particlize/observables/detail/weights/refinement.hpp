#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/observables/average.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"
#include "particlize/observables/detail/weights/tuning.hpp"

// Two tools that all rules of the weighted integrals share (RingAverages, WindowGrid, SqueezedCells and
// WindowPart). AverageOfPoints turns sums at single momenta into an Average. Refinement estimates the error
// of a quadrature from its change between *levels*, which count the refinements from 0.
// The *gross* is the sum of the moduli of the terms p.dsigma f. The *team* is the processes that share the
// surface. `typical` is the size of its components that a weight may declare.
// See "Weighted integrals" in docs/numerics.md.
namespace particlize::detail {

/// Adds up points, each with its measure, to an Average.
class AverageOfPoints {
 public:
  /// `order` is the highest harmonic in phi.
  AverageOfPoints(const Weigher& weigher, int order) : typical_(weigher.typical) {
    sum_.sums.resize(2 * order + 1);
    sum_.weighted.resize(weigher.components * sum_.sums.size());
    sum_.sizes.resize(weigher.components);
  }

  /// Adds a row of WeightedSums, times `measure` and times 1, cos phi, sin phi, cos 2 phi and so on. The
  /// measure is the point's d^3p/E in a window, and 1 for a result at a point.
  void add(const double* point, double measure, double cos_phi = 1, double sin_phi = 0) {
    const std::size_t harmonics = sum_.sums.size();
    const double* weighted = point + WeightedSums::first_weighted;
    const auto add_harmonic = [&](std::size_t h, double factor) {
      sum_.sums[h] += factor * point[WeightedSums::value];
      for (std::size_t k = 0; k < sum_.components(); ++k)
        sum_.weighted[k * harmonics + h] += factor * weighted[k];
    };
    add_harmonic(0, measure);
    // c + i s = measure exp(i n phi), for n = 1, 2, ... in turn.
    double c = measure;
    double s = 0;
    for (std::size_t h = 1; h < harmonics; h += 2) {
      s = std::exchange(c, c * cos_phi - s * sin_phi) * sin_phi + s * cos_phi;
      add_harmonic(h, c);
      add_harmonic(h + 1, s);
    }
    gross_ += measure * point[WeightedSums::gross];
    sum_.error += measure * point[WeightedSums::rounding];
    for (std::size_t k = 0; typical_ == 0 && k < sum_.components(); ++k)
      sum_.sizes[k] += measure * weighted[sum_.components() + k];
  }

  /// Replaces the sums by those of the whole team.
  void sum_over(const Team& team) {
    for (std::vector<double>* each : {&sum_.sums, &sum_.weighted, &sum_.sizes}) team.sum(*each);
    for (double* each : {&gross_, &sum_.error}) *each = particlize::sum_over(team, *each);
  }

  void add(const AverageOfPoints& other) {
    sum_.add(other.sum_);
    gross_ += other.gross_;
  }

  /// Completes the Average with what its errors are relative to. The floor is a part of the gross. The size
  /// of a component is the scale of the number times <|W|>, or with a `typical` times the larger of that and
  /// |<W>|. The error so far is only that of rounding.
  [[nodiscard]] Average result() && {
    sum_.floor = cancellation * gross_;
    const double number = sum_.scale();
    for (std::size_t k = 0; k < sum_.components(); ++k) {
      double& size = sum_.sizes[k];
      size = typical_ > 0 ? max(typical_ * number, std::abs(sum_.sum(k)))
             : gross_ > 0 ? size * (number / gross_)
                          : 0;
    }
    return std::move(sum_);
  }

 private:
  double typical_;  // 0 if the weight declares none
  Average sum_;
  double gross_ = 0;
};

/// Keeps the last results of ever finer rules. The change from one to the next stands for the error of the
/// finer. An integrand with kinks converges erratically, so its error is twice the larger of the last two
/// changes.
class Refinement {
 public:
  /// The number of points along an axis at this level, over that at level 0.
  static double density(int level) { return std::pow(weight_tuning::growth_per_level, level); }

  explicit Refinement(bool is_smooth) : needed_(is_smooth ? 2 : 3) {}

  /// The level of the next rule, which is the number of results that were added.
  [[nodiscard]] int level() const { return level_; }

  void add(Average finer) {
    if (last_.size() == needed_) last_.erase(last_.begin());
    last_.push_back(std::move(finer));
    ++level_;
  }

  [[nodiscard]] const Average& finest() const { return last_.back(); }

  /// The error of finest() without its rounding; infinite until there are enough results. `whole` is the
  /// result of which this is a part. The changes of the weighted sums are converted to its units, so that the
  /// error can be compared with the tolerance times whole.scale().
  [[nodiscard]] double error(const Average& whole) const {
    if (last_.size() < needed_) return infinity;
    double change = 0;
    for (std::size_t i = 1; i < needed_; ++i) change = max(change, last_[i].change_from(last_[i - 1], whole));
    return static_cast<double>(needed_ - 1) * change;
  }

 private:
  std::size_t needed_;  // the number of results that an error takes
  int level_ = 0;
  std::vector<Average> last_;
};

[[noreturn]] inline void refuse_to_refine(const Weighing& weighing) {
  throw ConvergenceError(text("the weighted integral of species ", weighing.hadron.pdg,
                              " did not reach the tolerance ", weighing.tolerance,
                              "; steps in the weight and cuts converge slowly, so loosen it"));
}

}  // namespace particlize::detail
