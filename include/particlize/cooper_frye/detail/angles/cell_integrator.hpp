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

  template <class Distribution>
  void add_species(const Distribution& f, const CellGeometry& cell, bool is_even, JobIterator first,
                   JobIterator last) {
    const Envelope envelope = f.envelope();
    check_height(envelope, *first->panel->track.hadron);
    if (envelope.thermal.weight == 0) return;
    Source<Distribution> source{f, cell, {envelope, cell}, is_even};
    if constexpr (std::is_same_v<Distribution, Deformed>) source.shape.exponent = ExponentMap(f, cell);
    if constexpr (is_own_formula<Distribution>) source.float_error = float_error(f, envelope);
    for (auto job = first; job != last; ++job) {
      for (int lane = 0; lane < job->panel->used; lane += Batch<float>::size) {
        const Outcome outcome = try_rings<float>(source, *job, lane);
        if (outcome != Outcome::done) add_in_doubles(source, *job, lane, outcome == Outcome::too_hard);
      }
    }
  }

  template <class Scalar, class Distribution>
  Outcome try_rings(const Source<Distribution>& s, Job& job, int lane) {
    const Panel& panel = *job.panel;

    RingPlan<Scalar> plan(panel, lane, s.cell);
    if (!s.cell.boost_invariant && plan.is_far_away(s.shape, job.goal.log_accuracy - far_e_folds)) {
      add_scaled(&job.skipped[lane], job.goal.accuracy * std::exp(-far_e_folds), Batch<Scalar>(1));
      return Outcome::done;
    }
    plan.bound_integrand(s.shape);
    if (plan.is_negligible(s.cell, s.shape, job.goal.log_accuracy)) {
      add_scaled(&job.skipped[lane], 1, fast_exp(plan.log_bound - plan.log_typical));
      return Outcome::done;
    }
    // A ridge that the rings cross could fall between them, unless other azimuths see it.
    const bool may_hide_ridge = s.cell.boost_invariant && (panel.track.azimuth || !s.is_even);
    if (may_hide_ridge && !s.shape.is_gentle()) return Outcome::too_hard;
    const auto needs_doubles = [&] {
      return std::is_same_v<Scalar, float> &&
             (panel.track.azimuth ||
              !plan.suits_floats(s.cell, s.shape, float_depth<Distribution>, s.float_error, coherence_));
    };
    RingIntegrator<Scalar>& rings = std::get<RingIntegrator<Scalar>>(rings_);
    // At one azimuth no measure of the error vouches for a cell that is not repeated.
    if (job.goal.averages(s.shape.has_kinks) && s.shape.is_gentle() &&
        (s.shape.has_kinks || !panel.track.azimuth)) {
      plan.choose_shifted_rules(s.cell, s.shape, job.goal);
      const Outcome outcome = needs_doubles()
                                  ? Outcome::imprecise
                                  : integrate_shifted(rings, s, plan, job.goal, panel, lane, job.sums);
      if (outcome != Outcome::too_hard) return outcome;
    }
    plan.choose_rules(s.cell, s.shape, job.goal);
    return needs_doubles() ? Outcome::imprecise : integrate_rings(rings, s, plan, panel, lane, job.sums);
  }

  template <class Distribution>
  [[gnu::noinline]] void add_in_doubles(const Source<Distribution>& s, Job& job, int first_lane,
                                        bool too_hard) {
    const int end = std::min(first_lane + Batch<float>::size, job.panel->used);
    for (int lane = first_lane; lane < end; lane += Batch<double>::size) {
      if (!too_hard && try_rings<double>(s, job, lane) == Outcome::done) continue;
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
  std::vector<double> numbers_;
  std::tuple<RingIntegrator<float>, RingIntegrator<double>> rings_;
  AdaptiveRule adaptive_;
};

/// Hands a cell's local distribution to the integrator.
using AddCell = void (*)(const EmittingCell&, CellIntegrator&);

}  // namespace particlize::detail
