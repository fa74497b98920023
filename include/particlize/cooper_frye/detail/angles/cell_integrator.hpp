#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/adaptive_rule.hpp"
#include "particlize/cooper_frye/detail/rings/float_check.hpp"
#include "particlize/cooper_frye/detail/rings/shifted_rule.hpp"

namespace particlize::detail {

/// Adds cells, one by one, to a set of panels. For each it takes the cheapest way that meets the panel's
/// accuracy: skip it, the ring rule in floats, the ring rule in doubles, or the adaptive rule.
class PARTICLIZE_SIMD_TAG CellIntegrator {
 public:
  /// `cells` is the number in the whole sum.
  CellIntegrator(Geometry geometry, bool outflow_only, Columns columns, double cells, bool is_sample)
      : cells_(cells),
        is_sample_(is_sample),
        coherence_(rounding_coherence(cells)),
        geometry_(geometry),
        outflow_only_(outflow_only),
        columns_(columns),
        rings_(columns, columns),
        adaptive_(columns) {}

  /// Starts new sums for these panels, in which those of one species should be neighbours.
  void start(Panel* const* panels, std::size_t count) {
    jobs_.resize(count, {nullptr, Goal(1, cells_), {}});
    for (std::size_t i = 0; i < count; ++i) {
      jobs_[i] = {panels[i], Goal(panels[i]->accuracy, cells_, is_sample_), std::move(jobs_[i].sums)};
      jobs_[i].sums.assign(columns_.count(), {});
    }
  }

  /// The PanelSums of all panels as plain numbers, which the caller may take.
  std::vector<double>& all_sums() {
    numbers_.resize(jobs_.size() * columns_.count() * panel_size);
    double* out = numbers_.data();
    for (const Job& job : jobs_) {
      std::memcpy(out, job.sums.data(), job.sums.size() * sizeof(Lanes));
      for (int i = 0; i < panel_size; ++i)
        out[std::ptrdiff_t{panel_size} * columns_.error() + i] += job.skipped[i] * job.panel->typical()[i];
      out += job.sums.size() * panel_size;
    }
    return numbers_;
  }

  /// `is_even_in_pz` says that of the distribution of every species.
  template <class Local>
  void add(const EmittingCell& emitter, const Local& local, bool is_even_in_pz) {
    const CellGeometry cell(emitter, geometry_, outflow_only_);
    if (!cell.emits) return;
    // The term of p.dsigma in pz then integrates to zero, unless the flux is cut.
    const bool is_even = cell.boost_invariant && is_even_in_pz && !(cell.cuts_flux && cell.sigma[3] != 0);
    for (auto job = jobs_.begin(); job != jobs_.end();) {
      const Hadron* hadron = job->panel->track.hadron;
      const auto end =
          std::find_if(job, jobs_.end(), [&](const Job& j) { return j.panel->track.hadron != hadron; });
      add_species(local.of(*hadron), cell, is_even, job, end);
      job = end;
    }
  }

 private:
  /// The factor by which the cells' rounding errors count. It is 2 for a few cells. Those of many average
  /// out, but as a safeguard a quarter is kept, since a symmetric surface has many cells that are alike.
  static double rounding_coherence(double cells) {
    constexpr double few = 12;
    return 0.25 + 1.75 / std::sqrt(max(cells / few, 1));
  }

  /// A cell that is provably so far below its goal is skipped without a closer look, and counts with that
  /// bound.
  static constexpr double far_e_folds = 2;

  struct Job {
    const Panel* panel;
    Goal goal;
    PanelSums sums;
    Lanes skipped{};  // the bounds on the cells that were left out, over the typical
  };
  using JobIterator = std::vector<Job>::iterator;

  enum class Way { skipped, shifted_rings, rings, in_doubles, adaptive };

  /// One register's worth of a job's lanes, for one cell.
  template <class Scalar>
  struct Task {
    Task(Job& of, int first_lane, const CellGeometry& cell)
        : plan(*of.panel, first_lane, cell), job(&of), lane(first_lane) {}

    RingPlan<Scalar> plan;
    Job* job;
    int lane;
    Way way = Way::skipped;
  };

  template <class Distribution>
  void add_species(const Distribution& f, const CellGeometry& cell, bool is_even, JobIterator first,
                   JobIterator last) {
    const Envelope envelope = f.envelope();
    check_height(envelope, *first->panel->track.hadron);
    if (envelope.thermal.weight == 0) return;
    Source<Distribution> source{{cell, {envelope, cell}, is_even, float_depth<Distribution>}, f};
    if constexpr (std::is_same_v<Distribution, Deformed>) source.shape.exponent = ExponentMap(f, cell);
    if constexpr (is_own_formula<Distribution>) source.float_error = float_error(f, envelope);
    plan_tasks(source, first, last);
    for (Task<float>& task : tasks_) {
      const Outcome outcome = try_rings(task, source);
      if (outcome != Outcome::done) add_in_doubles(task, source, outcome == Outcome::too_hard);
    }
  }

  /// Each step is taken for all tasks before the next. It is a long chain of roots and logarithms, and the
  /// processor can overlap only chains that do not wait for each other.
  [[gnu::flatten, gnu::noinline]] void plan_tasks(const Emitted& __restrict source, JobIterator first,
                                                  JobIterator last) {
    tasks_.clear();
    for (auto job = first; job != last; ++job) {
      for (int lane = 0; lane < job->panel->used; lane += Batch<float>::size) {
        if (!skip_if_far(Task<float>(*job, lane, source.cell), source))
          tasks_.emplace_back(*job, lane, source.cell);
      }
    }
    for (Task<float>& task : tasks_) task.plan.bound_integrand(source.shape);
    for (Task<float>& task : tasks_) choose_way(task, source);
  }

  template <class Scalar>
  static bool skip_if_far(const Task<Scalar>& task, const Emitted& s) {
    const Goal& goal = task.job->goal;
    if (s.cell.boost_invariant || !task.plan.is_far_away(s.shape, goal.log_accuracy - far_e_folds))
      return false;
    add_scaled(&task.job->skipped[task.lane], goal.accuracy * std::exp(-far_e_folds), Batch<Scalar>(1));
    return true;
  }

  /// The plan must have its bound.
  template <class Scalar>
  void choose_way(Task<Scalar>& task, const Emitted& s) const {
    RingPlan<Scalar>& plan = task.plan;
    const Goal& goal = task.job->goal;
    const bool has_azimuth = task.job->panel->track.azimuth.has_value();
    if (plan.is_negligible(s.cell, s.shape, goal.log_negligible)) {
      add_scaled(&task.job->skipped[task.lane], 1, fast_exp(plan.log_bound - plan.log_typical));
      task.way = Way::skipped;
    } else if (!s.shape.is_gentle() && s.cell.boost_invariant && (has_azimuth || !s.is_even)) {
      task.way = Way::adaptive;  // a ridge that the rings cross could fall between them, unless other
                                 // azimuths see it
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
  void choose_own_rules(Task<Scalar>& task, const Emitted& s) const {
    task.plan.choose_rules(s.cell, s.shape, task.job->goal);
    task.way = needs_doubles(task, s) ? Way::in_doubles : Way::rings;
  }

  template <class Scalar>
  bool needs_doubles(Task<Scalar>& task, const Emitted& s) const {
    return std::is_same_v<Scalar, float> &&
           (task.job->panel->track.azimuth ||
            !task.plan.suits_floats(s.cell, s.shape, s.float_depth, s.float_error, coherence_));
  }

  template <class Scalar, class Distribution>
  Outcome try_rings(Task<Scalar>& task, const Source<Distribution>& s) {
    RingIntegrator<Scalar>& rings = std::get<RingIntegrator<Scalar>>(rings_);
    Job& job = *task.job;
    if (task.way == Way::shifted_rings) {
      const Outcome outcome =
          integrate_shifted(rings, s, task.plan, job.goal, *job.panel, task.lane, job.sums);
      if (outcome != Outcome::too_hard) return outcome;
      choose_own_rules(task, s);
    }
    if (task.way == Way::rings) return integrate_rings(rings, s, task.plan, *job.panel, task.lane, job.sums);
    return task.way == Way::skipped    ? Outcome::done
           : task.way == Way::adaptive ? Outcome::too_hard
                                       : Outcome::imprecise;
  }

  template <class Distribution>
  [[gnu::noinline]] void add_in_doubles(const Task<float>& failed, const Source<Distribution>& s,
                                        bool too_hard) {
    Job& job = *failed.job;
    const int end = std::min(failed.lane + Batch<float>::size, job.panel->used);
    for (int lane = failed.lane; lane < end; lane += Batch<double>::size) {
      if (!too_hard) {
        Task<double> task(job, lane, s.cell);
        if (skip_if_far(task, s)) continue;
        task.plan.bound_integrand(s.shape);
        choose_way(task, s);
        if (try_rings(task, s) == Outcome::done) continue;
      }
      const AdaptiveRule::Distribution f = [&](const Momentum<Batch<double>>& p) { return s.f(p); };
      for (int i = lane; i < std::min(lane + Batch<double>::size, end); ++i) {
        adaptive_.integrate(f, s.cell, s.shape, s.is_even, *job.panel, i, job.sums);
      }
    }
  }

  double cells_;
  bool is_sample_;
  double coherence_;
  Geometry geometry_;
  bool outflow_only_;
  Columns columns_;
  std::vector<Job> jobs_;
  std::vector<Task<float>> tasks_;
  std::vector<double> numbers_;
  std::tuple<RingIntegrator<float>, RingIntegrator<double>> rings_;
  AdaptiveRule adaptive_;
};

/// Hands a cell's local distribution to the integrator.
using AddCell = void (*)(const EmittingCell&, CellIntegrator&);

}  // namespace particlize::detail
