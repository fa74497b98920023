#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/adaptive_rule.hpp"
#include "particlize/cooper_frye/detail/rings/ring_rule.hpp"

namespace particlize::detail {

/// Adds cells, one by one, to a set of panels. For each it takes the cheapest way that meets the panel's
/// accuracy: skip it, the ring rule in floats, the ring rule in doubles, or the adaptive rule.
class CellIntegrator {
 public:
  /// `cells` is the number in the whole sum. Most of their rounding errors average out, though many may be
  /// alike.
  CellIntegrator(Geometry geometry, bool outflow_only, Columns columns, double cells)
      : coherence_(0.25 + 1.75 / std::sqrt(max(cells / 12, 1))),
        geometry_(geometry),
        outflow_only_(outflow_only),
        columns_(columns),
        rings_(columns, columns),
        adaptive_(columns) {}

  /// Starts new sums for these panels, in which those of one species should be neighbours.
  void start(Panel* const* panels, std::size_t count) {
    jobs_.clear();
    for (std::size_t i = 0; i < count; ++i) {
      jobs_.push_back({panels[i], std::log(panels[i]->accuracy), PanelSums(columns_.count())});
    }
  }

  [[nodiscard]] PanelSums sums(std::size_t panel) const {
    const Job& job = jobs_[panel];
    PanelSums result = job.sums;
    result[columns_.error()] += job.skipped * job.panel->share();
    return result;
  }

  template <class Local>
  void add(const EmittingCell& emitter, const Local& local) {
    const CellGeometry cell(emitter, geometry_, outflow_only_);
    if (!cell.emits) return;
    for (auto job = jobs_.begin(); job != jobs_.end();) {
      const Hadron* hadron = job->panel->track.hadron;
      const auto end =
          std::find_if(job, jobs_.end(), [&](const Job& j) { return j.panel->track.hadron != hadron; });
      add_species(local.of(*hadron), cell, job, end);
      job = end;
    }
  }

 private:
  struct Job {
    const Panel* panel;
    double log_accuracy;
    PanelSums sums;
    Lanes skipped{};  // the bounds on the cells that were left out, over the share
  };
  using JobIterator = std::vector<Job>::iterator;

  template <class Distribution>
  struct Source {
    const Distribution& f;
    const CellGeometry& cell;
    EnvelopeShape shape;
    bool mirror_symmetric;
  };

  /// Whether (p.dsigma) f is even in pz, but for a term that integrates to zero. Two generic momenta decide.
  template <class Distribution>
  [[gnu::flatten]] static bool is_mirror_symmetric(const Distribution& f, const CellGeometry& cell,
                                                   const Deformed& envelope) {
    if (cell.cuts_flux && cell.sigma[3] != 0) return false;
    using Real = Batch<double>;
    const Matrix3& A = envelope.map->matrix();
    const double size = envelope.temperature;
    for (int first = 0; first < 4; first += Real::size) {
      Momentum<Real> p{0, 1.13 * size * A(1, 1), 0};
      for (int lane = 0; lane < Real::size; ++lane) {
        p.x.values[lane] = ((first + lane) % 4 < 2 ? 0.71 : -1.37) * size * A(0, 0);
        p.z.values[lane] = (lane % 2 == 0 ? 0.93 : -0.93) * size * A(2, 2);
      }
      const Real values = f(p);
      for (int lane = 0; lane < std::min(Real::size, 4); lane += 2) {
        if (!(std::abs(values[lane] - values[lane + 1]) <= 1e-12 * std::abs(values[lane]))) return false;
      }
    }
    return A(0, 2) * A(0, 2) + A(1, 2) * A(1, 2) <= 1e-24;
  }

  template <class Distribution>
  void add_species(const Distribution& f, const CellGeometry& cell, JobIterator first, JobIterator last) {
    const Envelope envelope = f.envelope();
    if (envelope.thermal.weight == 0) return;
    const Source<Distribution> source{
        f, cell, {envelope, cell}, cell.boost_invariant && is_mirror_symmetric(f, cell, envelope.thermal)};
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

    RingPlan<Scalar> plan(panel, lane, s.cell, s.shape);
    if (plan.is_negligible(s.cell, s.shape, job.log_accuracy)) {
      add_scaled(&job.skipped[lane], 1, exp(plan.log_bound - plan.log_share));
      return Outcome::done;
    }
    // A ridge that the rings cross could fall between them, unless other azimuths see it.
    const bool may_hide_ridge = s.cell.boost_invariant && (panel.track.azimuth || !s.mirror_symmetric);
    if (may_hide_ridge && !s.shape.is_gentle()) return Outcome::too_hard;
    plan.choose_rules(s.cell, s.shape, job.log_accuracy);
    if constexpr (std::is_same_v<Scalar, float>) {
      if (panel.track.azimuth || !plan.suits_floats(s.cell, s.shape, float_depth<Distribution>, coherence_))
        return Outcome::imprecise;
    }
    return std::get<RingRule<Scalar>>(rings_).integrate(s.f, s.cell, s.shape, s.mirror_symmetric, panel, lane,
                                                        plan, job.sums);
  }

  template <class Distribution>
  [[gnu::noinline]] void add_in_doubles(const Source<Distribution>& s, Job& job, int first_lane,
                                        bool too_hard) {
    const int end = std::min(first_lane + Batch<float>::size, job.panel->used);
    for (int lane = first_lane; lane < end; lane += Batch<double>::size) {
      if (!too_hard && try_rings<double>(s, job, lane) == Outcome::done) continue;
      const AdaptiveRule::Distribution f = [&](const Momentum<Batch<double>>& p) { return s.f(p); };
      for (int i = lane; i < std::min(lane + Batch<double>::size, end); ++i) {
        adaptive_.integrate(f, s.cell, s.shape, s.mirror_symmetric, *job.panel, i, job.sums);
      }
    }
  }

  double coherence_;
  Geometry geometry_;
  bool outflow_only_;
  Columns columns_;
  std::vector<Job> jobs_;
  std::tuple<RingRule<float>, RingRule<double>> rings_;
  AdaptiveRule adaptive_;
};

}  // namespace particlize::detail
