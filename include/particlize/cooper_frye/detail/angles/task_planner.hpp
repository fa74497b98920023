#pragma once

#include <cmath>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/rings/ring_integrator.hpp"

namespace particlize::detail {

/// A panel, and its sums so far.
struct PanelJob {
  const Panel* panel;
  Goal goal;
  PanelSums sums;
  Lanes skipped{};            // the bounds on the cells that were left out, over the typical
  bool is_wanted = true;      // for the cell in hand
  bool has_new_sums = false;  // a cell was not skipped
};
using JobIterator = PanelJob*;

enum class Way { skipped, shifted_rings, rings, in_doubles, adaptive };

/// One register's worth of a job's lanes, for one cell.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingTask {
  RingTask(PanelJob& of, int first_lane, const CellGeometry& cell)
      : plan(*of.panel, first_lane, cell), job(&of), lane(first_lane) {}

  RingPlan<Scalar> plan;
  PanelJob* job;
  int lane;
  Way way = Way::skipped;
};

/// Chooses the cheapest way that meets a task's goal, and its rules. It accounts for what it skips.
class PARTICLIZE_SIMD_TAG TaskPlanner {
 public:
  /// `cells` is the number in the whole sum.
  explicit TaskPlanner(double cells) : coherence_(rounding_coherence(cells)) {}

  /// The tasks of some jobs of one species, in floats. Each step is taken for all before the next: it is a
  /// long chain of roots and logarithms, and the processor overlaps only chains that do not wait for each
  /// other.
  [[gnu::flatten, gnu::noinline]] std::vector<RingTask<float>>& plan_all(const Emitted& source,
                                                                         JobIterator first,
                                                                         JobIterator last) {
    tasks_.clear();
    for (PanelJob* job = first; job != last; ++job) {
      for (int lane = 0; job->is_wanted && lane < job->panel->used; lane += Batch<float>::size) {
        if (source.cell.boost_invariant ||
            !skip_if_far(RingTask<float>(*job, lane, source.cell), source.shape))
          tasks_.emplace_back(*job, lane, source.cell);
      }
    }
    for (RingTask<float>& task : tasks_) task.plan.bound_integrand(source.shape);
    for (RingTask<float>& task : tasks_) choose_way(task, source);
    return tasks_;
  }

  /// The same steps for one task in doubles.
  [[nodiscard]] RingTask<double> plan_one(const Emitted& source, PanelJob& job, int lane) const {
    RingTask<double> task(job, lane, source.cell);
    if (!source.cell.boost_invariant && skip_if_far(task, source.shape)) return task;
    task.plan.bound_integrand(source.shape);
    choose_way(task, source);
    return task;
  }

  /// For a cell that must meet the goal by itself.
  template <class Scalar>
  void choose_own_rules(RingTask<Scalar>& task, const Emitted& s) const {
    task.plan.choose_rules(s.cell, s.shape, task.job->goal);
    task.way = needs_doubles(task, s) ? Way::in_doubles : Way::rings;
  }

  /// The factor by which the cells' rounding errors count. It is 2 for a few cells. Those of many average
  /// out, but as a safeguard a quarter is kept, since a symmetric surface has many cells that are alike.
  static double rounding_coherence(double cells) {
    constexpr double few = 12;
    return 0.25 + 1.75 / std::sqrt(max(cells / few, 1));
  }

  /// A (3+1)d cell that is provably far below its goal is skipped without a closer look, and counts with that
  /// bound.
  template <class Scalar>
  static bool skip_if_far(const RingTask<Scalar>& task, const EnvelopeShape& shape) {
    constexpr double far_e_folds = 2;
    const Goal& goal = task.job->goal;
    if (!task.plan.is_far_away(shape, goal.log_accuracy - far_e_folds)) return false;
    add_scaled(&task.job->skipped[task.lane], goal.accuracy * std::exp(-far_e_folds), Batch<Scalar>(1));
    return true;
  }

  /// The same by the plan's own bound, which it must have.
  template <class Scalar>
  static bool skip_if_negligible(const RingTask<Scalar>& task, const CellGeometry& cell,
                                 const EnvelopeShape& shape) {
    const RingPlan<Scalar>& plan = task.plan;
    if (!plan.is_negligible(cell, shape, task.job->goal.log_negligible)) return false;
    add_scaled(&task.job->skipped[task.lane], 1, fast_exp(plan.log_bound - plan.log_typical));
    return true;
  }

 private:
  /// The plan must have its bound.
  template <class Scalar>
  void choose_way(RingTask<Scalar>& task, const Emitted& s) const {
    RingPlan<Scalar>& plan = task.plan;
    const Goal& goal = task.job->goal;
    const bool has_azimuth = task.job->panel->track.azimuth.has_value();
    if (skip_if_negligible(task, s.cell, s.shape)) {
      task.way = Way::skipped;
    } else if (!s.shape.is_gentle() && s.cell.boost_invariant && (has_azimuth || !s.is_even)) {
      // A ridge that the rings cross could fall between them, unless other azimuths see it.
      task.way = Way::adaptive;
    } else if (goal.averages(s.shape.has_kinks) && s.shape.is_gentle() &&
               (s.shape.has_kinks || !has_azimuth)) {
      // At one azimuth no measure of the error vouches for a cell that is not repeated.
      plan.choose_shifted_rules(s.cell, s.shape, goal);
      task.way = needs_doubles(task, s) ? Way::in_doubles : Way::shifted_rings;
    } else {
      choose_own_rules(task, s);
    }
  }

  template <class Scalar>
  bool needs_doubles(RingTask<Scalar>& task, const Emitted& s) const {
    return std::is_same_v<Scalar, float> &&
           (task.job->panel->track.azimuth ||
            !task.plan.suits_floats(s.cell, s.shape, s.deepest, s.float_error, coherence_));
  }

  double coherence_;
  std::vector<RingTask<float>> tasks_;
};

}  // namespace particlize::detail
