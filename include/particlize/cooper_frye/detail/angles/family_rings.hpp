#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "particlize/cooper_frye/detail/angles/flavour_queue.hpp"
#include "particlize/cooper_frye/detail/rings/ring_rule.hpp"
#include "particlize/cooper_frye/detail/rings/tuning.hpp"

// Tuned code: integrates one (3+1)d cell over phi for all rapidities and flavours of a family at once, if f
// has the deformed shape. (3+1)d jobs spend their time here. CellIntegrator calls plan(), weigh() and add().
// *Flavours* are species of one mass and baryon number. They differ by the degeneracy g and the fugacity z,
// so one exponential serves all. With F = 1/(exp(E'/T - alpha_0) + Theta) at a central alpha_0, the flavour
// with exp(alpha - alpha_0) = 1 + d has f = Z g (1 + d) (F - Theta d F^2 + d^2 F^3 - ...).
// Each cell's azimuths start at 0 or at half a step, at random, which flips the sign of the trapezoid rule's
// error. So the errors of the cells add in quadrature.
//   bundle         the panels (sets of 16 momenta) of all flavours at the same momenta; they are its members
//   ring           all azimuths at one momentum; its probing modes, near half their number, measure its error
//   gross          the sum of the moduli of the terms; the *typical* gross is that of an average cell
// See "Flavours" in docs/numerics.md.
namespace particlize::detail {

/// One object serves one thread. Each SIMD lane has its own pT, and a task is one register of a bundle's
/// lanes.
class PARTICLIZE_SIMD_TAG FamilyRings {
 public:
  /// The finest accuracy that rings in floats serve.
  static constexpr double finest_accuracy = 2e-6;

  /// `coherence` is the factor with which a cell's rounding error counts in the sum over cells.
  FamilyRings(Columns columns, double coherence) : columns_(columns), coherence_(coherence) {}

  /// Prepares for the families of this batch, which must outlive the sums.
  void start(const PanelBatch& batch) {
    batch_ = &batch;
    queues_.resize(batch.families.size());
    for (std::size_t f = 0; f < queues_.size(); ++f)
      queues_[f].resize(batch.families[f].bundles.size() * registers);
  }

  /// Plans one cell for one family, and returns whether add() may have any work. `thermal` is the
  /// distribution of the family's first flavour, `its_hadron`, and `jobs` are those of the bundles. Lanes to
  /// which the cell adds next to nothing are skipped. A job that needs another rule is marked `is_wanted`,
  /// for the caller.
  [[gnu::flatten, gnu::noinline]] bool plan(const FlavourFugacities& z, Deformed thermal,
                                            const Hadron& its_hadron, const CellGeometry& cell,
                                            std::vector<PanelJob>& jobs) {
    tasks_.clear();
    // Move the distribution to the central fugacity, and into the units of the bundles' common panels.
    central_z_ = (z.lowest + z.highest) / 2;
    thermal.alpha += std::log(central_z_ / z.of_flavours[0]);
    thermal.weight *= z.scale / (its_hadron.degeneracy * central_z_);
    const EnvelopeShape shape(thermal.envelope(), cell);
    spread_ = z.highest / central_z_ - 1;
    ratio_of_terms_ = spread_ * shape.bose * std::exp(-thermal.gap());
    const bool suits = jobs[0].goal.accuracy > finest_accuracy_to_try &&
                       ratio_of_terms_ < largest_ratio_of_terms && shape.is_gentle() && thermal.weight > 0;
    // Make a task of each register that a cheap bound does not skip. Then bound them closely, and size the
    // rules.
    for (PanelJob& job : jobs) {
      job.is_wanted = !suits || !job.panel->knows_typical();
      for (int lane = 0; !job.is_wanted && lane < job.panel->used; lane += Real::size) {
        if (!TaskPlanner::skip_if_far(RingTask<float>(job, lane, cell), shape))
          tasks_.emplace_back(job, lane, cell);
      }
    }
    for (RingTask<float>& task : tasks_) task.plan.bound_integrand(shape);
    bool has_work = false;
    for (RingTask<float>& task : tasks_) {
      if (TaskPlanner::skip_if_negligible(task, cell, shape)) continue;
      task.plan.choose_probed_rule(cell, shape, task.job->goal);
      task.way = Way::rings;
      has_work = true;
      if (!task.plan.suits_floats(cell, shape, float_depth<Deformed>, 0, coherence_) ||
          !(task.plan.highest_mode < most_azimuths / 4.0) ||
          !all_at_most(task.plan.e_folds, -std::log(finest_accuracy)) ||
          !all_at_most(task.plan.log_bound - task.plan.log_typical, most_e_folds_above_typical))
        task.job->is_wanted = true;
    }
    thermal_ = thermal;
    return has_work;
  }

  /// Sets factors_, by which each flavour gets each term: Z g (1 + d) (-Theta d)^term, over the central
  /// weight. `weight_of` gives a hadron's Z g, and `first_weight` is that of the first flavour. Z depends on
  /// z as weakly as F does, so a line through two flavours mostly gives the others.
  template <class WeightOf>
  void weigh(const FlavourFamily& family, const FlavourFugacities& z, double first_weight,
             const WeightOf& weight_of) {
    const std::vector<double>& all = z.of_flavours;
    const auto exact = [&](std::size_t f) {
      return (f == 0 ? first_weight : weight_of(*family.flavours[f])) / family.flavours[f]->degeneracy;
    };
    const std::size_t farthest =
        std::find(all.begin(), all.end(), all[0] > central_z_ ? z.lowest : z.highest) - all.begin();
    const bool is_linear = square(2 * ratio_of_terms_) < part_for_linear_z * family.accuracy;
    const double first = exact(0);
    const double slope =
        is_linear && all[farthest] != all[0] ? (exact(farthest) - first) / (all[farthest] - all[0]) : 0;
    for (std::vector<double>& of_term : factors_) of_term.resize(all.size());
    for (std::size_t f = 0; f < all.size(); ++f) {
      const double ratio = all[f] / central_z_;
      double factor = (is_linear ? first + slope * (all[f] - all[0]) : exact(f)) *
                      family.flavours[f]->degeneracy * ratio / thermal_.weight;
      for (std::vector<double>& of_term : factors_)
        of_term[f] = std::exchange(factor, factor * thermal_.theta * (1 - ratio));
    }
  }

  /// Integrates the rings that plan() chose, and queues them with the factors of weigh(). A full queue is
  /// added to `members`, the jobs of the batch's panels.
  [[gnu::flatten, gnu::noinline]] void add(const FlavourFamily& family, const CellGeometry& cell,
                                           const std::vector<PanelJob>& jobs,
                                           std::vector<PanelJob>& members) {
    map_ = ExponentMap(thermal_, cell);
    log_unit_ = std::log(thermal_.weight) + cell.log_unit - std::log(lift);
    ++visit_;
    for (const RingTask<float>& task : tasks_) {
      if (task.way != Way::rings || task.job->is_wanted) continue;
      const auto b = static_cast<std::size_t>(task.job - jobs.data());
      FlavourQueue& queue =
          queues_[&family - batch_->families.data()][b * registers + task.lane / Real::size];
      const auto push = [&](int term) {
        if (queue.is_full()) queue.distribute(family.bundles[b], task.lane, columns_, members);
        return queue.push(columns_, factors_[term]);
      };
      thermal_.map->drifts() ? integrate<true>(task, cell, push) : integrate<false>(task, cell, push);
    }
  }

  /// Adds the rings that are still queued to `members`, the jobs of the batch's panels.
  void finish(std::vector<PanelJob>& members) {
    for (std::size_t f = 0; f < queues_.size(); ++f) {
      for (std::size_t q = 0; q < queues_[f].size(); ++q)
        queues_[f][q].distribute(batch_->families[f].bundles[q / registers],
                                 static_cast<int>(q % registers) * Real::size, columns_, members);
    }
  }

 private:
  using Real = Batch<float>;

  static constexpr int registers = panel_size / Real::size;  // in a panel

  /// Bounds on the memory: the points of a ring, and the terms of the series in d.
  static constexpr int most_azimuths = 256;
  static constexpr int most_terms = 4;
  /// Derived: the limit on |d| F. The first term that is left out, 0.04^4, is then about finest_accuracy.
  static constexpr double largest_ratio_of_terms = 0.04;
  /// Empirical: at a finer accuracy hardly any cell is minor enough for floats, so planning is a waste of
  /// time.
  static constexpr double finest_accuracy_to_try = 1e-8;
  /// Empirical: the part of the accuracy that taking Z as linear in z may cost.
  static constexpr double part_for_linear_z = 0.1;
  /// Fitted: a ring may have this many times its share of the random error. A few cells above their share
  /// cost less time than their repetition.
  static constexpr double scatter_slack = 2;
  /// Empirical: the relative rounding error of the sums over a ring in floats.
  static constexpr double rounding_of_the_sums = 3e-7;
  /// A safeguard against overflow: the square of a cell's bound over the typical gross must fit a float.
  static constexpr double most_e_folds_above_typical = 20;

  // Safeguards against denormal numbers, which are slow.
  static constexpr double lift = RingPass<float>::lift;  // a factor on all terms of a ring
  static constexpr double deepest_power = 110;           // the cap on log2(1/F), far beyond float_depth
  static constexpr double least_f = 1e-7;                // a smaller F adds nothing to the higher terms
  static constexpr double least_deviation = 1e-12;       // is added to a deviation before it is squared

  /// A rule in phi, and the terms of the cell in hand that vary with the azimuth, per unit of pT.
  struct Circle {
    Azimuths<float> azimuths;
    std::array<std::vector<float>, 5> waves{};  // the four components of the ExponentMap, and p.sigma
    std::size_t visit = 0;                      // the visit_ for which the waves were set
  };

  /// The rule with `count` azimuths, a multiple of 4, and the cell's shift. Its waves are set once in each
  /// add().
  const Circle& circle(int count, const CellGeometry& cell) {
    std::unique_ptr<Circle>& kept = circles_[count / 2 + (cell.half_step_in_phi ? 1 : 0)];
    if (!kept) kept = std::make_unique<Circle>(Circle{{count, columns_.order, cell.half_step_in_phi}});
    if (std::exchange(kept->visit, visit_) == visit_) return *kept;
    const Azimuths<float>& phi = kept->azimuths;
    for (int k = 0; k < 5; ++k) {
      const Real of_cos = k < 4 ? map_.of_cos[k] : cell.sigma[1];
      const Real of_sin = k < 4 ? map_.of_sin[k] : cell.sigma[2];
      kept->waves[k].resize(phi.cos.size());
      for (int j = 0; j < count; j += Real::size)
        (of_cos * Real::load(&phi.cos[j]) + of_sin * Real::load(&phi.sin[j])).store(&kept->waves[k][j]);
    }
    return *kept;
  }

  /// Integrates one task, and queues the harmonics of as many terms of the series as matter. push(term)
  /// returns the place for a term's columns, which are in units of the typical gross. The first term carries
  /// the gross and all errors.
  template <bool Drifts, class Push>
  void integrate(const RingTask<float>& task, const CellGeometry& cell, const Push& push) {
    Real* const first = push(0);
    const RingPlan<float>& plan = task.plan;
    const Goal& goal = task.job->goal;
    const Real over_typical = fast_exp(log_unit_ - plan.log_typical);
    // The rule with half the points must hold highest_mode. `(n + 3) & -4` rounds n up to a multiple of 4.
    const int fewest = 2 * columns_.order + 4;
    int count = (std::max(static_cast<int>(2 * plan.highest_mode) +
                              std::max(columns_.order, ring_tuning::least_order) - 2,
                          fewest) +
                 3) &
                -4;
    // Add a third to the azimuths until the random error is small enough, or there is no room for more.
    for (;; count = (count + count / 3 + 3) & -4) {
      const Circle& rule = circle(count, cell);
      Real largest_f = 0;
      const Real gross = over_typical * fill_ring<Drifts>(plan, cell, rule, largest_f);
      const Real probe = over_typical * project(rule.azimuths, over_typical, first, /*with_probes=*/true);
      const Real deviation = fine_rule_error(probe, gross, false);
      const Real allowed = scatter_slack * goal.scatter * fast_sqrt(gross) + goal.accuracy;
      if (!all_at_most(deviation, allowed) && count + count / 3 + 3 < most_azimuths) continue;

      // The terms fall at least as a geometric series with this ratio, which bounds those that are left out.
      const Real ratio = spread_ * largest_f;
      Real remainder = gross * ratio / (1 - ratio);
      int terms = 1;
      for (; terms < most_terms &&
             !all_at_most(remainder, FlavourNodes::part_of_accuracy * goal.accuracy * (gross + 1));
           ++terms)
        remainder *= ratio;
      first[columns_.gross()] = gross;
      // The last part is what both shifts have in common, so that it does not average out: the error of the
      // rule with twice the points, which relative to the gross is about the square of the deviation.
      first[columns_.error()] = remainder + (plan.rounding + rounding_of_the_sums) * gross +
                                fine_rule_error(deviation, gross, false);
      first[columns_.variance()] = square(deviation + least_deviation);
      // Each further term has one more power of F.
      for (int term = 1; term < terms; ++term) {
        for (int j = 0; j < count; ++j) ring_[j] *= if_less(occupation_[j], least_f, 0.0, occupation_[j]);
        Real* const further = push(term);
        project(rule.azimuths, over_typical, further, /*with_probes=*/false);
        std::fill(further + columns_.gross(), further + columns_.count(), 0);
      }
      return;
    }
  }

  /// Sets occupation_ to F and ring_ to lift (p.sigma) F/count at each azimuth, and `largest_f` to the
  /// largest F. Returns the sum of the moduli of ring_. The root, the power and the division each get a loop,
  /// so that the processor can overlap the azimuths; f[j] holds first the exponent, then 1/F, and at last F.
  template <bool Drifts>
  Real fill_ring(const RingPlan<float>& plan, const CellGeometry& cell, const Circle& rule, Real& largest_f) {
    const int count = rule.azimuths.count;
    const auto centre = [&](int k) {
      return map_.constant[k] + map_.of_energy[k] * plan.energy + map_.of_pz[k] * plan.pz;
    };
    const std::array<Real, 4> c{centre(0), centre(1), centre(2), centre(3)};
    const std::array<const float*, 5> waves{rule.waves[0].data(), rule.waves[1].data(), rule.waves[2].data(),
                                            rule.waves[3].data(), rule.waves[4].data()};
    const Real pt = plan.pt;
    const Real mass_squared = map_.mass_squared;
    const Real alpha = log2_e * thermal_.alpha;
    Real* __restrict f = occupation_.data();
    Real* __restrict ring = ring_.data();
    for (int j = 0; j < count; ++j) {
      const auto at = [&](int k) { return Real(c[k] + pt.values * waves[k][j]); };
      const Real squares = mass_squared + square(at(0)) + square(at(1)) + square(at(2));
      f[j] = Drifts ? add_root(at(3) - alpha, squares + square(at(3))) : add_root(-alpha, squares);
    }
    const Real theta = thermal_.theta;
    const double weight = lift / count;
    const Real flux = weight * (cell.sigma[0] * plan.energy + cell.sigma[3] * plan.pz);
    const Real flux_slope = weight * pt;
    for (int j = 0; j < count; ++j) f[j] = power_of_two(fast_min(f[j], deepest_power)) + theta;
    Real gross = 0;
    Real largest = 0;
    for (int j = 0; j < count; ++j) {
      const Real occupied = 1 / f[j];
      ring[j] = (flux + flux_slope.values * waves[4][j]) * occupied;
      gross += abs(ring[j]);
      largest = fast_max(largest, f[j] = occupied);
    }
    largest_f = largest;
    return gross;
  }

  /// Sets `sums` to the harmonics of ring_, times `factor`. They come in pairs of orders, so an odd highest
  /// order also overwrites the next two columns. Returns the size of the probing modes, without the factor.
  Real project(const Azimuths<float>& azimuths, Real factor, Real* sums, bool with_probes) {
    const int half = azimuths.count / 2;
    sums[0] = factor * fold_ring(ring_.data(), half, even_.data(), odd_.data());
    const float* wave = azimuths.waves.data();
    for (int k = 1; k <= columns_.order; k += 2) {
      const std::array<Real, 4> modes = next_modes(wave, even_.data(), odd_.data(), half);
      for (int i = 0; i < 4; ++i) sums[2 * k - 1 + i] = factor * modes[i];
    }
    return with_probes ? size_of_probes(next_modes(wave, even_.data(), odd_.data(), half)) : 0;
  }

  Columns columns_;
  double coherence_;  // the factor with which a cell's rounding counts in the sum
  const PanelBatch* batch_ = nullptr;
  std::vector<std::vector<FlavourQueue>> queues_;                       // by family, bundle and register
  std::vector<RingTask<float>> tasks_;                                  // of the last plan()
  std::array<std::unique_ptr<Circle>, most_azimuths / 2 + 2> circles_;  // by count/2 + shift
  std::size_t visit_ = 0;                                               // counts the calls of add()
  Deformed thermal_{};  // at the central fugacity, and in the units of the common panels
  ExponentMap map_;
  double log_unit_ = 0;                                  // ln of the unit of ring_, in 1/GeV^2
  double ratio_of_terms_ = 0;                            // a bound on |d| F
  double central_z_ = 1, spread_ = 0;                    // the z of alpha_0, and the largest |d|
  std::array<std::vector<double>, most_terms> factors_;  // by term and flavour

  std::array<Real, most_azimuths> occupation_{}, ring_{};
  std::array<Real, most_azimuths / 2> even_{}, odd_{};  // ring_ as fold_ring() leaves it
};

}  // namespace particlize::detail
