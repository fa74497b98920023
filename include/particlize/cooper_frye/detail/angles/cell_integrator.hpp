#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/adaptive_rule.hpp"
#include "particlize/cooper_frye/detail/angles/task_planner.hpp"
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
        planner_(cells),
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
    for (const PanelJob& job : jobs_) {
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
          std::find_if(job, jobs_.end(), [&](const PanelJob& j) { return j.panel->track.hadron != hadron; });
      auto f = local.of(*hadron);
      if constexpr (can_pool<decltype(f)>) {
        if (const PoolNode* nodes = job->panel->track.nodes) f = nodes[emitter.index](f);
      }
      add_species(f, cell, is_even, job, end);
      job = end;
    }
  }

 private:
  template <class Distribution>
  void add_species(const Distribution& f, const CellGeometry& cell, bool is_even, JobIterator first,
                   JobIterator last) {
    const Envelope envelope = f.envelope();
    check_height(envelope, *first->panel->track.hadron);
    if (envelope.thermal.weight == 0) return;
    Source<Distribution> source{{cell, {envelope, cell}, is_even, float_depth<Distribution>}, f};
    if constexpr (std::is_same_v<Distribution, Deformed>) source.shape.exponent = ExponentMap(f, cell);
    if constexpr (is_own_formula<Distribution>) source.float_error = float_error(f, envelope);
    for (RingTask<float>& task : planner_.plan_all(source, first, last)) {
      const Outcome outcome = try_rings(task, source);
      if (outcome != Outcome::done) add_in_doubles(task, source, outcome == Outcome::too_hard);
    }
  }

  template <class Scalar, class Distribution>
  Outcome try_rings(RingTask<Scalar>& task, const Source<Distribution>& s) {
    RingIntegrator<Scalar>& rings = std::get<RingIntegrator<Scalar>>(rings_);
    PanelJob& job = *task.job;
    if (task.way == Way::shifted_rings) {
      const Outcome outcome =
          integrate_shifted(rings, s, task.plan, job.goal, *job.panel, task.lane, job.sums);
      if (outcome != Outcome::too_hard) return outcome;
      planner_.choose_own_rules(task, s);
    }
    if (task.way == Way::rings) return integrate_rings(rings, s, task.plan, *job.panel, task.lane, job.sums);
    if (task.way == Way::skipped) return Outcome::done;
    return task.way == Way::adaptive ? Outcome::too_hard : Outcome::imprecise;
  }

  template <class Distribution>
  [[gnu::noinline]] void add_in_doubles(const RingTask<float>& failed, const Source<Distribution>& s,
                                        bool too_hard) {
    PanelJob& job = *failed.job;
    const int end = std::min(failed.lane + Batch<float>::size, job.panel->used);
    for (int lane = failed.lane; lane < end; lane += Batch<double>::size) {
      if (!too_hard) {
        RingTask<double> task = planner_.plan_one(s, job, lane);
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
  TaskPlanner planner_;
  Geometry geometry_;
  bool outflow_only_;
  Columns columns_;
  std::vector<PanelJob> jobs_;
  std::vector<double> numbers_;
  std::tuple<RingIntegrator<float>, RingIntegrator<double>> rings_;
  AdaptiveRule adaptive_;
};

/// Hands a cell's local distribution to the integrator.
using AddCell = void (*)(const EmittingCell&, CellIntegrator&);

}  // namespace particlize::detail
