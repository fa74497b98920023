#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/observables/average.hpp"
#include "particlize/observables/detail/weights/block_sum.hpp"

namespace particlize::detail {

/// Adds up points, each with its measure, to an Average.
class AverageOfPoints {
 public:
  AverageOfPoints(const Weigher& weigher, int order) : typical_(weigher.typical) {
    sum_.sums.resize(2 * order + 1);
    sum_.weighted.resize(weigher.components * sum_.sums.size());
    sum_.sizes.resize(weigher.components);
  }

  /// `point` is a row of WeightedSums.
  void add(const double* point, double measure, double cos_phi = 1, double sin_phi = 0) {
    const std::size_t harmonics = sum_.sums.size();
    const double* weighted = point + WeightedSums::first_weighted;
    const auto add_harmonic = [&](std::size_t h, double factor) {
      sum_.sums[h] += factor * point[WeightedSums::value];
      for (std::size_t k = 0; k < sum_.components(); ++k)
        sum_.weighted[k * harmonics + h] += factor * weighted[k];
    };
    add_harmonic(0, measure);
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
  double typical_;
  Average sum_;
  double gross_ = 0;
};

/// The results of ever finer rules. The change from one to the next stands for the error of the finer. An
/// integrand with kinks converges erratically, so there the larger of the last two changes counts, twice.
class Refinement {
 public:
  /// The points along an axis, over those at level 0.
  static double density(int level) { return std::pow(1.4, level); }

  explicit Refinement(bool is_smooth) : needed_(is_smooth ? 2 : 3) {}

  /// That of the next rule.
  [[nodiscard]] int level() const { return level_; }

  void add(Average finer) {
    if (last_.size() == needed_) last_.erase(last_.begin());
    last_.push_back(std::move(finer));
    ++level_;
  }

  [[nodiscard]] const Average& finest() const { return last_.back(); }

  /// Without the rounding, in the measure of the error of `whole`, which it is a part of.
  [[nodiscard]] double error(const Average& whole) const {
    if (last_.size() < needed_) return infinity;
    double change = 0;
    for (std::size_t i = 1; i < needed_; ++i) change = max(change, last_[i].change_from(last_[i - 1], whole));
    return static_cast<double>(needed_ - 1) * change;
  }

 private:
  std::size_t needed_;
  int level_ = 0;
  std::vector<Average> last_;
};

[[noreturn]] inline void refuse_to_refine(const Weighing& weighing) {
  throw ConvergenceError(text("the weighted integral of species ", weighing.hadron.pdg,
                              " did not reach the tolerance ", weighing.tolerance,
                              "; steps in the weight and cuts converge slowly, so loosen it"));
}

}  // namespace particlize::detail
