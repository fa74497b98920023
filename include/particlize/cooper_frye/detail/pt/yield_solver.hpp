#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "particlize/cooper_frye/detail/pt/error_budget.hpp"
#include "particlize/cooper_frye/detail/pt/pt_integral.hpp"
#include "particlize/cooper_frye/detail/pt/pt_range.hpp"

namespace particlize::detail {

/// The yields of a group of cells. It splits the intervals and tightens the cells' accuracy until the
/// estimated errors of the *sum* are within the budget.
class PARTICLIZE_SIMD_TAG YieldSolver {
 public:
  /// On each track the tolerance is relative to at least its `least_scale`. The width is that of
  /// FirstCuts.
  YieldSolver(const CellSum& cells, double width, const std::vector<Track>& tracks, ErrorBudget budget,
              const std::vector<double>& least_scales)
      : cells_(cells), budget_(budget) {
    double kinked_cells = 0;
    for (const EmittingCell* cell : cells.cells())
      kinked_cells += has_kinks_in_pt(*cell, cells.options().outflow_only) ? 1 : 0;
    const bool has_kinks = sum_over(*cells.options().team, kinked_cells) > 0;
    FirstCuts cuts(cells, width, budget.tolerance());
    for (std::size_t t = 0; t < tracks.size(); ++t) {
      tasks_.push_back({{tracks[t], pt_unit(tracks[t], cells.geometry()), cuts.of(tracks[t]), has_kinks},
                        least_scales[t],
                        budget.allowed(least_scales[t]) / 100});
    }
  }

  /// By track.
  [[nodiscard]] std::vector<Yield> solve() {
    // The sizes of the samples do not enter the accuracy.
    const CellSum few = cells_.sample(max(fewest_kinked_to_average, cells_.size() / 64));
    for (Task& task : tasks_)
      task.integral.set_goal(rough_accuracy, task.least_scale / cells_.size(), /*anew=*/true);
    // A few cells beside many others need only be accurate relative to those.
    const auto has_scale = [](const Task& task) { return task.least_scale > 0; };
    if (cells_.size() >= fewest_kinked_to_average || !std::all_of(tasks_.begin(), tasks_.end(), has_scale))
      evaluate(few, tasks_);
    constexpr double fewest_for_a_pilot = 2000;
    if (cells_.size() >= fewest_for_a_pilot) refine(few, few.size());
    refine(cells_, few.size());
    std::vector<Yield> results;
    for (const Task& task : tasks_)
      results.emplace_back(task.integral.yield).error += task.integral.rule_error + task.integral.beyond_end;
    return results;
  }

 private:
  /// A pilot must do better than the whole, which then seldom needs a second pass.
  static constexpr double pilot_caution = 0.6;

  struct Task {
    PtIntegral integral;
    double least_scale;
    double negligible;                    // an interval with less gross needs no closer look
    std::optional<double> equilibrium{};  // the yield, once it is needed
    int rounds = 0;
  };

  static void evaluate(const CellSum& sum, std::vector<Task>& tasks) {
    std::vector<Panel*> panels;
    for (Task& task : tasks) task.integral.list_panels(panels);
    sum.evaluate(panels);
    for (Task& task : tasks) task.integral.add_up(sum.columns(), sum.size(), task.negligible);
  }

  /// `sum` is the group, or a sample of it that is to settle the intervals. The last pass was over
  /// `known_cells`.
  void refine(const CellSum& sum, double known_cells) {
    for (Task& task : tasks_) {
      const double typical =
          sample_caution * task.integral.gross / known_cells + task.least_scale / cells_.size();
      task.integral.set_goal(min(task.integral.accuracy(), budget_.accuracy()), typical, /*anew=*/true);
      task.equilibrium.reset();
      task.rounds = 0;
    }
    for (bool more = true; more;) {
      evaluate(sum, tasks_);
      more = false;
      for (Task& task : tasks_) more = improve(sum, task) || more;
    }
  }

  /// Marks what must be computed anew, and says whether there is anything.
  bool improve(const CellSum& sum, Task& task) const {
    const bool is_pilot = sum.size() < cells_.size();
    const double least_scale = task.least_scale * sum.size() / cells_.size();
    PtIntegral& integral = task.integral;
    if (!task.equilibrium && std::abs(integral.yield.value()) < cancellation * integral.gross)
      task.equilibrium = equilibrium_yield(sum, task);
    integral.yield.floor = tolerance_scale(0, task.equilibrium.value_or(0), integral.gross);
    const double scale = std::max({std::abs(integral.yield.value()), integral.yield.floor, least_scale});
    const double allowed = (is_pilot ? pilot_caution : 1) * budget_.allowed_each(scale);
    const double gross = integral.gross + least_scale;
    const bool quadrature_holds = integral.yield.error <= allowed;
    const bool range_holds = integral.beyond_end <= allowed / 4;  // from the margin
    if (quadrature_holds && range_holds && integral.rule_error <= allowed) return false;

    constexpr int most_rounds = 40;
    if (++task.rounds > most_rounds) {
      throw ConvergenceError(text("the yield of ", integral.track().hadron->pdg, " at the rapidity ",
                                  integral.track().rapidity, " did not reach the tolerance ",
                                  budget_.tolerance()));
    }
    const double accuracy =
        quadrature_holds
            ? integral.accuracy()
            : ErrorBudget::tightened(min(integral.accuracy(), budget_.accuracy(scale, gross)), 1);
    integral.set_goal(accuracy, gross / sum.size(), /*anew=*/!quadrature_holds);
    if (quadrature_holds && integral.rule_error > allowed && !(is_pilot && !range_holds))
      integral.split(allowed);
    if (!range_holds) is_pilot ? integral.stretch(0.15) : integral.extend(0.5);
    return true;
  }

  /// It only sets the scale where a sum cancels, so it is computed roughly, and erring low.
  static double equilibrium_yield(const CellSum& sum, const Task& task) {
    std::vector<Task> copy{task};
    PtIntegral& integral = copy[0].integral;
    integral.set_goal(rough_accuracy, integral.gross / sum.size(), /*anew=*/true);
    evaluate(sum.in_equilibrium(), copy);
    return max(0.0, std::abs(integral.yield.value()) - integral.yield.error - integral.rule_error);
  }

  const CellSum& cells_;
  ErrorBudget budget_;
  std::vector<Task> tasks_;
};

/// The yields of cells that are each integrated by themselves, with cuts around their peaks.
inline std::vector<Yield> yields_one_by_one(const CellSum& cells, const std::vector<Track>& tracks,
                                            ErrorBudget budget, std::vector<double> scales) {
  for (double& scale : scales) scale /= cells.size();
  const std::vector<Yield> zeros(tracks.size(), {{std::vector<double>(cells.columns().harmonics())}});
  const Chunks chunks(cells.cells().size(), 1, 64);
  std::vector<std::vector<Yield>> partial(chunks.count(), zeros);
  const auto sum_chunk = [&](std::size_t k) {
    for (std::size_t i = chunks.begin(k); i < chunks.end(k);
         ++i)  // each may be wrong by its own part and by the mean one
      accumulate(
          partial[k],
          YieldSolver(cells.only(cells.cells()[i]), narrow_width, tracks, budget.part(0.5), scales).solve());
  };
  const Team& team = *cells.options().team;
  team.all_or_none(
      [&] { parallel_for(chunks.count(), cells.options().threads, sum_chunk, cells.options().progress); });
  std::vector<Yield> peaks = zeros;
  for (const auto& part : partial) accumulate(peaks, part);
  for (Yield& yield : peaks) {
    team.sum(yield.sums);
    for (double* value : {&yield.pt_sum, &yield.error, &yield.floor}) *value = sum_over(team, *value);
  }
  return peaks;
}

/// Adds the yields of a group of cells, by track. Where they already hold more than these cells add, the
/// tolerance is relative to that. Narrow cells are summed in classes of width, each with intervals that
/// resolve it.
inline void add_yields(const CellSum& cells, Texture texture, const std::vector<Track>& tracks,
                       ErrorBudget budget, std::vector<Yield>& yields) {
  std::vector<double> scales;
  scales.reserve(yields.size());
  for (const Yield& earlier : yields) scales.push_back(scale_of(earlier));
  if (texture != Texture::narrow)
    return accumulate(yields, YieldSolver(cells, narrow_width, tracks, budget, scales).solve());

  const bool crosses = crosses_rapidities(tracks[0].is_pseudorapidity, cells.geometry());
  // A cell by itself saves panels only if its peak is at a known place, which it is not across rapidities.
  const int classes = crosses ? 5 : 3;
  const ErrorBudget of_a_class = budget.part(1.0 / classes);
  double widest = narrow_width;
  for (int k = 1; k <= classes; ++k) {
    const double least = k < classes ? widest / 3 : 0;
    const CellSum some = cells.where([&](const EmittingCell& cell) {
      return peak_width(cell, crosses) >= least && peak_width(cell, crosses) < widest;
    });
    widest = least;
    if (some.size() == 0) continue;
    accumulate(yields, least > 0 ? YieldSolver(some, least, tracks, of_a_class, scales).solve()
                                 : yields_one_by_one(some, tracks, of_a_class, scales));
  }
}

}  // namespace particlize::detail
