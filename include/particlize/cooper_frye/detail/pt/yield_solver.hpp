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

/// The yields that are wanted on each of some tracks.
struct YieldTracks {
  const std::vector<Track>& tracks;
  /// In (3+1)d only their pT counts. If there are none, one without limits stands for them, and its
  /// transverse energy is not computed.
  const std::vector<Window>& windows;

  [[nodiscard]] std::vector<Window> windows_on(const Track& track, Geometry geometry) const {
    const Window unlimited{track.is_pseudorapidity ? Longitudinal::pseudorapidity : Longitudinal::rapidity, 0,
                           0};
    std::vector<Window> own = windows.empty() ? std::vector{unlimited} : windows;
    for (Window& window : own) {
      if (geometry != Geometry::boost_invariant) window.from = window.to = track.rapidity;
    }
    return own;
  }
};

/// The yields of a group of cells. It splits the intervals and tightens the cells' accuracy until the
/// estimated errors of the *sum* are within the budget.
class YieldSolver {
 public:
  /// The tolerance of each result is relative to at least its `least_scales`. The width is that of FirstCuts.
  YieldSolver(const CellSum& cells, double width, const YieldTracks& wanted, ErrorBudget budget,
              const std::vector<double>& least_scales)
      : cells_(cells), budget_(budget) {
    const bool has_kinks = cells.kinked_cells() > 0;
    FirstCuts cuts(cells, width, budget.tolerance());
    auto least_scale = least_scales.begin();
    for (const Track& track : wanted.tracks) {
      const std::vector<Window> windows = wanted.windows_on(track, cells.geometry());
      Task& task =
          tasks_.emplace_back(Task{{track, pt_unit(track, cells.geometry()), cuts.of(track, windows), windows,
                                    /*has_energy=*/!wanted.windows.empty(), has_kinks}});
      for (PtIntegral::Sum& sum : task.integral.sums) {
        sum.negligible = budget.allowed(task.least_scales.emplace_back(*least_scale++)) / 100;
        sum.typical_gross = task.least_scales.back() / cells.size();
        has_scales_ = has_scales_ && task.least_scales.back() > 0;
      }
      task.integral.set_accuracy(rough_accuracy);
    }
  }

  /// By track and then by window.
  [[nodiscard]] std::vector<WindowYield> solve() {
    // The sizes of the samples do not enter the accuracy.
    const CellSum few = cells_.sample(max(fewest_kinked_to_average, cells_.size() / 64));
    // A few cells beside many others need only be accurate relative to those.
    if (cells_.size() >= fewest_kinked_to_average || !has_scales_) evaluate(few, tasks_);
    constexpr double fewest_for_a_pilot = 2000;
    if (cells_.size() >= fewest_for_a_pilot) refine(few, few.size());
    refine(cells_, few.size());
    std::vector<WindowYield> results;
    for (const Task& task : tasks_) {
      for (const PtIntegral::Sum& sum : task.integral.sums) {
        WindowYield& result = results.emplace_back(sum.yield);
        result.error += sum.rule_error + sum.beyond_end;
        if (sum.gross + result.error < least_gross) result = {{{std::vector<double>(result.sums.size())}}};
      }
    }
    return results;
  }

 private:
  /// A pilot must do better than the whole, which then seldom needs a second pass.
  static constexpr double pilot_caution = 0.6;

  struct Task {
    PtIntegral integral;
    std::vector<double> least_scales{};  // by window
    std::vector<double> equilibrium{};   // their yields, once one is needed
    int rounds = 0;
    bool is_done = false;
  };

  static void evaluate(const CellSum& sum, std::vector<Task>& tasks) {
    std::vector<Panel*> panels;
    for (Task& task : tasks) task.integral.list_panels(panels);
    sum.evaluate(panels);
    for (Task& task : tasks) {
      if (!task.is_done) task.integral.add_up(sum.columns(), sum.size());
    }
  }

  /// `cells` is the group, or a sample of it that is to settle the intervals. The last pass was over
  /// `known_cells`.
  void refine(const CellSum& cells, double known_cells) {
    for (Task& task : tasks_) {
      auto least_scale = task.least_scales.begin();
      for (PtIntegral::Sum& sum : task.integral.sums)
        sum.typical_gross = sample_caution * sum.gross / known_cells + *least_scale++ / cells_.size();
      task.integral.set_accuracy(min(task.integral.accuracy(), budget_.accuracy()));
      task.equilibrium.clear();
      task.rounds = 0;
      task.is_done = false;
    }
    while (!std::all_of(tasks_.begin(), tasks_.end(), [](const Task& task) { return task.is_done; })) {
      evaluate(cells, tasks_);
      for (Task& task : tasks_) task.is_done = task.is_done || !improve(cells, task);
    }
  }

  /// Marks what must be computed anew, and says whether there is anything.
  bool improve(const CellSum& cells, Task& task) const {
    const bool is_pilot = cells.size() < cells_.size();
    PtIntegral& integral = task.integral;
    std::vector<double> allowed;  // from each source, by window
    double accuracy = integral.accuracy();
    bool quadratures_hold = true;
    bool range_holds = true;
    bool rules_hold = true;
    for (PtIntegral::Sum& sum : integral.sums) {
      const std::size_t w = allowed.size();
      const double least_scale = task.least_scales[w] * cells.size() / cells_.size();
      if (task.equilibrium.empty() && std::abs(sum.yield.value()) < cancellation * sum.gross)
        task.equilibrium = equilibrium_yields(cells, task);
      sum.yield.floor = tolerance_scale(0, task.equilibrium.empty() ? 0 : task.equilibrium[w], sum.gross);
      const double scale = max(sum.yield.scale(), least_scale);
      allowed.push_back((is_pilot ? pilot_caution : 1) * budget_.allowed_each(scale));
      const double gross = sum.gross + least_scale;
      sum.typical_gross = gross / cells.size();
      if (!(sum.yield.error <= allowed[w])) {
        quadratures_hold = false;
        accuracy = min(accuracy, budget_.accuracy(scale, gross));
      }
      range_holds = range_holds && sum.beyond_end <= allowed[w] / 4;  // from the margin
      rules_hold = rules_hold && sum.rule_error <= allowed[w];
    }

    if (quadratures_hold && range_holds && rules_hold) return false;

    constexpr int most_rounds = 40;
    if (++task.rounds > most_rounds) {
      throw ConvergenceError(text("the yield of ", integral.track().hadron->pdg, " at the rapidity ",
                                  integral.track().rapidity, " did not reach the tolerance ",
                                  budget_.tolerance()));
    }
    if (!quadratures_hold) integral.set_accuracy(ErrorBudget::tightened(accuracy, 1));
    if (quadratures_hold && (range_holds || !is_pilot)) integral.split(allowed);
    if (!range_holds) integral.extend(is_pilot ? 0.15 : 0.5, /*stretches=*/is_pilot);
    return true;
  }

  /// They only set the scale where a sum cancels, so they are computed roughly, and erring low.
  static std::vector<double> equilibrium_yields(const CellSum& cells, const Task& task) {
    std::vector<Task> copy{task};
    copy[0].integral.set_accuracy(rough_accuracy);
    for (PtIntegral::Sum& sum : copy[0].integral.sums) sum.typical_gross = sum.gross / cells.size();
    evaluate(cells.in_equilibrium(), copy);
    std::vector<double> yields;
    for (const PtIntegral::Sum& sum : copy[0].integral.sums)
      yields.push_back(max(0.0, std::abs(sum.yield.value()) - sum.yield.error - sum.rule_error));
    return yields;
  }

  const CellSum& cells_;
  ErrorBudget budget_;
  std::vector<Task> tasks_;
  bool has_scales_ = true;  // all results have a least one
};

/// The yields of cells that are each integrated by themselves, with cuts around their peaks.
inline std::vector<WindowYield> yields_one_by_one(const CellSum& cells, const YieldTracks& tracks,
                                                  ErrorBudget budget, std::vector<double> scales) {
  for (double& scale : scales) scale /= cells.size();
  const std::vector<WindowYield> zeros(scales.size(), {{{std::vector<double>(cells.columns().harmonics())}}});
  const Chunks chunks(cells.cells().size(), 1, 64);
  std::vector<std::vector<WindowYield>> partial(chunks.count(), zeros);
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
  std::vector<WindowYield> peaks = zeros;
  for (const auto& part : partial) accumulate(peaks, part);
  for (WindowYield& yield : peaks) {
    team.sum(yield.sums);
    for (double* value : {&yield.pt_sum, &yield.transverse_energy, &yield.error, &yield.floor})
      *value = sum_over(team, *value);
  }
  return peaks;
}

/// Adds the yields of a group of cells, by track and window. Where they already hold more than these cells
/// add, the tolerance is relative to that. Narrow cells are summed in classes of width, each with intervals
/// that resolve it.
inline void add_yields(const CellSum& cells, Texture texture, const YieldTracks& tracks, ErrorBudget budget,
                       std::vector<WindowYield>& yields) {
  std::vector<double> scales;
  scales.reserve(yields.size());
  for (const Yield& earlier : yields) scales.push_back(earlier.scale());
  if (texture != Texture::narrow)
    return accumulate(yields, YieldSolver(cells, narrow_width, tracks, budget, scales).solve());

  const bool crosses = crosses_rapidities(tracks.tracks[0].is_pseudorapidity, cells.geometry());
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
