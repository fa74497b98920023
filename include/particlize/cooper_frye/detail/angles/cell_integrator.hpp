#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <functional>
#include <tuple>
#include <vector>

#include "particlize/cooper_frye/detail/angles/adaptive_rule.hpp"
#include "particlize/cooper_frye/detail/angles/family_rings.hpp"
#include "particlize/cooper_frye/detail/rings/float_check.hpp"
#include "particlize/cooper_frye/detail/rings/shifted_rule.hpp"

// Adds cells, one by one, to the Cooper-Frye sums of a batch of panels; each thread of PanelSummation has one
// CellIntegrator. For each cell it takes the cheapest way that meets a panel's accuracy: skip the cell, the
// ring rule (trapezoids in phi and eta) in floats, the ring rule in doubles, or the adaptive rule.
//   panel, job      16 momenta of one species at one rapidity; and a panel with its sums so far
//   flavours        species of one mass and baryon number, which differ only by a fugacity and a degeneracy
//   family, bundle  the panels of such flavours; and those of them that have the same momenta
//   gross           the sum of the moduli of the terms; the *typical* gross is that of an average cell
// A bundle shares its integrals in one of two ways. FamilyRings *sweeps* all its flavours with one kernel; or
// FlavourNodes picks a few flavours, the *nodes*, which are integrated and give the rest by interpolation.
// Where neither applies, each panel is integrated by itself.
// See "From a request to the kernel" in docs/architecture.md. See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// Call start(), then add() for each cell, and then all_sums() once.
class PARTICLIZE_SIMD_TAG CellIntegrator {
 public:
  /// `cells` is the number of cells in the whole sum. With `is_sample` the sum only plans that of a larger
  /// set.
  CellIntegrator(Geometry geometry, const Options& options, Columns columns, double cells, bool is_sample)
      : cells_(cells),
        is_sample_(is_sample),
        planner_(cells),
        geometry_(geometry),
        outflow_only_(options.outflow_only),
        checkpoint_(options.checkpoint),
        columns_(columns),
        rings_(columns, columns),
        adaptive_(columns),
        family_rings_(columns, TaskPlanner::rounding_coherence(cells)) {}

  /// Whether a sum over so many cells may use FamilyRings, which has one ring for each cell and random
  /// errors.
  static bool sweeps_families(Geometry geometry, double cells) {
    return geometry != Geometry::boost_invariant && cells >= fewest_kinked_to_average;
  }

  /// Starts new sums for these panels, which must outlive the sums.
  void start(const PanelBatch& batch) {
    batch_ = &batch;
    const auto reset = [&](std::vector<PanelJob>& jobs, std::size_t count, const auto& panel_of) {
      jobs.resize(count, {nullptr, Goal(1, cells_), {}});
      for (std::size_t i = 0; i < count; ++i) {
        jobs[i] = {panel_of(i), Goal(panel_of(i)->accuracy, cells_, is_sample_), std::move(jobs[i].sums)};
        jobs[i].sums.assign(columns_.count(), {});
      }
    };
    reset(jobs_, batch.panels.size(), [&](std::size_t i) { return batch.panels[i]; });
    family_rings_.start(batch);
    bundle_jobs_.resize(batch.families.size());
    if (!bundle_jobs_.empty())
      reset(flavour_sums_, batch.first_single, [&](std::size_t i) { return batch.panels[i]; });
    for (std::size_t f = 0; f < bundle_jobs_.size(); ++f) {
      const std::vector<Bundle>& bundles = batch.families[f].bundles;
      for (auto& of_node : bundle_jobs_[f])
        reset(of_node, bundles.size(), [&](std::size_t b) { return &bundles[b].common; });
    }
  }

  /// Completes the sums, and returns them by panel, column and lane. The bounds on the skipped cells have
  /// then joined the error column. The caller may take the vector's contents.
  std::vector<double>& all_sums() {
    family_rings_.finish(flavour_sums_);
    for (std::size_t f = 0; f < bundle_jobs_.size(); ++f) collect_family(f);
    numbers_.resize(jobs_.size() * columns_.count() * panel_size);
    double* out = numbers_.data();
    for (PanelJob& job : jobs_) {
      job.sums[columns_.error()] += job.skipped * job.panel->typical();
      std::memcpy(out, job.sums.data(), job.sums.size() * sizeof(Lanes));
      out += job.sums.size() * panel_size;
    }
    return numbers_;
  }

  /// Adds one cell to all panels. `local` is what the policy returns for the cell, and `is_even_in_pz` says
  /// whether f(-pz) = f(pz) for every species.
  template <class Local>
  void add(const EmittingCell& emitter, const Local& local, bool is_even_in_pz) {
    const CellGeometry cell(emitter, geometry_, outflow_only_);
    if (!cell.emits) return;
    // In a boost-invariant cell with an even f, the term of p.dsigma in pz integrates to 0, unless it is cut.
    const bool is_even = cell.boost_invariant && is_even_in_pz && !(cell.cuts_flux && cell.sigma[3] != 0);
    const AddSpecies add_one = [&](const Hadron& hadron, const CellGeometry& scaled, JobIterator first,
                                   JobIterator last) {
      add_species(local.of(hadron), scaled, is_even, first, last);
    };
    // Null if the policy's own code sees the hadron, so that flavours cannot share their integrals.
    const SpeciesPotentials* alpha = flavour_potentials(local, emitter.alpha);
    for (std::size_t f = 0; f < bundle_jobs_.size(); ++f) {
      const FlavourFamily& family = batch_->families[f];
      std::vector<PanelJob>& bundles = bundle_jobs_[f][0];
      if (alpha != nullptr) fugacities_.set(family, *alpha);
      bool is_swept = false;
      if constexpr (is_deformed<Local>) {
        is_swept = alpha != nullptr && !cell.cuts_flux && sweeps_families(geometry_, cells_);
        if (is_swept) sweep(family, bundles, cell, local);
      }
      // A sweep leaves those bundles wanted that it could not integrate. Without a sweep all are wanted.
      for (PanelJob& job : bundles) job.is_wanted = job.is_wanted || !is_swept;
      add_wanted(family, bundle_jobs_[f], emitter, cell, alpha != nullptr, add_one);
    }
    one_by_one(batch_->first_single, jobs_.size(), cell, add_one);
  }

 private:
  /// Adds the cell in hand to a range of jobs, with the distribution of this hadron.
  using AddSpecies = std::function<void(const Hadron&, const CellGeometry&, JobIterator, JobIterator)>;
  using JobsOfNodes = std::array<std::vector<PanelJob>, FlavourNodes::most_nodes>;  // by node, then bundle

  /// Adds a cell of the deformed shape to a family's bundles by FamilyRings, as far as that kernel suits
  /// them.
  template <class Local>
  void sweep(const FlavourFamily& family, std::vector<PanelJob>& bundles, const CellGeometry& cell,
             const Local& local) {
    const auto checked = [&](const Hadron& hadron) {
      const Deformed f = local.of(hadron);
      check_height(f.envelope(), hadron);
      return f;
    };
    const Deformed first = checked(*family.flavours[0]);
    if (!family_rings_.plan(fugacities_, first, *family.flavours[0], cell, bundles)) return;
    family_rings_.weigh(family, fugacities_, first.weight,
                        [&](const Hadron& hadron) { return checked(hadron).weight; });
    family_rings_.add(family, cell, bundles, flavour_sums_);
  }

  /// Adds the cell to the bundles of a family that are still wanted: by interpolation between nodes if that
  /// is allowed and cheaper, and otherwise flavour by flavour.
  void add_wanted(const FlavourFamily& family, JobsOfNodes& jobs, const EmittingCell& emitter,
                  const CellGeometry& cell, bool may_share, const AddSpecies& add_one) {
    if (std::none_of(jobs[0].begin(), jobs[0].end(), [](const PanelJob& job) { return job.is_wanted; }))
      return;
    if (may_share && nodes_.choose(family, emitter, fugacities_))
      return add_by_nodes(family, jobs, cell, add_one);
    for (std::size_t b = 0; b < family.bundles.size(); ++b) {
      for (const Bundle::Member& member : family.bundles[b].members)
        jobs_[member.panel].is_wanted = jobs[0][b].is_wanted;
    }
    one_by_one(family.first_panel, family.end_panel, cell, add_one);
  }

  /// Adds the cell to the wanted jobs among jobs_[first, last), one species at a time.
  void one_by_one(std::size_t first, std::size_t last, const CellGeometry& cell, const AddSpecies& add_one) {
    for (PanelJob *job = jobs_.data() + first, *end = jobs_.data() + last; job != end;) {
      const Hadron* hadron = job->panel->track.hadron;
      PanelJob* next =
          std::find_if(job, end, [&](const PanelJob& j) { return j.panel->track.hadron != hadron; });
      add_one(*hadron, cell, std::exchange(job, next), next);
    }
  }

  /// Integrates the chosen nodes one after the other, each for the bundles that the earlier ones do not yet
  /// give well enough. A bundle that is done is interpolated to its flavours, into flavour_sums_.
  void add_by_nodes(const FlavourFamily& family, JobsOfNodes& jobs, const CellGeometry& cell,
                    const AddSpecies& add_one) {
    for (int node = 0, unfinished = 1; unfinished > 0; ++node) {
      // Scaling the cell puts the node's result into the units of the bundle's common panel.
      CellGeometry scaled = cell;
      scaled.unit *= nodes_.to_common(node);
      scaled.log_unit = std::log(scaled.unit);
      add_one(nodes_.hadron(node), scaled, jobs[node].data(), jobs[node].data() + jobs[node].size());
      unfinished = 0;
      for (std::size_t b = 0; b < family.bundles.size(); ++b) {
        // A bundle that skipped the cell at the first node needs no further node.
        const bool has_sums =
            node == 0 ? std::exchange(jobs[0][b].has_new_sums, false) : jobs[node][b].is_wanted;
        const bool is_done = has_sums && nodes_.suffice(node + 1, jobs[0][b], columns_);
        if (is_done)
          nodes_.distribute(family.bundles[b], {&jobs[0][b], &jobs[1][b], &jobs[2][b], &jobs[3][b]}, node + 1,
                            columns_, flavour_sums_);
        if (node + 1 < nodes_.count())
          unfinished += (jobs[node + 1][b].is_wanted = has_sums && !is_done) ? 1 : 0;
      }
    }
  }

  /// Adds to the jobs of family f what they got from shared integrals, and the bounds on the cells that their
  /// bundles skipped.
  void collect_family(std::size_t f) {
    const FlavourFamily& family = batch_->families[f];
    for (std::size_t b = 0; b < family.bundles.size(); ++b) {
      const Lanes& typical = family.bundles[b].common.typical();
      Lanes skipped;
      for (const auto& of_node : bundle_jobs_[f]) skipped += of_node[b].skipped * typical;
      for (const auto [flavour, panel] : family.bundles[b].members) {
        PanelSums& of_flavour = flavour_sums_[panel].sums;
        // The variance is relative to the square of the bundle's typical gross, and must be to the panel's.
        const Lanes ratio = typical / jobs_[panel].panel->typical();
        of_flavour[columns_.variance()] *= ratio * ratio;
        of_flavour[columns_.error()].add(
            family.flavours[flavour]->degeneracy * family.mean_fugacities[flavour], skipped);
        for (int c = 0; c < columns_.count(); ++c) jobs_[panel].sums[c] += of_flavour[c];
      }
    }
  }

  /// Adds the cell to the wanted jobs in [first, last), which all have the distribution f. Floats go first.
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
      task.job->has_new_sums = task.job->has_new_sums || task.way != Way::skipped;
      const Outcome outcome = try_rings(task, source);
      if (outcome != Outcome::done) add_in_doubles(task, source, outcome == Outcome::too_hard);
    }
  }

  /// Carries out a task by the way that was planned. A cell that cannot be averaged with the others gets a
  /// second try with a rule of its own. Unless the outcome is `done`, nothing was added.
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

  /// Repeats in doubles the lanes of a task that failed in floats: by the ring rule unless that was
  /// `too_hard`, and by the adaptive rule, one lane at a time, where the ring rule does not succeed.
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
        if (checkpoint_) checkpoint_();
        adaptive_.integrate(f, s.cell, s.shape, s.is_even, *job.panel, i, job.sums);
      }
    }
  }

  double cells_;
  bool is_sample_;
  TaskPlanner planner_;
  Geometry geometry_;
  bool outflow_only_;
  std::function<void()> checkpoint_;
  Columns columns_;
  const PanelBatch* batch_ = nullptr;
  std::vector<PanelJob> jobs_;            // by panel
  std::vector<PanelJob> flavour_sums_;    // by panel of a family: what it got from shared integrals
  std::vector<JobsOfNodes> bundle_jobs_;  // by family: the jobs of its bundles' common panels
  FlavourFugacities fugacities_;
  FlavourNodes nodes_;
  std::vector<double> numbers_;  // what all_sums() returns
  std::tuple<RingIntegrator<float>, RingIntegrator<double>> rings_;
  AdaptiveRule adaptive_;
  FamilyRings family_rings_;
};

}  // namespace particlize::detail
