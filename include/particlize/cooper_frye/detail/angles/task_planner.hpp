#pragma once

#include <cmath>
#include <type_traits>
#include <vector>

#include "particlize/cooper_frye/detail/rings/ring_integrator.hpp"

// Tuned code: decides, before f is evaluated, how one cell is integrated at each SIMD register of momenta, or
// that it is skipped. CellIntegrator carries the tasks out, and FamilyRings uses the two tests for skipping.
//   panel      16 momenta of one species at one rapidity, and perhaps at one azimuth
//   envelope   the deformed thermal distribution that bounds f; a *gentle* one has no thin oblique ridge
//   ring rule  the trapezoid rule in phi and eta; shifted at random, its errors average out over the cells
//   gross      the sum of the moduli of the terms; the *typical* gross is that of an average cell
//   goal       the error that one cell may have: accuracy (gross + typical), or more if it is random
// See "The error budget" in docs/numerics.md. See "The ring rule" in docs/numerics.md.
namespace particlize::detail {

/// A panel, and its sums so far.
struct PanelJob {
  const Panel* panel;
  Goal goal;
  PanelSums sums;
  Lanes skipped{};            // the sum of the bounds on the skipped cells, over the typical gross
  bool is_wanted = true;      // the cell in hand is still to be added to this job
  bool has_new_sums = false;  // a cell was not skipped; whoever takes the sums resets this
};
using JobIterator = PanelJob*;

/// How a task is integrated.
enum class Way {
  skipped,        // not at all; its bound counts as error
  shifted_rings,  // by a ring rule with a random shift
  rings,          // by a ring rule that meets the goal by itself
  in_doubles,     // not in floats; the task must be planned anew in doubles
  adaptive        // by the AdaptiveRule
};

/// The work of one cell on those lanes of a job that fit one register, from `lane` on.
template <class Scalar>
struct PARTICLIZE_SIMD_TAG RingTask {
  RingTask(PanelJob& of, int first_lane, const CellGeometry& cell)
      : plan(*of.panel, first_lane, cell), job(&of), lane(first_lane) {}

  RingPlan<Scalar> plan;
  PanelJob* job;
  int lane;
  Way way = Way::skipped;
};

/// Chooses the cheapest way that meets a task's goal, and sizes its rules. The bound on a task that is
/// skipped is added to PanelJob::skipped.
class PARTICLIZE_SIMD_TAG TaskPlanner {
 public:
  /// `cells` is the number of cells in the whole sum.
  explicit TaskPlanner(double cells) : coherence_(rounding_coherence(cells)) {}

  /// Plans in floats the tasks of the wanted jobs in [first, last), which are of one species. The result
  /// holds until the next call. Each step is taken for all tasks before the next: a step is a long chain of
  /// roots and logarithms, and the processor overlaps only chains that do not wait for each other.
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

  /// Plans one task in doubles, by the steps of plan_all().
  [[nodiscard]] RingTask<double> plan_one(const Emitted& source, PanelJob& job, int lane) const {
    RingTask<double> task(job, lane, source.cell);
    if (!source.cell.boost_invariant && skip_if_far(task, source.shape)) return task;
    task.plan.bound_integrand(source.shape);
    choose_way(task, source);
    return task;
  }

  /// Sizes the rules with which the cell meets the goal by itself, without averaging over cells.
  template <class Scalar>
  void choose_own_rules(RingTask<Scalar>& task, const Emitted& s) const {
    task.plan.choose_rules(s.cell, s.shape, task.job->goal);
    task.way = needs_doubles(task, s) ? Way::in_doubles : Way::rings;
  }

  /// The factor with which a cell's rounding error counts in a sum of so many cells. It is 2 for a few cells.
  /// The errors of many average out as 1/sqrt(cells), but as a safeguard a quarter is kept, since a symmetric
  /// surface has many cells that are alike.
  static double rounding_coherence(double cells) {
    constexpr double few = 12;  // empirical
    return 0.25 + 1.75 / std::sqrt(max(cells / few, 1));
  }

  /// Skips a task of a (3+1)d cell, and returns true, if a cheap test proves it to be below e^-far_e_folds
  /// times the accuracy times the typical gross. That limit then counts as its error.
  template <class Scalar>
  static bool skip_if_far(const RingTask<Scalar>& task, const EnvelopeShape& shape) {
    constexpr double far_e_folds = 2;  // empirical; a wrong value costs time
    const Goal& goal = task.job->goal;
    if (!task.plan.is_far_away(shape, goal.log_accuracy - far_e_folds)) return false;
    add_scaled(&task.job->skipped[task.lane], goal.accuracy * std::exp(-far_e_folds), Batch<Scalar>(1));
    return true;
  }

  /// Skips a task, and returns true, if the plan's closer bound is negligible. That bound then counts as its
  /// error. RingPlan::bound_integrand() must have been called.
  template <class Scalar>
  static bool skip_if_negligible(const RingTask<Scalar>& task, const CellGeometry& cell,
                                 const EnvelopeShape& shape) {
    const RingPlan<Scalar>& plan = task.plan;
    if (!plan.is_negligible(cell, shape, task.job->goal.log_negligible)) return false;
    add_scaled(&task.job->skipped[task.lane], 1, fast_exp(plan.log_bound - plan.log_typical));
    return true;
  }

 private:
  /// Sets task.way, and sizes its rules. RingPlan::bound_integrand() must have been called.
  template <class Scalar>
  void choose_way(RingTask<Scalar>& task, const Emitted& s) const {
    RingPlan<Scalar>& plan = task.plan;
    const Goal& goal = task.job->goal;
    const bool has_azimuth = task.job->panel->track.azimuth.has_value();
    if (skip_if_negligible(task, s.cell, s.shape)) {
      task.way = Way::skipped;
    } else if (!s.shape.is_gentle() && s.cell.boost_invariant && (has_azimuth || !s.is_even)) {
      // A thin ridge that crosses the nodes in eta could fall between them, unless other azimuths see it.
      task.way = Way::adaptive;
    } else if (goal.averages(s.shape.has_kinks) && s.shape.is_gentle() &&
               (s.shape.has_kinks || !has_azimuth)) {
      // A smooth cell at a single azimuth is not averaged: unless it is integrated twice, nothing would
      // measure its error.
      plan.choose_shifted_rules(s.cell, s.shape, goal);
      task.way = needs_doubles(task, s) ? Way::in_doubles : Way::shifted_rings;
    } else {
      choose_own_rules(task, s);
    }
  }

  /// Whether a task in floats must be done in doubles instead, as one at a single azimuth always is.
  template <class Scalar>
  bool needs_doubles(RingTask<Scalar>& task, const Emitted& s) const {
    return std::is_same_v<Scalar, float> &&
           (task.job->panel->track.azimuth ||
            !task.plan.suits_floats(s.cell, s.shape, s.deepest, s.float_error, coherence_));
  }

  double coherence_;  // see rounding_coherence()
  std::vector<RingTask<float>> tasks_;
};

}  // namespace particlize::detail
